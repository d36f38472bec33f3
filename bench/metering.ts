import { load } from "proviso";
import { meter } from "proviso/runtime";
import { predicateModule, times } from "../test/wat.js";
import { figure, interleaved, processorTime, type Section } from "./section.js";

const step = (local: string, by: number): string =>
  `(local.tee ${local} (i32.add (local.get ${local}) (i32.const ${by})))`;

/** Runs the body with `local` from `first` up to `end`, at least once. */
function count(local: string, first: string, end: string, by: number, body: string): string {
  return `(local.set ${local} ${first}) (loop ${body} (br_if 0 (i32.lt_u ${step(local, by)} ${end})))`;
}

const upTo = (local: string, end: number, by: number, body: string): string =>
  count(local, "(i32.const 0)", `(i32.const ${end})`, by, body);

/** Each is the body of a function that leaves an `i32`. */
const KERNELS: Record<string, string> = {
  "recursive Fibonacci": "(call $fib (i32.const 27))",
  "FNV-1a over bytes": `${upTo(
    "$i",
    24,
    1,
    upTo(
      "$j",
      65_536,
      1,
      "(local.set $n (i32.mul (i32.xor (local.get $n) (i32.load8_u (local.get $j))) (i32.const 16777619)))",
    ),
  )} (local.get $n)`,
  "sieve of Eratosthenes": `${upTo(
    "$k",
    10,
    1,
    `(memory.fill (i32.const 0) (i32.const 0) (i32.const 65536))
    ${count(
      "$i",
      "(i32.const 2)",
      "(i32.const 32768)",
      1,
      `(if (i32.eqz (i32.load8_u (local.get $i))) (then (local.set $j (i32.shl (local.get $i) (i32.const 1)))
        (loop (i32.store8 (local.get $j) (i32.const 1))
          (br_if 0 (i32.lt_u (local.tee $j (i32.add (local.get $j) (local.get $i))) (i32.const 65536))))))`,
    )}`,
  )} (i32.load (i32.const 1000))`,
  "insertion sort": `${count(
    "$i",
    "(i32.const 4)",
    "(i32.const 8000)",
    4,
    `(local.set $n (i32.add (i32.mul (local.get $n) (i32.const 1664525)) (i32.const 1013904223)))
    (local.set $j (local.get $i))
    (block $placed (loop
      (br_if $placed (i32.le_u (local.tee $k (i32.load (i32.sub (local.get $j) (i32.const 4)))) (local.get $n)))
      (i32.store (local.get $j) (local.get $k)) (br_if 0 ${step("$j", -4)})))
    (i32.store (local.get $j) (local.get $n))`,
  )} (i32.load (i32.const 4))`,
  "float matrix product": `${upTo(
    "$i",
    8 * 88 * 88,
    8 * 88,
    upTo(
      "$j",
      8 * 88,
      8,
      upTo(
        "$k",
        8 * 88,
        8,
        `(local.set $f (f64.add (local.get $f) (f64.mul (f64.load (i32.add (local.get $i) (local.get $k)))
          (f64.load (i32.add (i32.mul (local.get $k) (i32.const 88)) (local.get $j))))))`,
      ),
    ),
  )} (i32.trunc_f64_s (local.get $f))`,
  "64-bit mixing": `(local.set $x (i64.const 1)) ${upTo(
    "$i",
    500_000,
    1,
    times(
      2,
      "(local.set $x (i64.mul (i64.xor (local.get $x) (i64.shr_u (local.get $x) (i64.const 31))) (i64.const 0x2545f4914f6cdd1d)))",
    ),
  )} (i32.wrap_i64 (local.get $x))`,
};

const FUNCTIONS = `(global $result (mut i32) (i32.const 0))
  (func $fib (param $n i32) (result i32) (if (result i32) (i32.lt_u (local.get $n) (i32.const 2)) (then (local.get $n))
    (else (i32.add (call $fib (i32.sub (local.get $n) (i32.const 1))) (call $fib (i32.sub (local.get $n) (i32.const 2)))))))`;
const LOCALS = "(local $i i32) (local $j i32) (local $k i32) (local $n i32) (local $x i64) (local $f f64)";

function runner(wasm: Uint8Array): () => void {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(wasm)));
  const gas = exports["proviso.gas"] as WebAssembly.Global | undefined;
  if (gas) gas.value = 1n << 60n;
  return () => (exports.evaluate as CallableFunction)(0, 0, 0);
}

/** The same kernels plain, after `meter`, and as a predicate, whose writes are also noted for the reset. */
export async function metering(): Promise<Section> {
  const rows = [["Kernel", "plain, ms", "metered ÷ plain", "as a predicate ÷ plain"]];
  const logs = { metered: 0, sandboxed: 0 };
  const kernels = Object.entries(KERNELS);
  for (const [name, code] of kernels) {
    const wasm = predicateModule(`${LOCALS} ${code} (global.set $result) (i32.const 1)`, { fields: FUNCTIONS });
    const module = load(wasm);
    const tasks = {
      plain: runner(wasm),
      metered: runner(meter(wasm)),
      sandboxed: (): void => {
        const { verdict } = module.call("p", [], { gasLimit: 1e12 });
        if (verdict !== "true") throw new Error(`${name} gave ${verdict}`);
      },
    };
    // The engine optimises hot code in the background.
    await interleaved(2, tasks);
    await new Promise((resolve) => setTimeout(resolve, 20));
    const { plain, metered, sandboxed } = await interleaved(15, tasks, true, processorTime);
    logs.metered += Math.log(metered / plain);
    logs.sandboxed += Math.log(sandboxed / plain);
    rows.push([name, figure(plain), figure(metered / plain), figure(sandboxed / plain)]);
  }
  const meteringOverhead = Math.exp(logs.metered / kernels.length);
  const sandboxOverhead = Math.exp(logs.sandboxed / kernels.length);
  rows.push(["geometric mean", "", figure(meteringOverhead), figure(sandboxOverhead)]);
  return { title: "Metering", rows, keys: { meteringOverhead, sandboxOverhead } };
}
