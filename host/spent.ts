import { toHex } from "../runtime/bytes.js";
import type { Account } from "./state.js";
import { any } from "./tree.js";
import { encode } from "./value/encode.js";
import { encodeTree } from "./wire/tree.js";

/** The records of the intents that expire at a height lie below this address. They can go once that block is done. */
export function spentPrefix(expiry: number): string {
  return `/spent/${expiry}`;
}

export function spentAddress(expiry: number, id: Uint8Array): string {
  return `${spentPrefix(expiry)}/${toHex(id)}`;
}

/** A record holds nothing, and its guard refuses every change. */
export const SPENT_RECORD: Account = Object.freeze({ state: encode(null), predicates: encodeTree(any()) });
