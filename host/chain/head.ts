import { sha256 } from "#platform";
import { equalBytes } from "../../runtime/bytes.js";
import { findProtocol, PROTOCOL_1, type Protocol } from "../../runtime/protocol.js";
import { StoreError } from "../store-error.js";
import { decode } from "../value/decode.js";
import { encode } from "../value/encode.js";
import { EncodingError, Timestamp, toTimestamp } from "../value/types.js";
import type { Store } from "./store.js";

const VERSION = 2;
/** A head of version 2 ends with the hash of all its other bytes. */
const CHECKSUM_BYTES = 32;

/** A protocol, and the height of the first block that follows it. */
export type Upgrade = readonly [protocol: number, height: number];

/** What a chain starts with besides its accounts. It never changes. */
export interface Origin {
  readonly chainId: string;
  readonly firstHeight: number;
  readonly blockGasLimit: number;
}

/** All that a chain remembers besides its accounts. */
export interface Head extends Origin {
  readonly genesisHash: Uint8Array;
  /** The protocol of the last block, or of the genesis. */
  readonly protocol: Protocol;
  /** Those that have taken place, oldest first. */
  readonly upgrades: readonly Upgrade[];
  readonly height: number;
  /** The last block's time. Undefined until there is one. */
  readonly time: Timestamp | undefined;
  readonly hash: Uint8Array;
  /** The lowest expiry that may still have records of spent intents. A chain with a state root has no use for it. */
  readonly unpruned: number;
}

/** A chain that has only followed protocol 1 keeps the head of the first release, which can therefore still open it. */
export function encodeHead(head: Head): Uint8Array {
  const origin = [head.chainId, head.firstHeight, head.blockGasLimit, head.genesisHash];
  const fields = [head.protocol.version, ...origin, head.height, head.time ?? null, head.hash];
  if (head.protocol === PROTOCOL_1) return encode([1, ...fields, head.unpruned]);
  const bytes = encode([VERSION, ...fields, head.upgrades, new Uint8Array(CHECKSUM_BYTES)]);
  bytes.set(sha256(bytes.subarray(0, -CHECKSUM_BYTES)), bytes.length - CHECKSUM_BYTES);
  return bytes;
}

/** Undefined for a store that holds no chain yet. */
export function readHead(store: Pick<Store, "head">): Head | undefined {
  const bytes = store.head();
  return bytes === undefined ? undefined : decodeHead(bytes);
}

export function decodeHead(bytes: Uint8Array): Head {
  const [version, number, ...fields] = fieldsOf(bytes);
  if (!isNatural(version)) throw damaged();
  if (version < 1 || version > VERSION) throw tooNew(`has a head of version ${version}`);
  if (version > 1 && !equalBytes(sha256(bytes.subarray(0, -CHECKSUM_BYTES)), bytes.subarray(-CHECKSUM_BYTES)))
    throw damaged();
  const protocol = findProtocol(number);
  if (!protocol) throw isNatural(number) ? tooNew(`follows protocol ${number}`) : damaged();
  const [chainId, firstHeight, blockGasLimit, genesisHash, height, time, hash, last] = fields;
  const [unpruned, upgrades] = version === 1 ? [last, []] : [firstHeight, last];
  const whole =
    (version === 1) === (protocol === PROTOCOL_1) &&
    typeof chainId === "string" &&
    isNatural(firstHeight) &&
    isNatural(blockGasLimit) &&
    genesisHash instanceof Uint8Array &&
    isNatural(height) &&
    (time === null || time instanceof Date || time instanceof Timestamp) &&
    hash instanceof Uint8Array &&
    isNatural(unpruned) &&
    Array.isArray(upgrades) &&
    upgrades.every(isUpgrade);
  if (!whole) throw damaged();
  const origin = { chainId, firstHeight, blockGasLimit, genesisHash };
  return { ...origin, protocol, upgrades, height, time: time ? toTimestamp(time) : undefined, hash, unpruned };
}

function isUpgrade(value: unknown): value is Upgrade {
  return Array.isArray(value) && value.length === 2 && value.every(isNatural);
}

function fieldsOf(bytes: Uint8Array): readonly unknown[] {
  try {
    const fields = decode(bytes);
    return Array.isArray(fields) ? fields : [];
  } catch (error) {
    throw error instanceof EncodingError ? damaged() : error;
  }
}

function isNatural(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function damaged(): StoreError {
  return new StoreError("damaged", "the store's head does not decode: restore a backup, or replay into a new store");
}

function tooNew(what: string): StoreError {
  return new StoreError("unknown-format", `the store ${what}, which this release does not know: upgrade Proviso`);
}
