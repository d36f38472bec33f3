/*
 * A protocol is everything that validators must agree on. It is passed down from the validator, and code asks what it
 * has, never for its number. Each is written as the one before it plus its differences: docs/spec/protocols.md.
 */
import { PROFILE } from "./profile.js";

type Profile = typeof PROFILE;
type Table<Group extends keyof Profile> = { readonly [Name in keyof Profile[Group]]: number };

/** A way to sign an intent: docs/spec/signatures.md. */
export type Scheme = "ed25519" | "ethereum" | "passkey";

export interface Protocol {
  readonly version: number;
  readonly moduleLimits: Table<"moduleLimits">;
  readonly callLimits: Table<"callLimits"> & {
    /** The pages of initial memory that a transaction's kept modules may have in all. */
    readonly keptPages: number;
  };
  readonly transactionLimits: Table<"transactionLimits">;
  readonly instructionPrices: Table<"instructionPrices">;
  readonly callPrices: Table<"callPrices"> & { readonly claim: number };
  readonly loadPrices: Table<"loadPrices"> & {
    /** The part of `byte` that counts towards the prices which are known only once a module has been read. */
    readonly prepaidByte: number;
    readonly dear: number;
    readonly dearWidth: number;
  };
  readonly transactionPrices: Table<"transactionPrices"> & { readonly edit: number; readonly editByte: number };
  readonly signatureSchemes: readonly Scheme[];
  /** Of the schemes beside Ed25519, and of the host functions for their curves and hash. */
  readonly cryptoPrices: Readonly<Record<keyof typeof CRYPTO_PRICES, number>>;
  /** What a function's complexity counts beyond its own slots and edges. */
  readonly complexity: {
    /** An edge takes some compiling whatever crosses it. */
    readonly edgeSlots: number;
    /** For a loop, where an optimiser joins every variable, and for `memory.grow`, which becomes branches. */
    readonly extraEdges: number;
    /** A dear instruction pays `dearWidth` for each whole so many slots of its function. */
    readonly widthSlots: number;
  };
  /** By the module that they are imported from: each host function's count of `i32` parameters and results. */
  readonly hostFunctions: Readonly<Record<string, Readonly<Record<string, readonly [number, number]>>>>;
  /** How much a host function keeps of a text, such as the address that `proposals` is given. */
  readonly textBytes: number;
  /** Whether a module's export `_initialize` runs at load, after its start function. */
  readonly runsInitialize: boolean;
  /** How deep the containers of a value may lie within each other. */
  readonly nesting: number;
  /** Whether an integer may lie outside MessagePack's own range, to 256 bits and a sign. */
  readonly wideIntegers: boolean;
  /** How many edits a proposal may hold. With none, a transaction can only state each account's next value. */
  readonly edits: number;
  /** Which build of the standard library a chain holds: a folder of `predicates/`. */
  readonly library: number;
  /** Whether the root account says that the state follows this protocol. The root can then never be deleted. */
  readonly marksRoot: boolean;
  /** Intents from any number of blocks can share one expiry, so without a limit one block could have to prune them all. */
  readonly pruneSteps: number;
  /** Whether the application hash is the root of a tree over all accounts, which proofs lead to. */
  readonly stateRoot: boolean;
  /** Whether an account holds the set of validators. */
  readonly validatorSet: boolean;
  /** What the application hash begins with, where it is no state root. */
  readonly hashDomains: { readonly genesis: string; readonly block: string };
}

export const HOST_MODULE = "proviso:predicate/host@1.0.0";
export const HOST_MODULE_1_1 = "proviso:predicate/host@1.1.0";

/** Protocol 1 has nothing that charges them. */
const CRYPTO_PRICES = {
  ethereum: 110_000,
  ethereumAddress: 3000,
  passkey: 200_000,
  keccak256: 3000,
  keccak256Byte: 12,
  recoverSecp256k1: 80_000,
  verifyP256: 200_000,
  verifyP256Byte: 1,
};

