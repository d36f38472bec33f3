import { load } from "proviso";
import { AdmissionError, meter, PROFILE } from "proviso/runtime";
import { describe, expect, test } from "vitest";
import { data, HOST, leb, predicateModule, times, wat, withSection } from "../wat.js";

const LIMITS = PROFILE.moduleLimits;

function refusal(admit, wasm): AdmissionError {
  try {
    admit(wasm);
  } catch (error) {
    if (error instanceof AdmissionError) return error;
    throw error;
  }
  throw new Error("the module was admitted");
}

const text = (fields) =>
  wat(`(module ${fields})`, { threads: true, exceptions: true, tail_call: true, memory64: true });
const repeat = (count, ...bytes) => Array.from({ length: count }, () => bytes).flat();
const sized = (bytes) => [...leb(bytes.length), ...bytes];
const binary = (...sections) =>
  Uint8Array.from([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, ...sections.flatMap(([id, ...rest]) => [id, ...sized(rest)])]);

/** For what the assembler cannot nest or will not write. Each body starts with its locals, and lacks its `end`. */
const functions = (...bodies) =>
  binary(
    [1, 1, 0x60, 0, 0],
    [3, ...leb(bodies.length), ...repeat(bodies.length, 0)],
    [10, ...leb(bodies.length), ...bodies.flatMap((body) => sized([...body, 0x0b]))],
  );

/** 2,000 slots, with the 16 that every edge adds, times the returns and the `end`. */
const complex = (complexity) => [1, ...leb(1984), 0x7f, ...repeat(Math.ceil(complexity / 2000) - 1, 0x0f)];
const quarters = (complexity) => [complexity - 12_000_000, 4_000_000, 4_000_000, 4_000_000];

const OF_SIZE = {
  moduleBytes: (n) => withSection(binary(), "a", new Uint8Array(n - 15)),
  // The memory section holds 3 bytes, and the data section 8 besides the data.
  codeBytes: (n) => binary([5, 1, 0, 16], [11, 1, 0, 0x41, 0, 0x0b, ...sized(Array(n - 11).fill(0))]),
  customSections: (n) => binary(...Array(n).fill([0, 0])),
  types: (n) => text(times(n, "(type (func))")),
  parameters: (n) => text(`(func (param ${times(n, "i32")}))`),
  results: (n) => text(`(func (result ${times(n, "i32")}) unreachable)`),
  imports: (n) => text(times(n, '(import "a" "b" (func))')),
  exports: (n) => text(`(func ${times(n, (i) => `(export "${i}")`)})`),
  nameBytes: (n) => text(`(func (export "${"a".repeat(n)}"))`),
  functions: (n) => functions(...Array(n).fill([0])),
  globals: (n) => text(times(n, "(global i32 (i32.const 0))")),
  tableSize: (n) => text(`(table ${n} funcref)`),
  elementSegments: (n) => text(`(table 1 funcref) (func) ${times(n, "(elem (i32.const 0) 0)")}`),
  dataSegments: (n) => text(`(memory 1) ${times(n, '(data (i32.const 0) "a")')}`),
  memoryPages: (n) => text(`(memory ${n})`),
  functionBytes: (n) => functions([0, ...repeat(n - 2, 0x01)]),
  locals: (n) => functions([2, ...leb(n - 1), 0x7f, 1, 0x7e]),
  blockDepth: (n) => functions([0, ...repeat(n, 0x02, 0x40), ...repeat(n, 0x0b)]),
  loops: (n) => functions([0, ...repeat(n, 0x03, 0x40, 0x0b)]),
  loopDepth: (n) => functions([0, ...repeat(n, 0x03, 0x40), ...repeat(n, 0x0b)]),
  growths: (n) => text(`(memory 1) (func i32.const 0 ${times(n, "memory.grow")} drop)`),
  operands: (n) => functions([0, ...repeat(n, 0x41, 0), ...repeat(n, 0x1a)]),
  branchTargets: (n) => functions([0, 0x41, 0, 0x0e, ...leb(n), ...repeat(n + 1, 0)]),
  functionComplexity: (n) => functions(complex(n)),
  moduleComplexity: (n) => functions(...quarters(n).flatMap((part) => [complex(part / 2), complex(part / 2)])),
  predicates: (n) => predicateModule("i32.const 1", { names: times(n, (i) => `p${i}`).split(" ") }),
};

describe.each(Object.entries(LIMITS))("the limit on %s", (name, most) => {
  const admit = name === "predicates" ? load : (wasm) => new WebAssembly.Module(meter(wasm));
  test("admits a module at it", () => expect(admit(OF_SIZE[name](most))).toBeTruthy());
  test("refuses one over it", () => {
    const { code, message } = refusal(admit, OF_SIZE[name](most + 1));
    expect(code).toBe(`limit.${name}`);
    expect(message).toContain(`is ${most},`);
  });
});

test("counts of locals that wrap are refused", () => {
  const huge = [0xff, 0xff, 0xff, 0xff, 0x0f, 0x7f];
  expect(refusal(meter, functions([2, ...huge, 2, 0x7f])).code).toBe("limit.locals");
  expect(refusal(meter, functions([2, 2, 0x7f, ...huge])).code).toBe("limit.locals");
});

