import { fail, i256, u256, Value, ValueKind } from "proviso/sdk";
import { isNumber } from "./kinds";

const FRACTION_BITS = 52;
const BIAS = 1023;

/** The sign of `size − float`, for a float that is not negative. */
function orderSizes(size: u256, float: f64): i32 {
  const bits = reinterpret<u64>(float);
  const exponent = <i32>(bits >> FRACTION_BITS) - BIAS;
  if (exponent >= 256) return -1;
  if (exponent < 64) return size.compare(u256.from(<u64>float)) || -i32(trunc(float) < float);
  // From here up a float is whole: its leading 1 and its fraction, shifted.
  return size.compare(u256.from((bits << (63 - FRACTION_BITS)) | <u64>i64.MIN_VALUE).shl(exponent - 63));
}

/** Exact: the integer is never rounded to a float. */
function orderMixed(value: Value, float: f64): i32 {
  if (Number.isNaN(float)) fail("NaN has no order");
  const integer = value.as<i256>();
  if (integer.isNegative != float < 0) return float < 0 ? 1 : -1;
  const order = orderSizes(integer.abs(), abs(float));
  return float < 0 ? -order : order;
}

/** −1, 0 or 1 for two numbers, two strings or two timestamps. Fails on anything else, and on NaN. */
export function order(a: Value, b: Value): i32 {
  const kind = a.kind;
  if (kind == b.kind) {
    if (isNumber(a) || kind == ValueKind.String || kind == ValueKind.Timestamp) return a.compare(b);
  } else if (isNumber(a) && isNumber(b)) {
    return kind == ValueKind.Integer ? orderMixed(a, b.as<f64>()) : -orderMixed(b, a.as<f64>());
  }
  fail(`expected two numbers, two strings or two timestamps, got ${a.kindName} and ${b.kindName}`);
  return 0;
}
