// Checks an untrusted encoding and rewrites it as the canonical one, in one pass. Everything after that is simple:
// equal values have equal bytes, and a map's keys can be found by bisection.
import { rewind } from "./allocator";
import { compareRanges } from "./bytes";
import { fail } from "./report";
import { sortEntries } from "./sort";
import {
  bodyAt,
  floatAt,
  INVALID,
  integerAt,
  isFixInteger,
  isNegativeAt,
  isWide,
  kindAt,
  lengthAt,
  nanosecondsAt,
  secondsAt,
  tagAt,
  ValueKind,
  WIDE_EXTENSION,
} from "./wire";
import { closeSet, MAX_HEAD, writeExtension, writeFloat, writeHead, writeInteger, writeTimestamp } from "./writer";

const MAX_DEPTH: u32 = 64;

let input: usize = 0;

/** Where a copy of these bytes starts, in the high half, and where it ends, in the low half. */
export function canonicalize(start: usize, end: usize): u64 {
  // Only a 32-bit float grows, from 5 bytes to 9. Each open set holds room for its longest head.
  const copy = heap.alloc(2 * (end - start) + MAX_HEAD * (MAX_DEPTH + 1));
  input = start;
  const copyEnd = rewrite(copy, end, 0);
  if (input != end) failTrailing();
  rewind(copyEnd);
  return ((<u64>copy) << 32) | <u64>copyEnd;
}

function failTruncated(): void {
  fail("the value is cut short");
}

function failInvalid(): void {
  fail("the bytes are not a value");
}

function failTrailing(): void {
  fail("bytes follow the value");
}

/** Fails unless the range holds exactly one item, which is not an array or a map. Returns its body. */
export function checkFlat(start: usize, end: usize): usize {
  const body = bodyAt(start);
  const length = <usize>lengthAt(start);
  if (body > end || length > end - body) failTruncated();
  if (length < end - body) failTrailing();
  return body;
}

/** The body of a wide integer must be the shortest two's complement of one that needs the form, and is in range. */
export function checkWide(body: usize, end: usize): void {
  const top = <i32>load<i8>(body);
  const length = end - body;
  if (length - 9 > 24 || top == <i32>load<i8>(body, 1) >> 7 || (length == 9 && !top)) failInvalid();
  if (length < 33) return;
  // The first byte is then only a sign, and is not the last that is set: −2^256 is out of range.
  while (!tagAt(--end));
  if (<u32>(top + 1) > 1 || end == body) failInvalid();
}

/** Refuses overlong forms, surrogates and anything above U+10FFFF. */
export function checkUtf8(at: usize, end: usize): void {
  while (at < end) {
    if (end - at >= 8 && !(load<u64>(at) & 0x8080808080808080)) {
      at += 8;
      continue;
    }
    const lead = tagAt(at++);
    if (lead < 0x80) continue;
    const tail: u32 = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    let valid = lead >= 0xc2 && lead <= 0xf4 && <usize>tail <= end - at;
    let code = lead & (0x3f >> tail);
    for (const stop = at + tail; valid && at < stop; at++) {
      valid = (tagAt(at) & 0xc0) == 0x80;
      code = (code << 6) | (tagAt(at) & 0x3f);
    }
    if (tail == 2) valid = valid && code >= 0x800 && code - 0xd800 >= 0x800;
    if (tail == 3) valid = valid && code - 0x10000 < 0x100000;
    if (!valid) fail("a string is not UTF-8");
  }
}

/** The size of a short string or an unsigned integer that is whole and canonical, as most items are. Otherwise 0. */
function canonicalSize(at: usize, end: usize, tag: u32): usize {
  const isString = tag - 0xa0 < 0x20;
  const size = <usize>(isString ? tag - 0x9f : 1 + (1 << (tag & 3)));
  if (size > end - at || (!isString && tag - 0xcc >= 4)) return 0;
  if (isString) {
    checkUtf8(at + 1, at + size);
    return size;
  }
  // An integer needs its width when the upper half of it is in use.
  if (tag == 0xcc) return load<u8>(at, 1) >= 0x80 ? size : 0;
  const upper = tag == 0xcd ? <u32>load<u8>(at, 1) : tag == 0xce ? <u32>load<u16>(at, 1) : load<u32>(at, 1);
  return upper ? size : 0;
}

function rewrite(out: usize, end: usize, depth: u32): usize {
  const at = input;
  if (at >= end) failTruncated();
  const tag = tagAt(at);
  if (isFixInteger(tag)) {
    store<u8>(out, tag);
    input = at + 1;
    return out + 1;
  }
  const size = canonicalSize(at, end, tag);
  if (size) {
    memory.copy(out, at, size);
    input = at + size;
    return out + size;
  }
  const body = bodyAt(at);
  const length = lengthAt(at);
  // An element takes a byte at least, so this bounds counts as well as sizes.
  if (body > end || <usize>length > end - body) failTruncated();
  const kind = kindAt(at);
  if (kind == ValueKind.Array || kind == ValueKind.Map) return rewriteContainer(out, at, end, kind, depth);
  const bodyEnd = body + length;
  input = bodyEnd;
  if (kind == ValueKind.Integer) {
    if (!isWide(at, body)) return writeInteger(out, integerAt(at), isNegativeAt(at));
    checkWide(body, bodyEnd);
    return writeExtension(out, WIDE_EXTENSION, body, length);
  }
  if (kind == ValueKind.String || kind == ValueKind.Bytes) {
    if (kind == ValueKind.String) checkUtf8(body, bodyEnd);
    out = writeHead(out, kind, length);
    memory.copy(out, body, length);
    return out + length;
  }
  if (kind == ValueKind.Float) return writeFloat(out, floatAt(at));
  if (kind == ValueKind.Set) {
    if (bodyAt(body) > bodyEnd || kindAt(body) != ValueKind.Array) fail("a set does not hold an array");
    const arrayEnd = rewriteContainer(out + MAX_HEAD, body, bodyEnd, kind, depth);
    if (input != bodyEnd) failTrailing();
    return closeSet(out, arrayEnd);
  }
  if (kind == ValueKind.Timestamp) {
    if ((length != 4 && length != 8 && length != 12) || nanosecondsAt(at) >= 1000000000) fail("a timestamp is invalid");
    return writeTimestamp(out, secondsAt(at), nanosecondsAt(at));
  }
  if (kind == INVALID) failInvalid();
  store<u8>(out, tag);
  return out + 1;
}

/** `at` is the head of an array or a map; for a set, of the array inside it. */
function rewriteContainer(out: usize, at: usize, end: usize, kind: i32, depth: u32): usize {
  if (++depth > MAX_DEPTH) fail("containers nest more than 64 deep");
  const count = lengthAt(at);
  const first = writeHead(out, kind, count);
  let sorted = true;
  let previous: usize = 0;
  let previousEnd: usize = 0;
  input = bodyAt(at);
  out = first;
  for (let i: u32 = 0; i < count; i++) {
    const key = out;
    out = rewrite(out, end, depth);
    if (kind == ValueKind.Array) continue;
    if (sorted && i) sorted = compareRanges(previous, previousEnd, key, out) < 0;
    previous = key;
    previousEnd = out;
    if (kind == ValueKind.Map) out = rewrite(out, end, depth);
  }
  if (!sorted && !sortEntries(first, out, count, kind == ValueKind.Map)) fail("a map or a set repeats a key");
  return out;
}
