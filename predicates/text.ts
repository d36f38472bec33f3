import { bytesEqual, Value, ValueKind } from "proviso/sdk";
import { expectKind } from "./parts/kinds";

/** A match between well-formed UTF-8 strings always lies on whole characters, so bytes are enough. */
function utf8Of(parameter: string, text: Value): Uint8Array {
  const encoded = expectKind(parameter, text, ValueKind.String, "a string").encode();
  return encoded.subarray(encoded.length - text.length);
}

/** The string starts with this one. */
export function starts_with(text: Value, prefix: Value): bool {
  const whole = utf8Of("text", text);
  const part = utf8Of("prefix", prefix);
  return bytesEqual(whole.subarray(0, part.length), part);
}

/** The string ends with this one. */
export function ends_with(text: Value, suffix: Value): bool {
  const whole = utf8Of("text", text);
  const part = utf8Of("suffix", suffix);
  return bytesEqual(whole.subarray(max(whole.length - part.length, 0)), part);
}

/** The string has this one somewhere in it. */
export function contains_text(text: Value, part: Value): bool {
  const whole = utf8Of("text", text);
  const sought = utf8Of("part", part);
  const size = sought.length;
  if (size == 0 || size > whole.length) return size == 0;
  // Knuth, Morris and Pratt's search, which is linear on any input. `borders[i]` is how much of a match survives a
  // mismatch after `i + 1` bytes.
  const borders = new StaticArray<i32>(size);
  for (let i = 1, matched = 0; i < size; i++) borders[i] = matched = extend(sought, borders, matched, sought[i]);
  for (let i = 0, matched = 0, count = whole.length; i < count; i++) {
    matched = extend(sought, borders, matched, unchecked(whole[i]));
    if (matched == size) return true;
  }
  return false;
}

/** How many bytes of `sought` match after one more byte. `matched` is less than its length. */
function extend(sought: Uint8Array, borders: StaticArray<i32>, matched: i32, byte: u8): i32 {
  while (unchecked(sought[matched]) != byte) {
    if (matched == 0) return 0;
    matched = unchecked(borders[matched - 1]);
  }
  return matched + 1;
}
