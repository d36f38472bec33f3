import { execFileSync } from "node:child_process";
import * as proviso from "proviso";
import { meter, PROFILE } from "proviso/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { RECURSIONS, recursionModule } from "../conformance/recursions.js";
import { HOST_IMPORTS, predicateModule, times, wat } from "../wat.js";

const { load } = proviso;
const { instructionPrices, callPrices, callLimits } = PROFILE;
const run = (body, parts = {}, options = {}) => load(predicateModule(body, parts)).call("p", [], options);
const gasOf = (code, parts = {}) => run(`${code} (i32.const 1)`, parts).gasUsed;

afterEach(() => vi.unstubAllGlobals());

describe.each([
  ["one page", "1", ""],
  ["three pages", "3", ""],
  ["a memory that is kept without its zeros", "17", ""],
  ["a memory that the start function grew", "1", "(drop (memory.grow (i32.const 1)))"],
  ["a memory that starts empty", "0", "(drop (memory.grow (i32.const 1)))"],
])("with %s, a call sees nothing of one that", (_, memory, growth) => {
  const END = "(i32.shl (memory.size) (i32.const 16))";
  const fields = `${HOST_IMPORTS} (global $g (mut f64) (f64.const 1)) (global $sum (mut i64) (i64.const 0))
    (func $sum (param $end i32) (result i64) (local $at i32) (local $sum i64)
      (loop (local.set $sum (i64.add (local.get $sum)
        (i64.mul (i64.load (local.get $at)) (i64.extend_i32_u (i32.or (local.get $at) (i32.const 1))))))
        (br_if 0 (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 8))) (local.get $end))))
      (i64.add (local.get $sum) (i64.reinterpret_f64 (global.get $g))))
    (func $start ${growth} (memory.fill (i32.const 2000) (i32.const 7) (i32.const 9000)) (global.set $g (f64.const 2))
      (global.set $sum (call $sum (i32.const 16384))))
    (start $start)`;
  const SMEAR = "(i64.store (i32.const 2045) (i64.const -1)) (global.set $g (f64.const 3))";

  test.each([
    ["stores across chunks", SMEAR],
    ["stores by an offset", "(f32.store offset=60000 (i32.const 1) (f32.const 1))"],
    ["fills to the end", `(memory.fill (i32.const 1) (i32.const 9) (i32.sub ${END} (i32.const 1)))`],
    ["copies", "(memory.copy (i32.const 40000) (i32.const 2000) (i32.const 9000))"],
    ["has the host write", "(call $sha256 (i32.const 0) (i32.const 0) (i32.const 51196))"],
    ["grows", `${SMEAR} (drop (memory.grow (i32.const 1)))`],
    ["grows by nothing", `(drop (memory.grow (i32.const 0))) ${SMEAR}`],
    ["traps", `${SMEAR} (i32.store (i32.const -9) (i32.const 1))`],
    ["fails", `${SMEAR} (call $fail (i32.const 0) (i32.const 0))`],
    ["runs out of gas", `${SMEAR} (loop (br 0))`],
  ])("%s", (_, code) => {
    const body = `(if (local.get $entry) (then ${code})) (memory.fill (local.get $call) (i32.const 0) (local.get $length))
      (i64.eq (call $sum ${END}) (global.get $sum))`;
    const module = load(predicateModule(body, { fields, memory, names: ["untouched", "dirty"] }));
    const fresh = module.call("untouched", []);
    expect(fresh.verdict).toBe("true");
    expect(module.call("dirty", [new Uint8Array(9000).fill(1)], { gasLimit: 5_000_000 }).verdict).not.toBe("true");
    expect(module.call("untouched", [])).toEqual(fresh);
  });
});

test.each(["1", "3", "17", "40"])(
  "with %s pages, what data and the start function leave at any edge is restored",
  (memory) => {
    const chunk = 2 ** Math.ceil(Math.log2(2048 * memory));
    const places = [3 * chunk + 50, 9 * chunk, 15 * chunk - 1];
    const fields = `(data (i32.const ${places[1]}) "\\01") (start $start)
    (func $start (i32.store8 offset=56 (i32.const ${places[0] - 56}) (i32.const 1)) (i32.store8 (i32.const ${places[2]}) (i32.const 1)))`;
    const body = `(i32.const 1) ${times(3, (i) => `(i32.and (i32.load8_u (i32.const ${places[i]})))`)}
    (if (local.get $entry) (then (memory.fill (i32.const 0) (i32.const 0) (i32.const ${65_536 * memory}))))
    ${times(3, (i) => `(i32.store8 (i32.const ${places[i] - 60}) (i32.const 0))`)}`;
    const module = load(predicateModule(body, { fields, memory, names: ["near", "all"] }));
    expect(["near", "near", "all", "near"].map((name) => module.call(name, []).verdict)).toEqual(Array(4).fill("true"));
  },
);

