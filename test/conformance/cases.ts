/* The vectors that are written in WebAssembly text. Each states its verdict; only its gas is recorded. */
import { createHash } from "node:crypto";
import { generated } from "../runtime/generate.js";
import { data, HOST_IMPORTS, predicateModule, times, wat, withSection } from "../wat.js";
import { SIGNATURES } from "./ed25519.js";
import { RECURSIONS, recursionModule } from "./recursions.js";

export interface Case {
  name: string;
  /** What to call the module, if other cases share it. */
  module?: string;
  wasm: Uint8Array;
  verdict?: string;
  entry?: number;
  input?: Uint8Array;
  gasLimit?: number;
}

export const of = (name, verdict, body, parts = {}): Case => ({ name, verdict, wasm: predicateModule(body, parts) });
export const andTrue = (code) => `${code} (i32.const 1)`;

/** Operands come from mutable globals, and again as constants, which an engine may fold. */
function floats(): Case[] {
  return [32, 64].flatMap((width) => {
    const [f, i, other] = [`f${width}`, `i${width}`, `f${96 - width}`];
    const canonical = width === 32 ? "0x7fc00000" : "0x7ff8000000000000";
    const signalling = width === 32 ? "0xff800001" : "0xfff0000000000001";
    const gives = (name, op, operands, bits, type = f) => {
      const fields = operands.map((value) => `(global (mut ${type}) (${type}.const ${value}))`).join(" ");
      const check = (inputs) => `${inputs.join(" ")} ${op} ${i}.reinterpret_${f} (${i}.const ${bits}) ${i}.eq`;
      const ways = [operands.map((_, n) => `(global.get ${n})`), operands.map((value) => `(${type}.const ${value})`)];
      const body = `${ways.map(check).join(" ")} i32.and`;
      return of(`float: ${f} ${name}`, "true", body, { fields });
    };
    const NAN = "-nan:0x1";
    return [
      gives("0 / 0", `${f}.div`, [0, 0], canonical),
      gives("inf - inf", `${f}.sub`, ["inf", "inf"], canonical),
      gives("sqrt -1", `${f}.sqrt`, [-1], canonical),
      gives("-(0 / 0)", `${f}.div ${f}.neg`, [0, 0], canonical.replace("0x7", "0xf")),
      gives("sqrt (0 / 0)", `${f}.div ${f}.sqrt`, [0, 0], canonical),
      ...["add", "sub", "mul", "div", "min", "max"].map((op) => gives(`${op} NaN`, `${f}.${op}`, [NAN, 1], canonical)),
      ...["ceil", "floor", "trunc", "nearest"].map((op) => gives(`${op} NaN`, `${f}.${op}`, [NAN], canonical)),
      gives("NaN of the other width", `${f}.${width === 32 ? "demote" : "promote"}_${other}`, [NAN], canonical, other),
      gives("keeps a NaN that is only moved", "nop", [NAN], signalling),
      gives("keeps a NaN's payload in abs", `${f}.abs`, [NAN], signalling.replace("0xf", "0x7")),
      gives("keeps subnormals", `${f}.mul`, [width === 32 ? "0x1p-148" : "0x1p-1073", 0.5], 1),
      gives("max of the zeros", `${f}.max`, ["-0", 0], 0),
      gives("rounds half to even", `${f}.nearest`, [0.5], 0),
    ];
  });
}

const TABLE = "(table 2 0xffffffff funcref) (elem (i32.const 0) $f) (func $f (param i32))";
const TRAPS = {
  unreachable: "unreachable",
  "division by zero": "(drop (i64.rem_u (i64.const 1) (i64.const 0)))",
  "division overflow": "(drop (i32.div_s (i32.const 0x80000000) (i32.const -1)))",
  "NaN to integer": "(drop (i32.trunc_f64_s (f64.const nan)))",
  "integer overflow": "(drop (i64.trunc_f32_u (f32.const 1e30)))",
  "unused load past the end": "(drop (i32.load (i32.const 65533)))",
  "store at a wrapping offset": "(i32.store offset=0xffffffff (i32.const 1) (i32.const 0))",
  "fill past the end": "(memory.fill (i32.const 65537) (i32.const 0) (i32.const 0))",
  "copy past the end": "(memory.copy (i32.const 0) (i32.const 1) (i32.const 65536))",
  "call of another type": "(call_indirect (i32.const 0))",
  "call of an empty element": "(call_indirect (i32.const 1))",
  "call past the table": "(call_indirect (i32.const 2))",
};

