import { genesis } from "proviso";
import { meter } from "proviso/runtime";
import { expect, test } from "vitest";
import { PROTOCOL_1 } from "../../dist/runtime/protocol.js";
import { parse } from "../../dist/runtime/wasm/parse.js";
import { times, wat } from "../wat.js";

/** For each function: whether metering leaves it short enough for an engine to inline. */
const shortOnes = (fields) =>
  parse(meter(wat(`(module ${fields})`)), PROTOCOL_1).bodies.map(({ start, end }) => end - start <= 500);

test.each([
  ["a small function with one caller is short", "(func) (func (call 0))", true],
  ["a recursive function is padded", "(func (call 0))", false],
  ["what a recursion leads to is padded", "(func) (func (call 0)) (func (call 1) (call 3)) (func (call 2))", false],
  ["what a table leads to is padded", "(func) (func (call 0)) (table 1 funcref) (elem (i32.const 0) 1)", false],
  ["a large frame is padded", `(func (local ${times(300, "i64")})) (func (call 0))`, false],
  ["a large frame that only the host calls is padded", `(func (export "f") (local ${times(300, "i64")}))`, false],
  ["a function with many calls is padded", `(func) (func ${times(20, "(call 0)")})`, false],
  ["what a long function calls is padded", `(func) (func) (func (call 0) ${times(5000, "(call 1)")})`, false],
])("%s", (_, fields, short) => {
  expect(shortOnes(fields)[0]).toBe(short);
});

test("inlining every short function adds at most 8,000 slots to a chain of calls", () => {
  const leaves = times(200, `(func (local ${times(84, "i64")}))`);
  const chain = times(200, (i) => `(func (call ${i}) ${i < 199 ? `(call ${201 + i})` : ""})`);
  const short = shortOnes(`${leaves} ${chain}`).slice(0, 200).filter(Boolean).length;
  expect(short).toBeGreaterThan(0);
  expect(short * 100).toBeLessThanOrEqual(8000);
});

test("the library grows less than 3.5 times when it is metered", () => {
  const modules = [...genesis()].filter(([address]) => address.startsWith("/std/1/")).map(([, { state }]) => state);
  const total = (each) => each.reduce((sum, { length }) => sum + length, 0);
  expect(total(modules.map((wasm) => meter(wasm))) / total(modules)).toBeLessThan(3.5);
});
