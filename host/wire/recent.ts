/*
 * The short ASCII texts that were read lately. A transaction repeats its addresses, and a block its names; getting the
 * same string again saves decoding it, checking it, and hashing it for each map that it is looked up in.
 */
import { asciiText } from "#platform";
import { isAddress } from "../address.js";
import { isPredicateName } from "../tree.js";
import type { Reader } from "../value/reader.js";

/** Texts are compared four bytes at a time, and the last four may overlap those before. */
export const SHORTEST_RECENT = 4;
export const LONGEST_RECENT = 128;
const SLOT_BITS = 8;
const SLASH = 0x2f;

export interface Recent {
  readonly text: string;
  readonly isAddress: boolean;
  readonly isName: boolean;
}

const WORDS = LONGEST_RECENT / 4;
const contents = new Int32Array(WORDS << SLOT_BITS);
const EMPTY: Recent = { text: "", isAddress: false, isName: false };
const slots = new Array<Recent>(1 << SLOT_BITS).fill(EMPTY);

/** A copy of part of one reader's bytes. Making it takes less time than making a `DataView` of them would. */
const copy = new Uint8Array(2048);
const view = new DataView(copy.buffer);
let copied = { reader: {}, start: 0, end: 0 };

function copyFrom(reader: Reader, start: number): void {
  const { bytes } = reader;
  const fits = bytes.length <= copy.length;
  const end = Math.min(bytes.length, start + copy.length);
  const next = { reader, start: fits ? 0 : start, end };
  copy.set(fits ? bytes : bytes.subarray(start, end));
  copied = next;
}

/** Undefined unless these of the reader's bytes are ASCII. */
export function recentText(reader: Reader, start: number, size: number): Recent | undefined {
  if (copied.reader !== reader || start < copied.start || start + size > copied.end) copyFrom(reader, start);
  const offset = start - copied.start;
  const tail = view.getInt32(offset + size - 4, true);
  // Two samples choose the slot. Texts that differ only elsewhere take turns in it, which costs only time.
  const middle = view.getInt32(offset + ((size - 4) >> 1), true);
  const slot = Math.imul(Math.imul(tail + size, 0x9e3779b1) + middle, 0x85ebca6b) >>> (32 - SLOT_BITS);
  const known = slots[slot];
  const first = slot * WORDS;
  const whole = (size - 1) >> 2;
  let differs = (known.text.length ^ size) | (contents[first + whole] ^ tail);
  for (let i = 0; i < whole; i++) differs |= contents[first + i] ^ view.getInt32(offset + 4 * i, true);
  if (differs === 0) return known;

  // The slot is emptied first, so that a fault, such as a full stack, cannot leave it with another text's bytes.
  slots[slot] = EMPTY;
  let seen = tail;
  contents[first + whole] = tail;
  for (let i = 0; i < whole; i++) {
    contents[first + i] = view.getInt32(offset + 4 * i, true);
    seen |= contents[first + i];
  }
  if ((seen & 0x80808080) !== 0) return undefined;
  const text = asciiText(copy, offset, offset + size);
  const isPath = copy[offset] === SLASH;
  slots[slot] = { text, isAddress: isPath && isAddress(text), isName: !isPath && isPredicateName(text) };
  return slots[slot];
}
