import * as proviso from "proviso";
import { expect, test } from "vitest";
import { PROTOCOLS } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";
import { predicateModule, times, withSection } from "../wat.js";

const [FIRST, SECOND] = PROTOCOLS;
const { dear, dearWidth, module: modulePrice } = SECOND.loadPrices;

/** What protocol 2 charges for a function's dear instructions. */
function dearGas(code: string, locals = 0): number {
  const fields = `(table 1 funcref) (func $two (result i32 i32) unreachable) (func (local ${times(locals, "i64")}) ${code})`;
  const wasm = predicateModule("(i32.const 1)", { fields });
  const free = { ...SECOND, loadPrices: { ...SECOND.loadPrices, dear: 0, dearWidth: 0 } };
  return new Sandbox(wasm, SECOND).structureGas - new Sandbox(wasm, free).structureGas;
}

test.each([
  ["(drop (i32.mul (i32.const 1) (i32.reinterpret_f32 (f32.const 1))))", 0],
  ["(i32.store (i32.const 0) (i32.load (i32.const 0)))", 2],
  ["(drop (i32.rem_u (i32.const 1) (i32.trunc_sat_f32_s (f32.neg (f32.const 1)))))", 3],
  ["(call_indirect (i32.const 0))", 1],
  ["(call $two) drop drop", 2],
  ["unreachable (call_indirect (param f32 i64)) (call_indirect (param i32 i32 i64))", 5],
  [`unreachable ${times(2, (i) => `(call_indirect (param ${times(10 + i, "i32")}))`)}`, 13],
  ["(call $two) (block (param i32 i32) (result i32 i32) (br_if 0 (i32.const 0))) drop drop", 8],
])("%s has %i dear parts", (code, count) => {
  expect(dearGas(code)).toBe(count * dear);
});

test("a dear instruction costs more in a wide function", () => {
  expect(dearGas("(drop (i32.load (i32.const 0)))", 402)).toBe(dear + 100 * dearWidth);
});

test("the bytes prepay the rest of loading, and what they prepay beyond that is not given back", () => {
  const { prepaidByte } = SECOND.loadPrices;
  const rest = (bytes) =>
    new Sandbox(withSection(predicateModule("(i32.const 1)"), "x", new Uint8Array(bytes)), SECOND).structureGas;
  expect(rest(1000) - rest(2000)).toBe(1000 * prepaidByte);
  expect(rest(10_000)).toBe(0);
});

test("every module of the library costs under two thirds as much to load as under protocol 1", () => {
  for (const [address, { state }] of proviso.genesis()) {
    if (!address.startsWith("/std/1/")) continue;
    const [before, after] = [FIRST, SECOND].map(
      (each) => each.loadPrices.module + state.length * each.loadPrices.byte + new Sandbox(state, each).structureGas,
    );
    expect(after / before, address).toBeLessThan(2 / 3);
  }
});

test("protocol 2 makes a transaction pay again for a module that its kept pages have no room for", () => {
  const modules = ["512", "512", "512", "511", "1", "1"].map((memory, i) =>
    predicateModule("(i32.const 1)", { memory, names: ["p", `q${i}`] }),
  );
  const validator = new proviso.Validator({ chainId: "c", workers: 0 });
  const [small, ...large] = modules.toReversed();
  const again = (protocol, others) => {
    const state = proviso.genesis({ protocol });
    const [once, twice] = [[], [small]].map((last) => {
      const expects = proviso.all(...[small, ...others, ...last].map((wasm) => proviso.call(wasm, "p")));
      const intents = [proviso.intent({ chainId: "c", expiry: 1, expects })];
      return validator.validate(proviso.transaction({ intents, gasLimit: 2e8 }), state, {
        height: 1,
        time: new Date(0),
      });
    });
    expect([once.code, twice.code]).toEqual(["accepted", "accepted"]);
    return twice.gasUsed - once.gasUsed > modulePrice;
  };
  expect([again(2, large.slice(1)), again(2, large), again(1, large)]).toEqual([false, true, false]);
});