/** The trap comes in the last of many turns, when the engine may have optimised the loop. */
function traps(): Case[] {
  return Object.entries(TRAPS).map(([name, code]) => {
    const body = `(local $n i32) (loop (if (i32.eq (local.get $n) (i32.const 20000)) (then ${code}))
      (br_if 0 (local.tee $n (i32.add (local.get $n) (i32.const 1)))))`;
    return of(`trap: ${name}`, "failed", andTrue(body), { fields: TABLE });
  });
}

const grows = (pages, result) => `(i32.eq (memory.grow (i32.const ${pages})) (i32.const ${result}))`;
export const host = (name, ...args) => `(call $${name} ${args.map((arg) => `(i32.const ${arg})`).join(" ")})`;
const hosted = (name, verdict, body, fields = "") =>
  of(`host: ${name}`, verdict, body, { fields: HOST_IMPORTS + fields });
const ABC = createHash("sha256").update("abc").digest();

function withAllocator(name, verdict, allocator): Case {
  const wasm = wat(`(module ${HOST_IMPORTS} (memory (export "memory") 1)
    (func (export "cabi_realloc") (param i32 i32 i32) (param $size i32) (result i32) ${allocator})
    (func (export "evaluate") (param i32 i32 i32) (result i32) ${andTrue(host("sha256", 0, 0, 0))}))`);
  const manifest = "proviso:predicate@1.0.0\npredicate p()";
  return { name: `allocator: ${name}`, verdict, wasm: withSection(wasm, "proviso.manifest", manifest) };
}

function signatures(): Case[] {
  // The input is the lengths of the key and the signature, then the key, the signature and a message of one byte.
  const [key, signature] = [0, 1].map((at) => `(i32.load8_u offset=${at} (local.get $call))`);
  const first = "(i32.add (local.get $call) (i32.const 2))";
  const last = "(i32.add (local.get $call) (i32.sub (local.get $length) (i32.const 1)))";
  const body = `(call $verify ${first} ${key} ${last} (i32.const 1) (i32.add ${first} ${key}) ${signature})`;
  const wasm = predicateModule(body, { fields: HOST_IMPORTS });
  return SIGNATURES.map(([name, valid, { key, signature, message }]) => ({
    name: `ed25519: ${name}`,
    module: "ed25519",
    wasm,
    verdict: String(valid),
    input: Uint8Array.of(key.length, signature.length, ...key, ...signature, ...message),
  }));
}

/** A checksum of memory and globals sets the length of a last loop, so that a wrong bit shows in the gas. */
const CHECKSUM = {
  showNaNs: true,
  locals: "(local $at i32) (local $sum i64)",
  finish: `(i64.store32 (i32.const 0) (i64.extend_i32_u (i32.xor (global.get $i32) (i32.reinterpret_f32 (global.get $f32)))))
    (local.set $sum (i64.xor (global.get $i64) (i64.reinterpret_f64 (global.get $f64))))
    (loop (local.set $sum (i64.mul (i64.rotl (i64.add (local.get $sum) (i64.load (local.get $at))) (i64.const 29)) (i64.const 0x2545f4914f6cdd1d)))
      (br_if 0 (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 8))) (i32.const 65536))))
    (local.set $at (i32.add (i32.wrap_i64 (i64.shr_u (local.get $sum) (i64.const 48))) (i32.const 1)))
    (loop (br_if 0 (local.tee $at (i32.sub (local.get $at) (i32.const 1))))) (i32.const 1)`,
};

