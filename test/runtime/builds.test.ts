/* However a module is shown to the engine, it behaves as the output of `meter` does. */
import { meter, PROFILE } from "proviso/runtime";
import { expect, test, vi } from "vitest";
import { harness } from "../../dist/runtime/harness.js";
import { Output } from "../../dist/runtime/output.js";
import { PROTOCOL_1, PROTOCOLS } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";
import { parse } from "../../dist/runtime/wasm/parse.js";
import { erasesParams, erasesValues, keyOf, shownBlock, shownFunction } from "../../dist/runtime/wasm/signatures.js";
import { HOST_IMPORTS, predicateModule, times, wat, withSection } from "../wat.js";
import { generated } from "./generate.js";
import { generatedLists } from "./generate-lists.js";
import { seeded } from "./seeded.js";

const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const GAS = 1e9;
const { callPrices, callLimits } = PROFILE;
const I32 = 0x7f;

const call = (sandbox, entry = 0) => sandbox.call(entry, new Output(), GAS, {});

function pinned(wasm, fenced, noting = true) {
  const sandbox = new Sandbox(wasm, PROTOCOL_1, { fenced, noting });
  sandbox.pin();
  return sandbox;
}

function reference(wasm, entry) {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(meter(wasm)));
  exports["proviso.gas"].value = BigInt(GAS);
  let reason: string | undefined;
  try {
    exports.evaluate(entry, exports.cabi_realloc(), 0);
  } catch (error) {
    reason = `trap: ${error.message}`;
  }
  const unwound = callLimits.stack - exports["proviso.stack"].value;
  const failure = reason ? callPrices.trap + unwound * callPrices.trapSlot : 0;
  const entryGas = callPrices.call + callPrices.resetPage + 2 * callPrices.resetGlobal;
  return { reason, gasUsed: GAS - Number(exports["proviso.gas"].value) + failure + entryGas, memory: exports.memory };
}

test("erased signatures change no value, trap or gas", () => {
  const reasons = new Set();
  for (let seed = 0; seed < 25 * SCALE; seed++) {
    const wasm = generatedLists(seed);
    const sandboxes = [false, true].map((fenced) => pinned(wasm, fenced, seed % 3 > 0));
    for (const entry of [0, 1, 2]) {
      const { reason, gasUsed, memory } = reference(wasm, entry);
      for (const sandbox of sandboxes) {
        const found = call(sandbox, entry);
        expect([found.reason, found.gasUsed], `seed ${seed}`).toEqual([reason, gasUsed]);
        expect(Buffer.from(sandbox.instance().exports.memory.buffer).equals(Buffer.from(memory.buffer))).toBe(true);
      }
      reasons.add(reason);
    }
  }
  expect([...reasons]).toEqual(expect.arrayContaining([undefined, expect.stringContaining("signature")]));
});

test("a fence changes no outcome", () => {
  for (let seed = 0; seed < 15 * SCALE; seed++) {
    const wasm = generated(seed, { showNaNs: true });
    const [open, fenced] = [false, true].map((fenced) => pinned(wasm, fenced));
    for (const entry of [seed, 0, -1]) {
      const { memory } = open.instance().exports;
      const behind = fenced.instance().exports.memory;
      expect(call(fenced, entry), `seed ${seed}`).toEqual(call(open, entry));
      const seen = Buffer.from(behind.buffer, 0, memory.buffer.byteLength);
      expect(seen.equals(Buffer.from(memory.buffer)), `seed ${seed}`).toBe(true);
    }
  }
});

test.each([
  "(drop (i32.load8_u (i32.const 65536)))",
  "(drop (i64.load offset=65529 (i32.const 0)))",
  "(drop (i64.load offset=8 (i32.const -8)))",
  "(i32.store16 (i32.const 65535) (i32.const 0))",
  "(memory.fill (i32.const 65537) (i32.const 0) (i32.const 0))",
  "(memory.copy (i32.const 0) (i32.const 65535) (i32.const 2))",
  "(call $sha256 (i32.const 65535) (i32.const 2) (i32.const 0))",
  "(drop (memory.grow (i32.const 1))) (drop (i32.div_u (i32.const 1) (i32.load (i32.const 70000))))",
  "(drop (memory.grow (i32.const 5))) (drop (i32.div_u (i32.const 1) (i32.load (i32.const 140000))))",
  "(drop (i32.div_u (i32.const 1) (i32.sub (memory.size) (i32.const 1))))",
])("behind a fence, nothing shows of the memory that an earlier call grew: %s", (code) => {
  const grow = "(drop (memory.grow (i32.const 2))) (memory.fill (i32.const 0) (i32.const 1) (i32.const 0x30000))";
  const wasm = predicateModule(`(if (local.get $entry) (then ${grow}) (else ${code})) (i32.const 1)`, {
    fields: `${HOST_IMPORTS} (func $calls ${times(9000, "(call $calls)")})`,
  });
  const fenced = pinned(wasm, true);
  const instance = fenced.instance();
  expect(call(fenced, 1).verdict).toBe("true");
  expect(fenced.instance()).toBe(instance);
  expect(call(fenced)).toEqual({ ...call(new Sandbox(wasm, PROTOCOL_1)), verdict: "failed" });
});

