/*
 * The short ASCII texts that were read lately. A transaction repeats its addresses, and a block its names; getting the
 * same string again saves decoding it, checking it, and hashing it for each map that it is looked up in.
 */
import { utf8Text } from "../../runtime/bytes.js";
import { isAddress } from "../address.js";

export const LONGEST_RECENT = 128;
const SLOT_BITS = 8;

export interface Recent {
  readonly text: string;
  readonly isAddress: boolean;
}

const contents = new Uint8Array(LONGEST_RECENT << SLOT_BITS);
const slots = new Array<Recent>(1 << SLOT_BITS).fill({ text: "", isAddress: false });

/** Undefined unless the bytes are ASCII. `size` is from 1 to `LONGEST_RECENT`. */
export function recentText(bytes: Uint8Array, start: number, size: number): Recent | undefined {
  let mixed = size;
  for (let i = size - 1; i >= 0; i -= 1 + (size >> 3)) mixed = Math.imul(mixed ^ bytes[start + i], 0x9e3779b1);
  const slot = mixed >>> (32 - SLOT_BITS);
  const base = slot * LONGEST_RECENT;
  if (slots[slot].text.length === size) {
    let same = 0;
    while (same < size && contents[base + same] === bytes[start + same]) same++;
    if (same === size) return slots[slot];
  }
  for (let i = 0; i < size; i++) if (bytes[start + i] >= 0x80) return undefined;
  const text = utf8Text(bytes, start, start + size);
  const recent = { text, isAddress: isAddress(text) };
  slots[slot] = recent;
  for (let i = 0; i < size; i++) contents[base + i] = bytes[start + i];
  return recent;
}