test("each of very many globals is restored to the bit", () => {
  const values = [
    ["i64", "-0x123456789a"],
    ["f32", "-nan:0x1"],
    ["f64", "nan:0x80000001"],
  ];
  const each = (text) => times(60, (i) => text(i, ...values[i % 3]));
  const bits = (type, value) => (type === "i64" ? value : `(i${type.slice(1)}.reinterpret_${type} ${value})`);
  const fields = `${each((_, type) => `(global (mut ${type}) (${type}.const 7))`)} (start $start)
    (func $start ${each((i, type, value) => `(global.set ${i} (${type}.const ${value}))`)})`;
  const check = (i, type, value) => `(i32.and (i${type.slice(1)}.eq ${bits(type, `(global.get ${i})`)}
    ${bits(type, `(${type}.const ${value})`)})) (global.set ${i} (${type}.const 0))`;
  const module = load(predicateModule(`(i32.const 1) ${each(check)}`, { fields }));
  expect([module.call("p", []).verdict, module.call("p", []).verdict]).toEqual(["true", "true"]);
});

describe("gas", () => {
  test.each(["memory.fill", "memory.copy"])("%s is charged by size, beforehand, without overflow", (op) => {
    const code = (size) => `(${op} (i32.const 0) (i32.const 0) (i32.const ${size}))`;
    expect(gasOf(code(64_000)) - gasOf(code(0))).toBe(64_000 >> instructionPrices.bulkShift);
    expect(run(`${code(-1)} (i32.const 1)`).verdict).toBe("out-of-gas");
    const { exports } = new WebAssembly.Instance(
      new WebAssembly.Module(
        meter(
          wat(`(module (memory (export "m") 1) (data (i32.const 0) "a")
        (func (export "f") (${op} (i32.const 0) (i32.const 1) (i32.const 60000))))`),
        ),
      ),
    );
    exports["proviso.gas"].value = 1000n;
    expect(() => exports.f()).toThrow(WebAssembly.RuntimeError);
    expect(new Uint8Array(exports.m.buffer)[0]).toBe(97);
  });

  test("growth is charged by size, and stops at the cap", () => {
    const grow = (pages) => run(`(i32.ne (memory.grow (i32.const ${pages})) (i32.const -1))`);
    expect(grow(511).gasUsed - grow(1).gasUsed).toBe(510 * instructionPrices.growPage);
    expect([511, 512, 65_536, -1].map((pages) => grow(pages).verdict)).toEqual(["true", "false", "false", "false"]);
  });

  test("a call costs more with more locals", () => {
    const locals = (count) => gasOf("(call 0)", { fields: `(func (local ${times(count, "i64")}))` });
    expect(locals(1001) - locals(1)).toBe(1000 * instructionPrices.slot);
  });

  test.each([
    "unreachable",
    "(drop (i32.load (i32.const -1)))",
    "(drop (i32.div_s (i32.const 1) (i32.const 0)))",
    "(drop (i32.trunc_f32_s (f32.const nan)))",
    "(call_indirect (i32.const 0))",
    "(call $deep)",
    "(call $fail (i32.const 0) (i32.const 0))",
  ])("a long loop that ends in %s pays for the loop", (ending) => {
    const fields = `${HOST_IMPORTS} (table 1 funcref) (func $deep (call $deep))`;
    const [short, long] = [1, 100_001].map((turns) =>
      run(
        `(local $n i32) (local.set $n (i32.const ${turns}))
        (loop (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 1))))) ${ending} (i32.const 1)`,
        { fields },
      ),
    );
    expect([short.verdict, long.verdict]).toEqual(["failed", "failed"]);
    expect(long.gasUsed - short.gasUsed).toBe(100_000 * (5 * instructionPrices.basic + instructionPrices.branch));
  });

  test("the default limit stops an endless loop", () => {
    expect(run("(loop (br 0)) (i32.const 1)")).toEqual({ verdict: "out-of-gas", gasUsed: callLimits.defaultGas });
  });

  test("a large memory pays for its reset, written or not", () => {
    expect(gasOf("", { memory: "17" }) - gasOf("")).toBe(16 * callPrices.resetPage);
  });
});

describe("the stack", () => {
  test("a call may use exactly the limit", () => {
    // 16, three parameters, and one operand.
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(meter(predicateModule("(i32.const 1)"))));
    exports["proviso.stack"].value = callLimits.frameSlots + 4;
    expect(exports.evaluate()).toBe(1);
    exports["proviso.stack"].value--;
    expect(() => exports.evaluate()).toThrow(WebAssembly.RuntimeError);
  });

  test.each(Object.entries(RECURSIONS))("recursion with %s meets the limit", (_, functions) => {
    const outcome = load(recursionModule(functions)).call("endless", []);
    expect(outcome).toMatchObject({ verdict: "failed", reason: "the stack limit was reached" });
  });
});