const isFenced = (sandbox) => "proviso.fence" in sandbox.instance().exports;

test("a module is fenced if it grows and has very many calls", () => {
  const fenced = (calls, code) =>
    isFenced(new Sandbox(predicateModule(`${times(calls, "(call 0)")} ${code}`, { fields: "(func)" }), PROTOCOL_1));
  const grow = "(memory.grow (i32.const 1))";
  expect([fenced(6000, grow), fenced(5000, grow), fenced(6000, "(i32.const 1)")]).toEqual([true, false, false]);
});

test("a module is fenced once its bad addresses have been slow, and not otherwise", () => {
  const sandbox = new Sandbox(predicateModule("(i32.load (i32.const -1))"), PROTOCOL_1);
  const first = call(sandbox);
  for (const step of [0.01, 1]) {
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += step));
    const outcomes = Array.from({ length: 20 }, () => call(sandbox));
    clock.mockRestore();
    expect(outcomes).toEqual(Array(20).fill(first));
    expect(isFenced(sandbox)).toBe(step === 1);
  }
});

test("long calls stop the noting of writes, and short ones bring it back, with no change of outcome", () => {
  const body = `(local $seen i32) (local.set $seen (i32.load (i32.const 5000)))
    (loop (i32.store (i32.const 5000) (i32.const 1))
      (br_if 0 (i32.gt_s (local.tee $entry (i32.sub (local.get $entry) (i32.const 1))) (i32.const 0))))
    (i32.eqz (local.get $seen))`;
  const sandbox = pinned(predicateModule(body), false);
  const instances = new Set([sandbox.instance()]);
  for (const [turns, calls, builds] of [
    [1, 500, 1],
    [2e6, 3, 2],
    [1, 500, 3],
  ]) {
    const outcomes = Array.from({ length: calls }, () => call(sandbox, turns));
    expect(outcomes).toEqual(Array(calls).fill({ verdict: "true", gasUsed: outcomes[0].gasUsed }));
    expect(instances.add(sandbox.instance()).size).toBe(builds);
  }
});

test("gas is exact on both sides of the most that a brief report holds", () => {
  const body = `(loop (br_if 0 (local.tee $entry (i32.sub (local.get $entry) (i32.const 1))))) (i32.const 0)`;
  const sandbox = pinned(predicateModule(body), false);
  const first = call(sandbox, 1).gasUsed;
  for (let turns = 65_530; turns < 65_540; turns++) {
    expect(call(sandbox, turns)).toEqual({ verdict: "false", gasUsed: first + 8 * (turns - 1) });
  }
});

test.each([
  "unreachable",
  "(drop (i32.load (i32.const -1)))",
  "(drop (i64.rem_s (i64.const 1) (i64.const 0)))",
  "(drop (i64.trunc_f64_u (f64.const -1)))",
  "(call_indirect (i32.const 0))",
  "(call_indirect (i32.const 1))",
])("a long function that ends in %s fails as a short one does", (code) => {
  const fields = "(table 1 funcref) (func) (global (mut i32) (i32.const 0)) (global (mut i32) (i32.const 0))";
  const wasm = predicateModule(`${times(5000, "(call 0)")} ${code} (i32.const 1)`, { fields });
  const limit = Error.stackTraceLimit;
  const { reason, gasUsed } = reference(wasm, 0);
  expect(call(new Sandbox(wasm, PROTOCOL_1))).toEqual({ verdict: "failed", gasUsed, reason });
  expect(Error.stackTraceLimit).toBe(limit);
});

