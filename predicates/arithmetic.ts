import { bytesEqual, compareProducts, concatBytes, fail, sha256, Value, ValueKind } from "proviso/sdk";
import { expectKind, expectSize } from "./parts/kinds";

const PAIR_HEAD: u8 = 0x92;

/** An integer's low 64 bits in two's complement. With its sign they make a 65-bit number. */
function lowBits(parameter: string, value: Value): u64 {
  return expectInteger(parameter, value).isNegative ? <u64>value.as<i64>() : value.as<u64>();
}

function magnitude(parameter: string, value: Value): u64 {
  const bits = lowBits(parameter, value);
  return value.isNegative ? 0 - bits : bits;
}

function expectInteger(parameter: string, value: Value): Value {
  return expectKind(parameter, value, ValueKind.Integer, "an integer");
}

/** `result = a + b`, for integers. A sum outside their range equals no result. */
export function sum_of(result: Value, a: Value, b: Value): bool {
  const expected = lowBits("result", result);
  const first = lowBits("a", a);
  const sum = first + lowBits("b", b);
  const high = i32(sum < first) - i32(a.isNegative) - i32(b.isNegative);
  return sum == expected && high == -i32(result.isNegative);
}

/** `result = a × b`, for integers. A product outside their range equals no result. */
export function product_of(result: Value, a: Value, b: Value): bool {
  const expected = magnitude("result", result);
  if (compareProducts(magnitude("a", a), magnitude("b", b), expected, 1) != 0) return false;
  return expected == 0 || result.isNegative == (a.isNegative != b.isNegative);
}

/** `result` is the greater of two integers. */
export function max_of(result: Value, a: Value, b: Value): bool {
  expectInteger("result", result);
  return result.equals(expectInteger("a", a).compare(expectInteger("b", b)) < 0 ? b : a);
}

/** `result` is the 32-byte SHA-256 of the canonical encoding of `[a, b]`, for any two values. */
export function hash_of(result: Uint8Array, a: Value, b: Value): bool {
  const head = new Uint8Array(1);
  head[0] = PAIR_HEAD;
  return bytesEqual(expectSize("result", result, 32), sha256(concatBytes(concatBytes(head, a.encode()), b.encode())));
}

/**
 * At least `numerator` is received for each `denominator` paid: `received × denominator ≥ paid × numerator`, in 128
 * bits. A denominator of 0 fails.
 */
export function rate_at_least(received: u64, paid: u64, numerator: u64, denominator: u64): bool {
  if (denominator == 0) fail("parameter denominator: it is 0");
  return compareProducts(received, denominator, paid, numerator) >= 0;
}
