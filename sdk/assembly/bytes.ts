import { allocateObject } from "./allocator";
import { fail } from "./report";

/** Byte order; a prefix comes first. */
export function compareRanges(a: usize, aEnd: usize, b: usize, bEnd: usize): i32 {
  const order = i32(aEnd - a > bEnd - b) - i32(aEnd - a < bEnd - b);
  for (let left = min(aEnd - a, bEnd - b); left; ) {
    const step = min<usize>(left, 8);
    a += step;
    b += step;
    left -= step;
    // A short step reads the word that ends with it, since memory may end there too, and drops the bytes before.
    const surplus = (<u64>(8 - step)) << 3;
    const x = load<u64>(a - 8) >> surplus;
    const y = load<u64>(b - 8) >> surplus;
    if (x == y) continue;
    const firstDifference: u64 = 0xff << (ctz(x ^ y) & 56);
    return (x & firstDifference) < (y & firstDifference) ? -1 : 1;
  }
  return order;
}

/** A copy, so that nothing the author does to it changes what is read later. */
export function copyRange(start: usize, end: usize): Uint8Array {
  const buffer = allocateObject(end - start, idof<ArrayBuffer>());
  memory.copy(buffer, start, end - start);
  // `Uint8Array.wrap` would check ranges that are known to be right.
  const bytes = allocateObject(offsetof<Uint8Array>(), idof<Uint8Array>());
  store<usize>(bytes, buffer, offsetof<Uint8Array>("buffer"));
  store<usize>(bytes, buffer, offsetof<Uint8Array>("dataStart"));
  store<usize>(bytes, end - start, offsetof<Uint8Array>("byteLength"));
  return changetype<Uint8Array>(bytes);
}

/** −1, 0 or 1, in byte order. */
export function compareBytes(a: Uint8Array, b: Uint8Array): i32 {
  return compareRanges(a.dataStart, a.dataStart + a.length, b.dataStart, b.dataStart + b.length);
}

/** Compares contents. On arrays, `==` only tells whether two are the same object. */
export function bytesEqual(a: Uint8Array, b: Uint8Array): bool {
  return a.length == b.length && compareBytes(a, b) == 0;
}

export function concatBytes(a: Uint8Array, b: Uint8Array): Uint8Array {
  const joined = new Uint8Array(a.length + b.length);
  memory.copy(joined.dataStart, a.dataStart, a.length);
  memory.copy(joined.dataStart + a.length, b.dataStart, b.length);
  return joined;
}

/** A string's UTF-8 bytes. Fails on half a surrogate pair. */
export function utf8(text: string): Uint8Array {
  return Uint8Array.wrap(String.UTF8.encode(text, false, String.UTF8.ErrorMode.ERROR));
}

/** Lower-case hexadecimal. */
export function toHex(bytes: Uint8Array): string {
  const digits = (<usize>bytes.length) << 1;
  const text = allocateObject(digits << 1, idof<string>());
  for (let i: usize = 0; i < digits; i++) {
    const digit = (<u32>load<u8>(bytes.dataStart + (i >> 1)) >> (i & 1 ? 0 : 4)) & 15;
    store<u16>(text + (i << 1), digit + (digit < 10 ? 0x30 : 0x57));
  }
  return changetype<string>(text);
}

function hexDigit(code: u32): u32 {
  if (code - 0x30 < 10) return code - 0x30;
  if ((code | 0x20) - 0x61 >= 6) fail("expected pairs of hexadecimal digits");
  return (code | 0x20) - 0x57;
}

/** Fails unless the text is pairs of hexadecimal digits. */
export function fromHex(text: string): Uint8Array {
  const bytes = new Uint8Array((text.length + 1) >> 1);
  for (let i = 0; i < bytes.length; i++) {
    bytes[i] = (hexDigit(text.charCodeAt(2 * i)) << 4) | hexDigit(text.charCodeAt(2 * i + 1));
  }
  return bytes;
}