export const PROTOCOL_1: Protocol = frozen({
  ...frozen(PROFILE),
  // A price of 0 is that of something which this protocol lacks.
  callPrices: { ...PROFILE.callPrices, claim: 0 },
  transactionPrices: { ...PROFILE.transactionPrices, edit: 0, editByte: 0 },
  loadPrices: { ...PROFILE.loadPrices, prepaidByte: 0, dear: 0, dearWidth: 0 },
  callLimits: { ...PROFILE.callLimits, keptPages: PROFILE.callLimits.keptModules * PROFILE.moduleLimits.memoryPages },
  signatureSchemes: ["ed25519"],
  cryptoPrices: CRYPTO_PRICES,
  complexity: { edgeSlots: 16, extraEdges: 8, widthSlots: 4 },
  hostFunctions: {
    [HOST_MODULE]: {
      transaction: [1, 0],
      proposals: [3, 0],
      "verify-ed25519": [6, 1],
      sha256: [3, 0],
      log: [2, 0],
      reason: [2, 0],
      fail: [2, 0],
    },
  },
  textBytes: 1024,
  runsInitialize: false,
  nesting: 64,
  wideIntegers: false,
  edits: 0,
  library: 1,
  marksRoot: false,
  pruneSteps: 1000,
  stateRoot: false,
  validatorSet: false,
  hashDomains: { genesis: "proviso/genesis/1", block: "proviso/block/1" },
});

const PROTOCOL_2: Protocol = frozen({
  ...PROTOCOL_1,
  version: 2,
  callPrices: { ...PROTOCOL_1.callPrices, claim: 1000 },
  transactionPrices: { ...PROTOCOL_1.transactionPrices, edit: 1000, editByte: 15 },
  loadPrices: {
    ...PROTOCOL_1.loadPrices,
    module: 150_000,
    byte: 40,
    prepaidByte: 25,
    type: 1000,
    function: 2000,
    dear: 200,
    dearWidth: 1,
  },
  callLimits: { ...PROTOCOL_1.callLimits, keptPages: 2048 },
  signatureSchemes: ["ed25519", "ethereum", "passkey"],
  hostFunctions: {
    ...PROTOCOL_1.hostFunctions,
    [HOST_MODULE_1_1]: {
      ...PROTOCOL_1.hostFunctions[HOST_MODULE],
      claim: [5, 1],
      "claim-alone": [1, 0],
      keccak256: [3, 0],
      "recover-secp256k1": [5, 0],
      "verify-p256": [6, 1],
    },
  },
  runsInitialize: true,
  wideIntegers: true,
  edits: 1024,
  library: 2,
  marksRoot: true,
  stateRoot: true,
  validatorSet: true,
});

/** Oldest first. */
export const PROTOCOLS: readonly Protocol[] = Object.freeze([PROTOCOL_1, PROTOCOL_2]);

/** What builders and tools check their input against, since they cannot know its chain. No validator uses it. */
export const NEWEST: Protocol = PROTOCOL_2;

export function findProtocol(version: unknown): Protocol | undefined {
  return typeof version === "number" ? PROTOCOLS[version - 1] : undefined;
}

/** The protocol that a caller's option names: protocol 1 unless given. */
export function chosenProtocol(version: number = PROTOCOL_1.version): Protocol {
  const found = findProtocol(version);
  if (found) return found;
  const known = PROTOCOLS.map((protocol) => protocol.version).join(" and ");
  const given = typeof version === "number" ? version : `a ${typeof version}`;
  throw new RangeError(`this release knows the protocols ${known}, and not ${given}`);
}

/** One of something for each protocol, made when first asked for. A cache that depends on the rules is kept this way. */
export function perProtocol<T>(make: (protocol: Protocol) => T): (protocol: Protocol) => T {
  const made: T[] = [];
  return (protocol) => {
    made[protocol.version - 1] ??= make(protocol);
    return made[protocol.version - 1];
  };
}

function frozen<T extends object>(value: T): T {
  for (const part of Object.values(value)) if (typeof part === "object") frozen(part);
  return Object.freeze(value);
}