test("an engine is shown under a thousand signatures, whatever modules it is given", () => {
  const types = [I32, 0x7e, 0x7d, 0x7c];
  const lists = [[], ...types.map((a) => [a]), ...types.flatMap((a) => types.map((b) => [a, b]))];
  for (let length = 3; length <= 128; length++) lists.push(Array(length).fill(I32), Array(length).fill(0x7c));
  const shown = (side) => [...new Map(lists.map(side).map((list) => [String(list), list])).values()];
  const params = shown((params) => shownFunction({ params, results: [] }).params);
  const results = shown((results) => shownBlock({ params: [], results }).results);
  const family = new Set(params.flatMap((params) => results.map((results) => keyOf({ params, results }))));
  expect(family.size).toBeLessThan(1000);

  const others = new Set();
  for (let seed = 0; seed < 8; seed++) {
    const code = harness(parse(generatedLists(seed), PROTOCOL_1), {
      fenced: seed % 2 === 0,
      noting: true,
      profiling: false,
    });
    for (const type of parse(code, PROTOCOL_1).types) if (!family.has(keyOf(type))) others.add(keyOf(type));
  }
  // Those of the routines that store an i64, an f32 and an f64, of `proviso.begin` and `proviso.run`, and the one that no function has.
  expect(others.size).toBe(6);
});

test("no host function has a signature that is erased", () => {
  for (const [params, results] of PROTOCOLS.flatMap((each) =>
    Object.values(each.hostFunctions).flatMap(Object.values),
  )) {
    expect([erasesParams(Array(params).fill(I32)), erasesValues(Array(results).fill(I32))]).toEqual([false, false]);
  }
});

const ALLOCATORS = {
  "gives one place": "(i32.const 2040)",
  "gives a place for each length": "(i32.mul (local.get 3) (i32.const 50))",
  "reads where the call will lie": "(i32.add (i32.const 2040) (i32.load8_u (i32.const 2040)))",
  "clears where the call will lie": "(call $clear) (i32.const 2040)",
  "grows for a long call": "(drop (memory.grow (i32.gt_u (local.get 3) (i32.const 20)))) (i32.const 2040)",
  "calls the host for a long call": `(if (i32.gt_u (local.get 3) (i32.const 20))
    (then (call $log (i32.const 0) (i32.const 0)))) (i32.const 2040)`,
};

test.each(Object.entries(ALLOCATORS))("where the allocator %s, no call sees an earlier one", (_, allocator) => {
  const wasm = withSection(
    wat(`(module ${HOST_IMPORTS} (memory (export "memory") 1) (data (i32.const 2050) "start")
      (func $clear (memory.fill (i32.const 2040) (i32.const 0) (i32.const 4)))
      (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) ${allocator})
      (func (export "evaluate") (param i32 i32 i32) (result i32)
        (if (local.get 0) (then (i32.store (i32.const 9000) (local.get 1)))) (i32.const 1)))`),
    "proviso.manifest",
    "proviso:predicate@1.0.0\n",
  );
  const reused = pinned(wasm, false);
  const random = seeded(1);
  for (let turn = 1; turn < 40; turn++) {
    const input = new Output();
    input.append(new Uint8Array(10 * random(4)).fill(turn));
    const entry = Number(random(4) === 0);
    const [found, expected] = [reused, pinned(wasm, false)].map((sandbox) => {
      const { memory } = sandbox.instance().exports;
      return { outcome: sandbox.call(entry, input, GAS, {}), memory: Buffer.from(memory.buffer) };
    });
    expect(found.outcome).toEqual(expected.outcome);
    expect(found.memory.equals(expected.memory), `turn ${turn}`).toBe(true);
  }
});

test("a function whose sites admission had no room for is metered all the same", () => {
  const body = `(loop (br_if 0 (local.tee $entry (i32.sub (local.get $entry) (i32.const 1)))))
    (i32.eq (i32.reinterpret_f32 (f32.div (f32.const 0) (f32.const 0))) (i32.const 0x7fc00000))`;
  const [alone, crowded] = [0, 2].map((count) =>
    predicateModule(body, { fields: `(func) ${times(count, `(func ${times(4000, "(call 0)")})`)}` }),
  );
  expect(parse(crowded, PROTOCOL_1).bodies.at(-1)).toMatchObject({ long: false, sites: undefined });
  expect(call(pinned(crowded, false), 9)).toEqual({ ...call(pinned(alone, false), 9), verdict: "true" });
});
