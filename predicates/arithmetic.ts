import { bytesEqual, concatBytes, fail, i256, sha256, Timestamp, u256, Value, ValueKind } from "proviso/sdk";
import { expectKind, expectSize } from "./parts/kinds";

const PAIR_HEAD: u8 = 0x92;

function expectInteger(parameter: string, value: Value): Value {
  return expectKind(parameter, value, ValueKind.Integer, "an integer");
}

function integer(parameter: string, value: Value): i256 {
  return expectInteger(parameter, value).as<i256>();
}

/** `result = a + b`, for integers. A sum outside their range equals no result. */
export function sum_of(result: Value, a: Value, b: Value): bool {
  const expected = integer("result", result);
  const first = integer("a", a);
  const second = integer("b", b);
  // Neither a sum of two signs nor a difference of one can overflow.
  if (first.isNegative != second.isNegative) return expected.eq(first.add(second));
  return expected.isNegative == first.isNegative && expected.sub(first).eq(second);
}

/** `result = a × b`, for integers. A product outside their range equals no result. */
export function product_of(result: Value, a: Value, b: Value): bool {
  const expected = integer("result", result);
  const first = integer("a", a);
  const second = integer("b", b);
  if (u256.compareProducts(first.abs(), second.abs(), expected.abs(), u256.one) != 0) return false;
  return expected.isZero || expected.isNegative == (first.isNegative != second.isNegative);
}

/** `result` is the greater of two integers. */
export function max_of(result: Value, a: Value, b: Value): bool {
  expectInteger("result", result);
  return result.equals(expectInteger("a", a).compare(expectInteger("b", b)) < 0 ? b : a);
}

/** The sign of `end − start − seconds`. */
function orderElapsed(start: Timestamp, end: Timestamp, seconds: i256): i32 {
  const order = i256.from(end.seconds).sub(i256.from(start.seconds)).compare(seconds);
  return order != 0 ? order : <i32>end.nanoseconds - <i32>start.nanoseconds;
}

/** The timestamp `result` is exactly `seconds` after `start`, or before it if `seconds` is negative. */
export function add_seconds(result: Timestamp, start: Timestamp, seconds: i256): bool {
  return orderElapsed(start, result, seconds) == 0;
}

/**
 * `end ≥ start + seconds`. With `time()` as `end` it says that a wait is over, and under `not` that a deadline has not
 * come. It needs no calldata.
 */
export function elapsed_at_least(start: Timestamp, end: Timestamp, seconds: i256): bool {
  return orderElapsed(start, end, seconds) >= 0;
}

/** `result` is the 32-byte SHA-256 of the canonical encoding of `[a, b]`, for any two values. */
export function hash_of(result: Uint8Array, a: Value, b: Value): bool {
  const head = new Uint8Array(1);
  head[0] = PAIR_HEAD;
  return bytesEqual(expectSize("result", result, 32), sha256(concatBytes(concatBytes(head, a.encode()), b.encode())));
}

/**
 * At least `numerator` is received for each `denominator` paid: `received × denominator ≥ paid × numerator`, exactly. A
 * denominator of 0 fails.
 */
export function rate_at_least(received: u256, paid: u256, numerator: u256, denominator: u256): bool {
  if (denominator.isZero) fail("parameter denominator: it is 0");
  return u256.compareProducts(received, denominator, paid, numerator) >= 0;
}
