/*
 * The short ASCII texts that were read lately. A transaction repeats its addresses, and a block its names; getting the
 * same string again saves decoding it, checking it, and hashing it for each map that it is looked up in.
 */
import { asciiText } from "#platform";
import { isAddress } from "../address.js";
import { isPredicateName } from "../tree.js";

/** Texts are compared four bytes at a time, and the last four may overlap those before. */
export const SHORTEST_RECENT = 4;
export const LONGEST_RECENT = 128;
const SLOT_BITS = 8;

export interface Recent {
  readonly text: string;
  readonly isAddress: boolean;
  readonly isName: boolean;
}

const WORDS = LONGEST_RECENT / 4;
const words = new Int32Array(WORDS);
const contents = new Int32Array(WORDS << SLOT_BITS);
const slots = new Array<Recent>(1 << SLOT_BITS).fill({ text: "", isAddress: false, isName: false });

/** Undefined unless the bytes are ASCII. `view` is a view of `bytes`. */
export function recentText(bytes: Uint8Array, view: DataView, start: number, size: number): Recent | undefined {
  const count = (size + 3) >> 2;
  let mixed = size;
  let seen = 0;
  for (let i = 0; i < count; i++) {
    const word = view.getInt32(start + Math.min(4 * i, size - 4), true);
    words[i] = word;
    seen |= word;
    mixed = Math.imul(mixed ^ word, 0x9e3779b1);
  }
  if ((seen & 0x80808080) !== 0) return undefined;
  const slot = mixed >>> (32 - SLOT_BITS);
  const base = slot * WORDS;
  if (slots[slot].text.length === size) {
    let same = 0;
    while (same < count && contents[base + same] === words[same]) same++;
    if (same === count) return slots[slot];
  }
  const text = asciiText(bytes, start, start + size);
  const recent = { text, isAddress: isAddress(text), isName: isPredicateName(text) };
  slots[slot] = recent;
  for (let i = 0; i < count; i++) contents[base + i] = words[i];
  return recent;
}
