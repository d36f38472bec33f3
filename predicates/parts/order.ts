import { fail, Value, ValueKind } from "proviso/sdk";
import { isNumber } from "./kinds";

const TWO_TO_63: f64 = 9223372036854775808.0;
const TWO_TO_64: f64 = 18446744073709551616.0;

function sign<T>(a: T, b: T): i32 {
  return i32(a > b) - i32(a < b);
}

/** Exact: the integer is never rounded to a float. */
function orderMixed(integer: Value, float: f64): i32 {
  if (Number.isNaN(float)) fail("NaN has no order");
  if (float >= TWO_TO_64) return -1;
  if (float < -TWO_TO_63) return 1;
  if (integer.isNegative != float < 0) return float < 0 ? 1 : -1;
  const whole = float < 0 ? sign<i64>(integer.as<i64>(), <i64>float) : sign<u64>(integer.as<u64>(), <u64>float);
  return whole ? whole : sign<f64>(trunc(float), float);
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