const state = new proviso.MemoryState(proviso.genesis());
const BLOCK = { height: 1, time: new Date(0) };

function receiptOf(...modules) {
  const expects = proviso.all(...modules.map((wasm) => proviso.call(wasm, "p")));
  const intents = [proviso.intent({ chainId: "c", expiry: 1, salt: new Uint8Array(), expects })];
  return new proviso.Validator({ chainId: "c", workers: 0 }).validate(
    proviso.transaction({ intents, gasLimit: 2e8 }),
    state,
    BLOCK,
  );
}

/** Replaces the engine's instances with what `make` gives. */
function stubInstances(make) {
  const real = WebAssembly;
  const Instance = new Proxy(real.Instance, { construct: (_, args) => make(() => new real.Instance(...args)) });
  vi.stubGlobal("WebAssembly", Object.create(real, { Instance: { value: Instance } }));
}

describe("this machine", () => {
  test("cold, warm and evicted code give one receipt", () => {
    const wasm = predicateModule("(global.get 0)", {
      fields: "(global (mut i32) (i32.const 0)) (func (global.set 0 (i32.const 1))) (start 0)",
    });
    const cold = receiptOf(wasm);
    expect(cold.code).toBe("accepted");
    expect(receiptOf(wasm)).toEqual(cold);
    for (let i = 0; i < 700; i++) load(predicateModule(`(i32.const ${i})`));
    let made = 0;
    stubInstances((make) => ++made && make());
    expect(receiptOf(wasm)).toEqual(cold);
    expect(made).toBe(1);
  });

  test("calls that take turns among more modules than are cached make each instance once", () => {
    const modules = Array.from({ length: 6 }, (_, i) =>
      predicateModule("(i32.const 1)", { memory: "512", names: ["p", `q${i}`] }),
    );
    let made = 0;
    stubInstances((make) => ++made && make());
    expect(receiptOf(...modules, ...modules, ...modules).code).toBe("accepted");
    expect(made).toBe(modules.length);
  });

  test("a module is paid for again only once the transaction has loaded more than it keeps", () => {
    const [atLimit, over] = [0, 1].map((extra) => {
      const modules = Array.from({ length: callLimits.keptModules + extra }, (_, i) =>
        predicateModule("(i32.const 1)", { names: ["p", `q${i}`] }),
      );
      return receiptOf(...modules, modules[0]).gasUsed - receiptOf(...modules).gasUsed;
    });
    expect(atLimit).toBeLessThan(PROFILE.loadPrices.module);
    expect(over - atLimit).toBeGreaterThan(PROFILE.loadPrices.module);
  });

  test("a failure to make an instance throws, and is not remembered", () => {
    const wasm = predicateModule("(i32.eqz (i32.const 0))");
    stubInstances(() => {
      throw new RangeError("out of memory");
    });
    expect(() => receiptOf(wasm)).toThrow("out of memory");
    vi.unstubAllGlobals();
    expect(receiptOf(wasm).code).toBe("accepted");
  });

  test("a growth that the engine refuses throws", () => {
    const wasm = predicateModule("(i32.eq (memory.grow (i32.const 100)) (i32.const -1))");
    const script = `import { load } from "proviso";
      try { console.log(load(Uint8Array.of(${wasm})).call("p", [])); } catch (error) { console.log(String(error)); }`;
    const output = execFileSync(process.execPath, ["--wasm-max-mem-pages=10", "--input-type=module", "-e", script]);
    expect(String(output)).toBe("RangeError: this machine could not grow a predicate's memory\n");
  });

  test("the engine's words for a trap or a bad module stay out of the code and the diff", () => {
    const modules = [predicateModule("unreachable"), predicateModule("(i32.load (i32.const -1))"), Uint8Array.of(1)];
    for (const wasm of modules) expect(receiptOf(wasm)).toMatchObject({ code: "intent-refused", diff: [] });
  });
});

test("the Node and portable platforms hash and sign alike", async () => {
  const platforms = [
    await import("../../dist/runtime/platform/node.js"),
    await import("../../dist/runtime/platform/portable.js"),
  ];
  const [seed, message] = [new Uint8Array(32).fill(9), new Uint8Array(200).fill(1)];
  const [node, portable] = platforms.map((platform) =>
    [platform.sha256(message), platform.publicKeyOf(seed), platform.signEd25519(seed, message)].map((b) => [...b]),
  );
  expect(portable).toEqual(node);
  expect(Object.keys(platforms[1]).sort()).toEqual(Object.keys(platforms[0]).sort());
});
