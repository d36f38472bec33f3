// Integers against a BigInt model. `npm run test:integers` takes every pair of types, and more expressions.
import { float } from "proviso";
import { expect, test } from "vitest";
import { buildCases } from "./cases.js";
import { checkedExpression, constantExpression, edgesOf, operationsOf, random, TYPES } from "./integers.js";

const THOROUGH = process.env.PROVISO_THOROUGH === "1";
const PRELUDE =
  'import { checkedAdd, checkedDiv, checkedMul, checkedSub, log, wrappingCast, wrappingMul } from "proviso/sdk";';
const pick = random(18);
const many = (count, make) => Array.from({ length: THOROUGH ? 6 * count : count }, make);

const pairs = THOROUGH
  ? TYPES.flatMap((a) => TYPES.map((b) => [a, b]))
  : ["u64 u64", "u64 i64", "i64 u64", "i32 u32", "i8 i8", "u8 i64"].map((pair) => pair.split(" "));
const operations = pairs.map(([a, b]) => operationsOf(a, b));
const constants = many(25, () => constantExpression(pick, pick([1, 2, 3]))).map(([text, value]) => ["", text, value]);
const variables = TYPES.map((type) => `v_${type}: ${type}`).join(", ");
const expressions = many(12, () => checkedExpression(pick, pick([2, 3]))).map((each) => [variables, each.text, each]);

// biome-ignore format: a table
const STATEMENTS = [
  ["a: u64, d: i64", "a += d; a", [7, -5], 2, [3, -5]],
  ["a: i32", "const before = a++; before", [4], 4, [2 ** 31 - 1]],
  ["n: i32", "let last = 0; for (let i: u8 = 0; i < n; i++) { last = i; }; last", [255], 254, [256]],
  ["n: u8", "let last = 0; for (let i: u8 = 0; i < n; i++) { last = i = n; }; last", [254], 254, [255]],
  ["a: u8", "--a", [4], 3, [0]],
  ["a: u64", "const owed: i64 = -a; owed", [2n ** 63n], -(2n ** 63n), [2n ** 63n + 1n]],
  ["a: i64", "const n: u64 = a; n", [1], 1, [-1]],
  ["a: u32", "2 * a", [2 ** 31 - 1], 2 ** 32 - 2, [2 ** 31]],
  ["a: f64", "<u8>a", [255.9], 255, [Number.NaN]],
  ["a: f64", "<i64>a", [float(-(2 ** 63))], -(2n ** 63n), [float(2 ** 63)]],
  ["a: i32", "const b = new Uint8Array(1); b[0] = a; b[0]", [255], 255, [256]],
  ["a: u64, b: u8", "wrappingCast<u64, u8>(a) + b", [300, 1], 45, [255, 1]],
];

// A module holds a limited number of predicates.
const all = [...operations.flat(), ...constants, ...expressions, ...STATEMENTS];
const answerers = new Map();
for (let at = 0; at < all.length; at += 250) {
  const part = all.slice(at, at + 250);
  const { answerOf } = await buildCases(PRELUDE, part, true);
  for (const each of part) answerers.set(each, answerOf);
}
const answer = (each, args) => answerers.get(each)(each, args);

test.each(pairs.map(([a, b], i) => [a, b, operations[i]]))(
  "%s and %s give the exact result, or fail",
  (A, B, cases) => {
    for (const each of cases) {
      const given = edgesOf(A).flatMap((a) => edgesOf(B).map((b) => [a, b]));
      const told = (result) => (args) => `${each[1]} of ${args} is ${result(args) ?? "failed"}`;
      expect(given.map(told((args) => answer(each, args)))).toEqual(given.map(told((args) => each[2](...args))));
    }
  },
);

test("constant expressions are exact", () => {
  for (const each of constants) expect(answer(each, []), each[1]).toBe(`${each[2]}`);
});

test("nested expressions follow the model", () => {
  const seen = new Set();
  for (const each of expressions) {
    for (let round = 0; round < 30; round++) {
      const values = Object.fromEntries(TYPES.map((type) => [type, pick([1n, 2n, 3n, 9n, pick(edgesOf(type))])]));
      const expected = each[2].evaluate(values);
      seen.add(typeof expected);
      expect(answer(each, Object.values(values)), `${each[1]} of ${Object.values(values)}`).toBe(
        `${expected ?? "failed"}`,
      );
    }
  }
  expect(seen.size).toBe(2);
});

test.each(STATEMENTS.map((each) => [each[1], each]))("%s is checked", (_, each) => {
  const [, , good, result, bad] = each;
  expect([answer(each, good), answer(each, bad)]).toEqual([`${result}`, "failed"]);
});
