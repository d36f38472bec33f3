import type { Value } from "../host/value/types.js";

/** A value, and a key's signature of it as `signValue` makes one. */
export interface SignedRecord {
  readonly value: Value;
  readonly key: Uint8Array;
  readonly signature: Uint8Array;
}
