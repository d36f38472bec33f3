/*
 * The short ASCII texts that were read lately. A transaction repeats its addresses, and a block its names; getting the
 * same string again saves decoding it, checking it, and hashing it for each map that it is looked up in.
 */
import { asciiText } from "#platform";
import { isAddress } from "../address.js";
import { isPredicateName } from "../tree.js";

export const SHORTEST_RECENT = 4;
export const LONGEST_RECENT = 128;
const SLOT_BITS = 8;
const SLASH = 0x2f;

export interface Recent {
  readonly text: string;
  readonly isAddress: boolean;
  readonly isName: boolean;
}

const contents = new Uint8Array(LONGEST_RECENT << SLOT_BITS);
const EMPTY: Recent = { text: "", isAddress: false, isName: false };
const slots = new Array<Recent>(1 << SLOT_BITS).fill(EMPTY);

/** Undefined unless the bytes are ASCII. */
export function recentText(bytes: Uint8Array, start: number, size: number): Recent | undefined {
  const end = start + size;
  // A few samples choose the slot. Texts that differ only elsewhere take turns in it, which costs only time.
  const tail = bytes[end - 1] | (bytes[end - 2] << 8) | (bytes[end - 3] << 16) | (bytes[end - 4] << 24);
  const inner = size | (bytes[start + (size >> 2)] << 8) | (bytes[start + (size >> 1)] << 16);
  const slot = Math.imul(Math.imul(tail, 0x9e3779b1) + inner, 0x85ebca6b) >>> (32 - SLOT_BITS);
  const known = slots[slot];
  if (known.text.length !== size) return remember(bytes, start, end, slot);
  const offset = slot * LONGEST_RECENT - start;
  for (let at = start; at < end; at++)
    if (contents[offset + at] !== bytes[at]) return remember(bytes, start, end, slot);
  return known;
}

function remember(bytes: Uint8Array, start: number, end: number, slot: number): Recent | undefined {
  const offset = slot * LONGEST_RECENT - start;
  // The slot is emptied first, so that a fault, such as a full stack, cannot leave it with another text's bytes.
  slots[slot] = EMPTY;
  let seen = 0;
  for (let at = start; at < end; at++) {
    contents[offset + at] = bytes[at];
    seen |= bytes[at];
  }
  if (seen >= 0x80) return undefined;
  const text = asciiText(bytes, start, end);
  const isPath = bytes[start] === SLASH;
  slots[slot] = { text, isAddress: isPath && isAddress(text), isName: !isPath && isPredicateName(text) };
  return slots[slot];
}
