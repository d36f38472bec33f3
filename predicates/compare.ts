import { Value } from "proviso/sdk";
import { order } from "./parts/order";

/**
 * The two are the same value, however each is encoded. Kinds never mix: `1`, `1.0` and `true` all differ, and so do
 * `0.0` and `-0.0`. NaN equals NaN.
 */
export function equal(a: Value, b: Value): bool {
  return a.equals(b);
}

/** The two are different values. Values of different kinds always are. */
export function not_equal(a: Value, b: Value): bool {
  return !a.equals(b);
}

/** `a < b`, for two numbers, two strings or two timestamps. */
export function lt(a: Value, b: Value): bool {
  return order(a, b) < 0;
}

/** `a ≤ b`, for two numbers, two strings or two timestamps. */
export function lt_eq(a: Value, b: Value): bool {
  return order(a, b) <= 0;
}

/** `a > b`, for two numbers, two strings or two timestamps. */
export function gt(a: Value, b: Value): bool {
  return order(a, b) > 0;
}

/** `a ≥ b`, for two numbers, two strings or two timestamps. */
export function gt_eq(a: Value, b: Value): bool {
  return order(a, b) >= 0;
}

/** `low ≤ value ≤ high`, for three numbers, three strings or three timestamps. */
export function between(value: Value, low: Value, high: Value): bool {
  // Both are compared first, so that a wrong `high` fails even when the value is below `low`.
  const toLow = order(value, low);
  const toHigh = order(value, high);
  return toLow >= 0 && toHigh <= 0;
}
