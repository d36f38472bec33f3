import { asciiText, writeUtf8 } from "#platform";
import type { Account } from "./state.js";
import { any } from "./tree.js";
import { encode } from "./value/encode.js";
import { encodeTree } from "./wire/tree.js";

/** The records of the intents that expire at a height lie below this address. They can go once that block is done. */
export function spentPrefix(expiry: number): string {
  return `/spent/${expiry}`;
}

const DIGITS = Uint8Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0));
/** An address is spelt here, since a string that is joined from parts must be copied again before a map can use it. */
const spelling = new Uint8Array(128);
let spelt = { expiry: -1, length: 0 };

export function spentAddress(expiry: number, id: Uint8Array): string {
  if (expiry !== spelt.expiry) {
    spelt.expiry = -1;
    spelt = { expiry, length: writeUtf8(`${spentPrefix(expiry)}/`, spelling, 0) };
  }
  let at = spelt.length;
  for (let i = 0; i < id.length; i++) {
    spelling[at++] = DIGITS[id[i] >> 4];
    spelling[at++] = DIGITS[id[i] & 15];
  }
  return asciiText(spelling, 0, at);
}

/** A record holds nothing, and its guard refuses every change. */
export const SPENT_RECORD: Account = Object.freeze({ state: encode(null), predicates: encodeTree(any()) });
