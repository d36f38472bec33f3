import { AdmissionError, meter, PROFILE } from "proviso/runtime";
import { expect, test } from "vitest";
import { Output } from "../../dist/runtime/output.js";
import { PROTOCOL_1 } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";
import { generated, seeded } from "./generate.js";

/** Raise it for a longer search. */
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const PROGRAMS = Array.from({ length: 120 * SCALE }, (_, seed) => generated(seed));
const BUDGET = 1n << 40n;

function run(wasm, input, gas = BUDGET) {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm));
  const counter = exports["proviso.gas"] ?? {};
  counter.value = gas;
  let trap = "";
  try {
    exports.evaluate(input, 0, 0);
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    trap = error.message;
  }
  const globals = ["i32", "i64", "f32", "f64", "work"].map((name) => exports[name].value);
  const memory = Buffer.from(exports.memory.buffer);
  return { trap, globals, memory, left: counter.value, stack: exports["proviso.stack"]?.value };
}

test("a metered program does what the plain one does, and pays for the path that it takes", () => {
  const endings = new Set();
  PROGRAMS.forEach((wasm, seed) => {
    const metered = meter(wasm);
    const [plain, found] = [run(wasm, seed), run(metered, seed)];
    expect([found.trap, found.globals], `seed ${seed}`).toEqual([plain.trap, plain.globals]);
    expect(found.memory.equals(plain.memory), `seed ${seed}`).toBe(true);
    const used = BUDGET - found.left;
    expect(used, `seed ${seed}`).toBeGreaterThanOrEqual(found.globals[4]);
    if (!found.trap) expect(found.stack).toBe(PROFILE.callLimits.stack);
    expect(run(metered, seed, used)).toMatchObject({ trap: plain.trap, left: 0n });
    expect(run(metered, seed, used - 1n).left).toBeLessThan(0n);
    endings.add(plain.trap);
  });
  expect([...endings]).toEqual(expect.arrayContaining(["", "memory access out of bounds"]));
});

test("a reused instance ends each call with the memory and gas of a new one", () => {
  PROGRAMS.forEach((wasm, seed) => {
    const sandbox = new Sandbox(wasm, PROTOCOL_1);
    for (const entry of [seed, 0, -1]) {
      const { memory } = sandbox.instance().exports;
      const outcome = sandbox.call(entry, new Output(), 1e12);
      expect(Buffer.from(memory.buffer).equals(run(meter(wasm), entry).memory), `seed ${seed}`).toBe(true);
      if (entry === -1) expect(outcome).toEqual(new Sandbox(wasm, PROTOCOL_1).call(entry, new Output(), 1e12));
    }
  });
});

function mutate(wasm, random) {
  const bytes = Array.from(wasm);
  for (let edits = 1 + random(2); edits > 0; edits--) {
    // The sections that declare things are short, and come first.
    const at = random(random(3) === 0 ? 220 : bytes.length);
    const edit = random(10);
    if (edit < 4) bytes[at] = random(256);
    else if (edit < 6) bytes[at] ^= 1 << random(8);
    else if (edit < 8) bytes[at] = bytes[random(bytes.length)];
    else if (edit < 9) bytes.splice(at, 5, 0xff, 0xff, 0xff, 0xff, 0x0f);
    else bytes.splice(at, random(3), ...bytes.slice(random(at), at).slice(0, random(3)));
  }
  return Uint8Array.from(bytes);
}

test("mutated bytes are refused or give a valid module, and the engine agrees on which are valid", () => {
  const random = seeded(1);
  const small = PROGRAMS.toSorted((a, b) => a.length - b.length).slice(0, 20 * SCALE);
  let admitted = 0;
  for (let round = 0; round < 2500 * SCALE; round++) {
    const wasm = mutate(small[round % small.length], random);
    let metered: Uint8Array;
    try {
      metered = meter(wasm);
    } catch (error) {
      if (!(error instanceof AdmissionError)) throw error;
      // An engine may accept more, since it has later features: but not much more.
      if (error.code === "invalid" && !/constant|table|flags/.test(error.message)) {
        expect(WebAssembly.validate(wasm), `round ${round}: ${error.message}`).toBe(false);
      }
      continue;
    }
    admitted++;
    expect([WebAssembly.validate(wasm), WebAssembly.validate(metered)], `round ${round}`).toEqual([true, true]);
  }
  expect(admitted).toBeGreaterThan(100);
});
