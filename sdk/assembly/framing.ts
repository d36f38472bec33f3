// Reads the parts of the host's framing (docs/spec/guest-interface.md), which is trusted.
import { allocateObject } from "./allocator";
import { compareRanges, copyRange } from "./bytes";
import { Encoded, UNCHECKED } from "./encoded";
import { failExpected } from "./scalar";
import { Value } from "./value";
import { bodyAt, flatEnd, lengthAt, NIL, tagAt } from "./wire";

const KEY_SIZE = 32;
/** A key with its two-byte head. */
const KEY_STRIDE: usize = 34;

export function isNil(at: usize): bool {
  return tagAt(at) == NIL;
}

export function asciiText(start: usize, end: usize): string {
  const text = allocateObject((end - start) << 1, idof<string>());
  // Four characters at a time. Objects are padded to whole words, so the last store fits.
  for (let out = text; start < end; start += 4, out += 8) {
    let units = <u64>load<u32>(start);
    units = (units | (units << 16)) & 0x0000ffff0000ffff;
    store<u64>(out, (units | (units << 8)) & 0x00ff00ff00ff00ff);
  }
  return changetype<string>(text);
}

/** An address, which is ASCII. */
export function textAt(at: usize): string {
  return asciiText(bodyAt(at), flatEnd(at));
}

export function bytesAt(at: usize): Uint8Array {
  return copyRange(bodyAt(at), flatEnd(at));
}

export function bytesOrNull(at: usize): Uint8Array | null {
  return isNil(at) ? null : bytesAt(at);
}

/** The value inside a `bin` item, not yet checked. */
export function valueOrNull(at: usize): Value | null {
  return isNil(at) ? null : changetype<Value>(new Encoded(bodyAt(at), flatEnd(at), UNCHECKED));
}

/** An array of strings or of bytes. */
export function listAt<T>(array: usize): T[] {
  const items = new Array<T>(lengthAt(array));
  for (let i = 0, at = bodyAt(array); i < items.length; i++, at = flatEnd(at)) {
    if (isString<T>()) items[i] = changetype<T>(textAt(at));
    else items[i] = changetype<T>(bytesAt(at));
  }
  return items;
}

/** Bisects a sorted array of keys. A key of the wrong length fails, so that `not` cannot turn the mistake into true. */
export function hasKey(signers: usize, key: Uint8Array): bool {
  if (key.length != KEY_SIZE) failExpected("a key of 32 bytes", "another length");
  const first = bodyAt(signers) + 2;
  for (let low: usize = 0, high = <usize>lengthAt(signers); low < high; ) {
    const middle = (low + high) >> 1;
    const at = first + middle * KEY_STRIDE;
    const order = compareRanges(at, at + KEY_SIZE, key.dataStart, key.dataStart + KEY_SIZE);
    if (order == 0) return true;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return false;
}
