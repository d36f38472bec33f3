// Reads scalars straight from unchecked bytes. A module that takes only these carries no code for containers.
import { copyRange } from "./bytes";
import { checkFlat, checkUtf8, checkWide } from "./canonical";
import { beginFailure, endFailure, say } from "./report";
import { BIN8, bigEndian, floatAt, INVALID, integerAt, isNegativeAt, isWide, kindAt, tagAt, ValueKind } from "./wire";

export function kindName(kind: i32): string {
  if (kind == ValueKind.Nil) return "nil";
  if (kind == ValueKind.Boolean) return "a boolean";
  if (kind == ValueKind.Integer) return "an integer";
  if (kind == ValueKind.Float) return "a float";
  if (kind == ValueKind.String) return "a string";
  if (kind == ValueKind.Bytes) return "bytes";
  if (kind == ValueKind.Array) return "an array";
  if (kind == ValueKind.Map) return "a map";
  if (kind == ValueKind.Set) return "a set";
  return kind == ValueKind.Timestamp ? "a timestamp" : "no value";
}

export function failExpected(expected: string, found: string): void {
  beginFailure();
  say("expected ");
  say(expected);
  say(", got ");
  say(found);
  endFailure();
}

export function failOutOfRange(expected: string): void {
  failExpected(expected, "an integer out of its range");
}

export function openScalar(start: usize, end: usize, kind: i32, expected: string): usize {
  const found = start < end ? kindAt(start) : INVALID;
  if (found != kind) failExpected(expected, kindName(found));
  return checkFlat(start, end);
}

export function readBoolean(start: usize, end: usize): bool {
  const tag = tagAt(start);
  if (tag - 0xc2 > 1 || end - start != 1) openScalar(start, end, ValueKind.Boolean, "a boolean");
  return tag == 0xc3;
}

/** Takes the shortest formats at once. The rest is in another function, so that these do not pay for it. */
function readRanged(start: usize, end: usize, least: i64, most: u64, expected: string): u64 {
  const tag = tagAt(start);
  if (tag < 0x80 && end - start == 1) return tag;
  const width: usize = 1 << (tag & 3);
  if (tag - 0xcc < 4 && end - start == 1 + width) {
    const unsigned = bigEndian(start + 1, width);
    if (unsigned <= most) return unsigned;
  }
  return readAnyInteger(start, end, least, most, expected);
}

function readAnyInteger(start: usize, end: usize, least: i64, most: u64, expected: string): u64 {
  const body = openScalar(start, end, ValueKind.Integer, expected);
  const bits = integerAt(start);
  if (isWide(start, body) || (isNegativeAt(start) ? <i64>bits < least : bits > most)) failOutOfRange(expected);
  return bits;
}

export function readInteger<T>(start: usize, end: usize): T {
  const most = u64.MAX_VALUE >> (64 - 8 * sizeof<T>() + (isSigned<T>() ? 1 : 0));
  return <T>readRanged(start, end, isSigned<T>() ? <i64>~most : 0, most, nameof<T>());
}

/** An integer of any width as a float, or NaN where none holds it. */
function exactFloat(start: usize, end: usize): f64 {
  let at = checkFlat(start, end);
  if (isWide(start, at)) checkWide(at, end);
  // An integer with no body is its own tag.
  if (at == end) at = start;
  let value: f64 = isNegativeAt(start) ? -1 : 0;
  for (; at < end; at++) {
    const high = value * 256;
    const byte = <f64>tagAt(at);
    value = high + byte;
    if (value - high != byte) return NaN;
  }
  return value;
}

/** An integer is taken too when a float holds it exactly, because JavaScript and JSON write 2.0 as 2. */
export function readFloat<T>(start: usize, end: usize): T {
  let value: f64;
  if (start < end && kindAt(start) == ValueKind.Integer) {
    value = exactFloat(start, end);
    if (<T>value != value) failExpected(nameof<T>(), "an integer that it cannot hold exactly");
  } else {
    openScalar(start, end, ValueKind.Float, nameof<T>());
    value = floatAt(start);
    if (sizeof<T>() == 4 && isFinite(value) && !isFinite(<f32>value)) failExpected("f32", "a float out of its range");
  }
  return <T>(Number.isNaN(value) ? NaN : value);
}

export function readString(start: usize, end: usize): string {
  const body = openScalar(start, end, ValueKind.String, "a string");
  checkUtf8(body, end);
  return String.UTF8.decodeUnsafe(body, end - body);
}

export function readBytes(start: usize, end: usize): Uint8Array {
  const head = <usize>load<u16>(start);
  const isShort = (head & 0xff) == BIN8 && end - start == 2 + (head >> 8);
  return copyRange(isShort ? start + 2 : openScalar(start, end, ValueKind.Bytes, "bytes"), end);
}
