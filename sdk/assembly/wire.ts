// Reads MessagePack in place. An item is a head (its tag, any length, any extension type) and then a body.
// Nothing here checks bounds: callers pass the host's framing, checked values, or check the results themselves.

/** The kinds of value. They never mix: the integer 1, the float 1.0 and `true` are three values. */
export enum ValueKind {
  Nil,
  Boolean,
  Integer,
  Float,
  String,
  Bytes,
  Array,
  Map,
  Set,
  Timestamp,
}

export const NIL: u32 = 0xc0;
export const BIN8: u32 = 0xc4;
export const SET_EXTENSION: u32 = 1;
export const WIDE_EXTENSION: u32 = 2;
export const TIMESTAMP_EXTENSION: u32 = 0xff;
export const INVALID: i32 = 10;
const EXTENSION: i32 = 11;

// Four rows, indexed by tag from c0 to df: the kind, the head's size, the width of its length, the body's fixed size.
// biome-ignore format: a table
const FORMATS: usize = memory.data<u8>([
  0, 10, 1, 1, 5, 5, 5, 11, 11, 11, 3, 3, 2, 2, 2, 2, 2, 2, 2, 2, 11, 11, 11, 11, 11, 4, 4, 4, 6, 6, 7, 7,
  1,  1, 1, 1, 2, 3, 5,  3,  4,  6, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,  2,  2,  2,  2,  2, 2, 3, 5, 3, 5, 3, 5,
  0,  0, 0, 0, 1, 2, 4,  1,  2,  4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,  0,  0,  0,  0,  0, 1, 2, 4, 2, 4, 2, 4,
  0,  0, 0, 0, 0, 0, 0,  0,  0,  0, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8,  1,  2,  4,  8, 16, 0, 0, 0, 0, 0, 0, 0,
]);

export function tagAt(at: usize): u32 {
  return <u32>load<u8>(at);
}

/** Whether the tag is itself an integer: 00 to 7f, or e0 to ff. */
export function isFixInteger(tag: u32): bool {
  return tag - 0x80 >= 0x60;
}

/** Reads 1 to 8 bytes. The allocator keeps the word that holds them inside memory. */
export function bigEndian(at: usize, width: usize): u64 {
  return bswap<u64>(load<u64>(at)) >> (64 - 8 * <u64>width);
}

/** A `ValueKind`, or `INVALID`. */
export function kindAt(at: usize): i32 {
  const tag = tagAt(at);
  if (isFixInteger(tag)) return ValueKind.Integer;
  if (tag < 0xc0) return tag < 0x90 ? ValueKind.Map : tag < 0xa0 ? ValueKind.Array : ValueKind.String;
  const kind = <i32>load<u8>(FORMATS + tag - 0xc0);
  if (kind != EXTENSION) return kind;
  const type = tagAt(bodyAt(at) - 1);
  if (type == WIDE_EXTENSION) return ValueKind.Integer;
  return type == SET_EXTENSION ? ValueKind.Set : type == TIMESTAMP_EXTENSION ? ValueKind.Timestamp : INVALID;
}

export function bodyAt(at: usize): usize {
  const row = tagAt(at) - 0xc0;
  return at + (row < 32 ? <usize>load<u8>(FORMATS + row, 32) : 1);
}

/** The number of elements of an array, of entries of a map, or else of bytes in the body. */
export function lengthAt(at: usize): u32 {
  const tag = tagAt(at);
  if (isFixInteger(tag)) return 0;
  if (tag < 0xc0) return tag & (tag < 0xa0 ? 15 : 31);
  const row = FORMATS + tag - 0xc0;
  const width = <usize>load<u8>(row, 64);
  return width ? <u32>bigEndian(at + 1, width) : <u32>load<u8>(row, 96);
}

/** The end of an item that is not an array or a map. What the host's framing is full of comes first. */
export function flatEnd(at: usize): usize {
  const head = <u32>load<u16>(at);
  const tag = head & 0xff;
  if (tag == NIL) return at + 1;
  if (tag == BIN8) return at + 2 + (head >> 8);
  return tag - 0xa0 < 32 ? at + 1 + (tag & 31) : bodyAt(at) + lengthAt(at);
}

/** The end of any item. */
export function skip(at: usize): usize {
  for (let pending: u32 = 1; pending; pending--) {
    const tag = tagAt(at);
    if (tag < 0x80) at++;
    else if (tag - 0xa0 < 0x20) at += tag - 0x9f;
    else if (tag - 0xcb < 9) at += tag == 0xcb ? 9 : 1 + (1 << (tag & 3));
    else if (tag < 0xa0 || tag - 0xdc < 4) {
      pending += lengthAt(at) << u32(tag < 0x90 || tag >= 0xde);
      at = bodyAt(at);
    } else {
      at = flatEnd(at);
    }
  }
  return at;
}

/** Whether an integer with this head and body takes the wide form, whose head alone is more than a tag. */
export function isWide(at: usize, body: usize): bool {
  return body - at > 1;
}

export function isNegativeAt(at: usize): bool {
  const tag = tagAt(at);
  return tag - 0xcc >= 4 && load<i8>(isFixInteger(tag) ? at : bodyAt(at)) < 0;
}

/** The low 64 bits of an integer that is not wide. `isNegativeAt` tells how to take them. */
export function integerAt(at: usize): u64 {
  const tag = tagAt(at);
  if (isFixInteger(tag)) return <u64>(<i64>load<i8>(at));
  const width: u32 = 1 << (tag & 3);
  const bits = bigEndian(at + 1, width);
  const unused = <i64>(64 - 8 * width);
  return tag < 0xd0 ? bits : <u64>(((<i64>bits) << unused) >> unused);
}

export function floatAt(at: usize): f64 {
  if (tagAt(at) == 0xca) return <f64>reinterpret<f32>(<u32>bigEndian(at + 1, 4));
  return reinterpret<f64>(bigEndian(at + 1, 8));
}

export function secondsAt(at: usize): i64 {
  const body = bodyAt(at);
  const length = lengthAt(at);
  return <i64>(length == 12 ? bigEndian(body + 4, 8) : bigEndian(body, length) & 0x3ffffffff);
}

export function nanosecondsAt(at: usize): u32 {
  const length = lengthAt(at);
  return length == 4 ? 0 : <u32>bigEndian(bodyAt(at), 4) >> (length == 8 ? 2 : 0);
}
