import fc from "fast-check";
import { float } from "proviso";
import { expect, test } from "vitest";
import { callStd } from "./library.js";
import { agrees, order } from "./model.js";
import { integer, MAX, MIN, NARROW_MAX, NARROW_MIN, number, same, text, timestamp, value } from "./values.js";

const pair = fc.oneof(
  fc.tuple(value, value),
  value.map((x) => [x, x]),
  integer.map((n) => [n, float(Number(n))]),
);
const ordered = (count) =>
  fc.oneof(...[number, number, text, timestamp].map((kind) => fc.array(kind, { minLength: count, maxLength: count })));
const orderedPair = fc.oneof(
  { weight: 3, arbitrary: ordered(2) },
  pair,
  pair.map((both) => both.toReversed()),
);

agrees("equal", pair, same);
agrees("not_equal", pair, (a, b) => !same(a, b));
agrees("lt", orderedPair, (a, b) => order(a, b) < 0);
agrees("lt_eq", orderedPair, (a, b) => order(a, b) <= 0);
agrees("gt", orderedPair, (a, b) => order(a, b) > 0);
agrees("gt_eq", orderedPair, (a, b) => order(a, b) >= 0);
agrees("between", ordered(3), (x, low, high) => [order(low, x), order(x, high)].every((sign) => sign <= 0));

test.each([
  ["lt", [NARROW_MAX, float(2 ** 64)], "true"],
  ["lt", [MAX, float(2 ** 256)], "true"],
  ["gt", [MIN, float(-(2 ** 256))], "true"],
  ["gt", [2n ** 200n + 1n, float(2 ** 200)], "true"],
  ["lt", [-(2n ** 200n), float(-(2 ** 200))], "false"],
  ["gt", [2n ** 53n + 1n, float(2 ** 53)], "true"],
  ["lt", [float(-(2 ** 63)), NARROW_MIN], "false"],
  ["lt", [-1, MAX], "true"],
  ["lt", [-1, -0.5], "true"],
  ["lt", [-1.5, -1], "true"],
  ["gt_eq", [float(-0), 0], "true"],
  ["equal", [float(-0), float(0)], "false"],
  ["equal", [Number.NaN, Number.NaN], "true"],
  ["equal", [1, true], "false"],
  ["lt", [Number.NaN, 1], "failed"],
  ["lt", ["\uffff", "\u{10000}"], "true"],
  ["between", [0, 1, "z"], "failed"],
])("%s(%o) is %s", (name, args, verdict) => {
  expect(callStd(name, args).verdict).toBe(verdict);
});

test("a failure says what was compared", () => {
  expect(callStd("lt", [1, "a"]).reason).toContain("got an integer and a string");
});
