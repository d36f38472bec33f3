// Writes canonical MessagePack. Each function takes the place to write at and returns the place after it.
import { SET_EXTENSION, TIMESTAMP_EXTENSION, ValueKind } from "./wire";

/** No head is longer, and no item without a body of its own length. */
export const MAX_HEAD: usize = 6;
export const MAX_SCALAR: usize = 15;

function writeBigEndian(out: usize, value: u64, width: usize): usize {
  for (let at = out + width; at > out; value >>= 8) store<u8>(--at, <u8>value);
  return out + width;
}

function writeTagged(out: usize, tag: u32, value: u64, width: usize): usize {
  store<u8>(out, tag);
  return writeBigEndian(out + 1, value, width);
}

/** The base-2 logarithm of the fewest bytes that hold a number. */
function widthClass(value: u64): u32 {
  return u32(value > 0xff) + u32(value > 0xffff) + u32(value > 0xffffffff);
}

export function writeInteger(out: usize, bits: u64, negative: bool): usize {
  if (negative ? <i64>bits >= -32 : bits < 0x80) return writeBigEndian(out, bits, 1);
  const size = widthClass(negative ? ~bits << 1 : bits);
  return writeTagged(out, (negative ? 0xd0 : 0xcc) + size, bits, 1 << size);
}

export function writeFloat(out: usize, value: f64): usize {
  return writeTagged(out, 0xcb, Number.isNaN(value) ? 0x7ff8000000000000 : reinterpret<u64>(value), 8);
}

/** The head of a string, bytes, an array or a map. */
export function writeHead(out: usize, kind: i32, length: u32): usize {
  let size = widthClass(length);
  if (kind == ValueKind.String && length < 32) return writeTagged(out, 0xa0 | length, 0, 0);
  if (kind <= ValueKind.Bytes)
    return writeTagged(out, (kind == ValueKind.Bytes ? 0xc4 : 0xd9) + size, length, 1 << size);
  const isMap = kind == ValueKind.Map;
  if (length < 16) return writeTagged(out, (isMap ? 0x80 : 0x90) | length, 0, 0);
  size = max(size, 1);
  return writeTagged(out, (isMap ? 0xdd : 0xdb) + size, length, 1 << size);
}

function writeExtensionHead(out: usize, type: u32, length: u32): usize {
  if (length <= 16 && popcnt(length) == 1) return writeTagged(out, 0xd4 + ctz(length), type, 1);
  const size = widthClass(length);
  return writeBigEndian(writeTagged(out, 0xc7 + size, length, 1 << size), type, 1);
}

/** Writes a head, and moves the body to just after it. */
export function writeExtension(out: usize, type: u32, body: usize, length: usize): usize {
  out = writeExtensionHead(out, type, <u32>length);
  memory.copy(out, body, length);
  return out + length;
}

/** Makes a set of the array that was written from `out + MAX_HEAD` to `end`. */
export function closeSet(out: usize, end: usize): usize {
  return writeExtension(out, SET_EXTENSION, out + MAX_HEAD, end - out - MAX_HEAD);
}

export function writeTimestamp(out: usize, seconds: i64, nanoseconds: u32): usize {
  if (<u64>seconds >> 34) {
    const body = writeExtensionHead(out, TIMESTAMP_EXTENSION, 12);
    return writeBigEndian(writeBigEndian(body, nanoseconds, 4), <u64>seconds, 8);
  }
  const packed = ((<u64>nanoseconds) << 34) | <u64>seconds;
  const width: u32 = packed >> 32 ? 8 : 4;
  return writeBigEndian(writeExtensionHead(out, TIMESTAMP_EXTENSION, width), packed, width);
}