test.each([
  ["simd", text("(func (drop (v128.const i64x2 0 0)))"), "--disable simd"],
  ["threads", text("(memory 1 1 shared)"), "-atomics"],
  ["reference-types", text("(func (param externref))"), "-reference-types"],
  ["reference-types", text("(table 1 funcref) (func (drop (table.size 0)))"), "-reference-types"],
  ["reference-types", text("(table 1 funcref) (table 1 funcref)"), "-reference-types"],
  ["bulk-memory", text('(memory 1) (data "passive")'), "-bulk-memory"],
  ["bulk-memory", text("(table 1 funcref) (func (table.copy (i32.const 0) (i32.const 0) (i32.const 0)))"), "-bulk"],
  ["exceptions", text("(tag)"), "panic=abort"],
  ["tail-call", text("(func return_call 0)"), "-tail-call"],
  ["gc", binary([1, 1, 0x5f, 0]), "--disable gc"],
  ["function-references", functions([0, 0x14, 0]), "--disable gc"],
  ["memory64", text("(memory i64 1)"), "wasm32"],
  ["multi-memory", text("(memory 1) (memory 1)"), "-multimemory"],
  ["extended-const", text("(global i32 (i32.add (i32.const 1) (i32.const 2)))"), "-extended-const"],
  ["custom-page-sizes", binary([5, 1, 8, 1, 0]), "--page-size"],
  ["wide-arithmetic", functions([0, 0xfc, 19]), "-wide-arithmetic"],
  ["component-model", Uint8Array.of(0, 0x61, 0x73, 0x6d, 13, 0, 1, 0), "core module"],
])("%s is refused by name, with the way to turn it off", (feature, wasm, remedy) => {
  const { code, message } = refusal(meter, wasm);
  expect(code).toBe(`feature.${feature}`);
  expect(message).toContain(feature);
  expect(message).toContain(remedy);
});

test("the five-byte table index that Rust and clang give call_indirect is admitted", () => {
  const body = [0, 0x41, 0, 0x11, 0x80, 0x80, 0x80, 0x80, 0, 0x80, 0x80, 0x80, 0x80, 0, 0x0b];
  const wasm = binary([1, 1, 0x60, 0, 0], [3, 1, 0], [4, 1, 0x70, 0, 1], [10, 1, ...sized(body)]);
  expect(WebAssembly.validate(meter(wasm))).toBe(true);
});

test.each([
  ["the gas global", "(func (global.set 0 (i64.const 999)))"],
  ["the stack global", "(func (global.set 1 (i32.const 999)))"],
  ["the gas global in an export", '(export "g" (global 0))'],
  ["the gas local", "(func (local.set 0 (i64.const 999)))"],
  ["the stack local", "(func (param i32) (local.set 3 (i32.const 999)))"],
  ["a function after its own", "(func (call 1))"],
  ["a result that only an added return would excuse", "(func (result i32) (i32.const 1) (i32.const 2))"],
])("a module cannot use %s", (_, fields) => {
  expect(refusal(meter, text(fields)).code).toBe("invalid");
});

test("meter adds two exports and no import, and refuses its own output", () => {
  const metered = meter(text('(import "a" "b" (global i32)) (func (export "proviso.other"))'));
  const compiled = new WebAssembly.Module(metered);
  expect(WebAssembly.Module.imports(compiled)).toHaveLength(1);
  const { exports } = new WebAssembly.Instance(compiled, { a: { b: 1 } });
  expect(Object.keys(exports)).toEqual(["proviso.other", "proviso.gas", "proviso.stack"]);
  expect(refusal(meter, metered).message).toContain("metered already");
  expect(() => meter("text")).toThrow(TypeError);
});

const having = (fields) => predicateModule("i32.const 1", { fields });
const starting = (code, fields = "") => having(`${fields} (func $start ${code}) (start $start)`);

test.each([
  ["an import of WASI", having('(import "wasi_snapshot_preview1" "fd_write" (func))'), "interface"],
  ["a host function of another type", having(`(import ${HOST} "log" (func))`), "interface"],
  ["an imported global", having(`(import ${HOST} "log" (global i32))`), "interface"],
  ["no exports", text(""), "interface"],
  ["two manifests", withSection(having(""), "proviso.manifest", "proviso:predicate@1.0.0"), "manifest"],
  ["a repeated name", predicateModule("i32.const 1", { names: ["a", "a"] }), "manifest"],
  ["data outside memory", having(data(65_536, Uint8Array.of(1))), "start"],
  ["an element outside the table", having("(table 1 funcref) (func) (elem (i32.const -1) 0)"), "start"],
  ["a start function that traps", starting("unreachable"), "start"],
  ["a start function that never ends", starting("(loop (br 0))"), "start"],
  [
    "a start function that calls the host",
    starting("(call 0 (i32.const 0))", `(import ${HOST} "transaction" (func (param i32)))`),
    "start",
  ],
])("a predicate module with %s is refused", (_, wasm, code) => {
  expect(refusal(load, wasm).code).toBe(code);
});
