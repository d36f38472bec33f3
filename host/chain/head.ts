import { PROFILE } from "../../runtime/profile.js";
import { decode } from "../value/decode.js";
import { encode } from "../value/encode.js";
import { EncodingError, Timestamp, toTimestamp } from "../value/types.js";
import { type Store, StoreError } from "./store.js";

const VERSION = 1;

/** What a chain starts with besides its accounts. It never changes. */
export interface Origin {
  readonly chainId: string;
  readonly firstHeight: number;
  readonly blockGasLimit: number;
}

/** All that a chain remembers besides its accounts. */
export interface Head extends Origin {
  readonly genesisHash: Uint8Array;
  readonly height: number;
  /** The last block's time. Undefined until there is one. */
  readonly time: Timestamp | undefined;
  readonly hash: Uint8Array;
  /** The lowest expiry that may still have records of spent intents. */
  readonly unpruned: number;
}

export function encodeHead(head: Head): Uint8Array {
  const origin = [head.chainId, head.firstHeight, head.blockGasLimit, head.genesisHash];
  return encode([VERSION, PROFILE.version, ...origin, head.height, head.time ?? null, head.hash, head.unpruned]);
}

/** Undefined for a store that holds no chain yet. */
export function readHead(store: Store): Head | undefined {
  const bytes = store.head();
  if (bytes === undefined) return undefined;
  const [version, profile, ...fields] = fieldsOf(bytes);
  if (!isNatural(version)) throw damaged();
  if (version !== VERSION) throw tooNew(`has a head of version ${version}`);
  if (profile !== PROFILE.version) throw tooNew(`follows version ${profile} of the rules`);
  const [chainId, firstHeight, blockGasLimit, genesisHash, height, time, hash, unpruned] = fields;
  const whole =
    typeof chainId === "string" &&
    isNatural(firstHeight) &&
    isNatural(blockGasLimit) &&
    genesisHash instanceof Uint8Array &&
    isNatural(height) &&
    (time === null || time instanceof Date || time instanceof Timestamp) &&
    hash instanceof Uint8Array &&
    isNatural(unpruned);
  if (!whole) throw damaged();
  const origin = { chainId, firstHeight, blockGasLimit };
  return { ...origin, genesisHash, height, time: time ? toTimestamp(time) : undefined, hash, unpruned };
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