export const CASES: Case[] = [
  of("verdict: true", "true", "(i32.const 1)"),
  of("verdict: false", "false", "(i32.const 0)"),
  of("verdict: neither", "failed", "(i32.const 2)"),
  ...floats(),
  ...traps(),
  of("gas: an endless loop", "out-of-gas", andTrue("(loop (br 0))")),
  of("gas: a fill of 4 GiB", "out-of-gas", andTrue("(memory.fill (i32.const 0) (i32.const 0) (i32.const -1))")),
  { ...of("gas: none", "out-of-gas", "(i32.const 1)"), gasLimit: 0 },
  { ...of("gas: the most", "true", "(i32.const 1)"), gasLimit: Number.MAX_SAFE_INTEGER },
  of("growth: by nothing", "true", grows(0, 1)),
  of("growth: to the cap", "true", `${grows(511, 1)} ${grows(1, -1)} i32.and`),
  of("growth: past the cap", "true", grows(512, -1), { memory: "1 65536" }),
  of("growth: by 2^32 - 1", "true", grows(-1, -1)),
  of("growth: past the module's maximum", "true", grows(2, -1), { memory: "1 2" }),
  of("growth: gives zeros", "true", "(drop (memory.grow (i32.const 1))) (i64.eqz (i64.load (i32.const 131064)))"),
  of("growth: then a trap", "failed", "(drop (memory.grow (i32.const 1))) unreachable", { fields: TABLE }),
  of("growth: in the start function and again", "true", grows(1, 3), {
    fields: `(func (drop (memory.grow (i32.const 2)))) (start 0) ${data(9, ABC)}`,
  }),
  of(
    "reset: of memory and globals",
    "true",
    `(i32.eqz (i32.or (global.get 0) (i32.load (i32.const 2046))))
    (global.set 0 (i32.const 1)) (i32.store (i32.const 2046) (i32.const -1))`,
    { fields: "(global (mut i32) (i32.const 0))" },
  ),
  hosted(
    "sha256",
    "true",
    `${host("sha256", 0, 3, 8)} (i64.eq (i64.load (i32.load (i32.const 8))) (i64.const ${ABC.readBigInt64LE()}))`,
    '(data (i32.const 0) "abc")',
  ),
  hosted("transaction", "true", `${host("transaction", 8)} (i32.eq (i32.load (i32.const 12)) (i32.const 4))`),
  hosted("proposals", "true", `${host("proposals", 0, 2000, 8)} (i32.load (i32.const 12))`),
  hosted("log and reason", "false", `${times(3, host("log", 0, 5000))} ${host("reason", 65_536, 0)} (i32.const 0)`),
  hosted("fail", "failed", andTrue(host("fail", 0, 7))),
  hosted("a range past the end", "failed", andTrue(host("log", 65_536, 1))),
  hosted("a range that wraps", "failed", andTrue(host("sha256", -1, 2, 0))),
  hosted("a range of 4 GiB", "out-of-gas", andTrue(host("reason", 0, -1))),
  hosted("a signature past the end", "failed", host("verify", 0, 32, 0, 5, 65_500, 64)),
  hosted("an unaligned result", "failed", andTrue(host("sha256", 0, 0, 2))),
  hosted("a result past the end", "failed", andTrue(host("transaction", 65_532))),
  withAllocator("calls the host at first", "failed", andTrue(host("log", 0, 0))),
  withAllocator("calls the host later", "failed", andTrue(`(if (local.get $size) (then ${host("sha256", 0, 0, 0)}))`)),
  withAllocator("points past the end", "failed", "(i32.const 65530)"),
  withAllocator("traps", "failed", andTrue("(if (local.get $size) (then unreachable))")),
  withAllocator("never ends", "out-of-gas", andTrue("(loop (br_if 0 (local.get $size)))")),
  withAllocator("grows", "true", "(i32.shl (memory.grow (i32.const 1)) (i32.const 16))"),
  ...Object.entries(RECURSIONS).flatMap(([name, functions]) => {
    const shared = { module: `stack: ${name}`, wasm: recursionModule(functions), gasLimit: 100_000_000 };
    return [
      { ...shared, name: `stack: ${name}, shallow`, verdict: "true" },
      { ...shared, name: `stack: ${name}, endless`, verdict: "failed", entry: 1 },
    ];
  }),
  ...signatures(),
  ...Array.from({ length: 12 }, (_, seed) => ({ name: `generated: ${seed}`, wasm: generated(seed, CHECKSUM) })),
];
