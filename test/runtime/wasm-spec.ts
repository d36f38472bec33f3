/*
 * Runs the WebAssembly test suite on metered modules: npm run test:wasm-spec -- DIRECTORY
 * It needs wabt's wast2json. A module that is refused runs unmetered, for others to link with, and is not counted.
 */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { AdmissionError, meter, PROFILE } from "proviso/runtime";
import { wat } from "../wat.js";

const counts = { assertions: 0, modules: 0, pastTheCap: 0 };
const refused = new Map<string, number>();
const failures: string[] = [];
const INTEGER = { i32: "i32", i64: "i64", f32: "i32", f64: "i64" };

const instantiate = (wasm, imports = {}) => new WebAssembly.Instance(new WebAssembly.Module(wasm), imports).exports;

const SPECTEST = wat(`(module
  ${["", "i32", "i64", "f32", "f64", "i32 f32", "f64 f64"]
    .map((types) => `(func (export "${`print ${types}`.trim().replaceAll(" ", "_")}") (param ${types}))`)
    .join("")}
  (global (export "global_i32") i32 (i32.const 666)) (global (export "global_i64") i64 (i64.const 666))
  (global (export "global_f32") f32 (f32.const 666.6)) (global (export "global_f64") f64 (f64.const 666.6))
  (table (export "table") 10 20 funcref) (memory (export "memory") 1 2))`);

const bridges = new Map<string, WebAssembly.Module>();

/** Calls a function with floats passed as their bits, since JavaScript numbers do not keep a NaN's. */
function callByBits(target, args, results) {
  const [ins, outs] = [args, results].map((values) => values.map(({ type }) => type));
  const cast = (to, from) => (to === from ? "" : `${to}.reinterpret_${from}`);
  const text = `(module (import "m" "f" (func $f (param ${ins.join(" ")}) (result ${outs.join(" ")})))
    (func (export "f") (param ${ins.map((t) => INTEGER[t]).join(" ")}) (result ${outs.map((t) => INTEGER[t]).join(" ")})
      (local ${outs.join(" ")})
      ${ins.map((type, i) => `local.get ${i} ${cast(type, INTEGER[type])}`).join(" ")} call $f
      ${outs.map((_, i) => `local.set ${ins.length + outs.length - 1 - i}`).join(" ")}
      ${outs.map((type, i) => `local.get ${ins.length + i} ${cast(INTEGER[type], type)}`).join(" ")}))`;
  if (!bridges.has(text)) bridges.set(text, new WebAssembly.Module(wat(text)));
  const { f } = new WebAssembly.Instance(bridges.get(text), { m: { f: target } }).exports;
  const returned = f(...args.map(({ type, value }) => (INTEGER[type] === "i64" ? BigInt(value) : Number(value))));
  return [returned ?? []].flat();
}

function expectBits(found, { type, value }) {
  const bits = BigInt.asUintN(Number(type.slice(1)), BigInt(found));
  // Either kind of NaN in the suite must be the positive canonical one here.
  const canonical = type === "f32" ? 0x7fc00000n : 0x7ff8000000000000n;
  assert.equal(bits, value.startsWith("nan:") ? canonical : BigInt(value));
}

class Script {
  imports = { spectest: instantiate(SPECTEST) };
  named = new Map();
  instances = [];

  constructor(readonly directory: string) {}

  /** The metered module, or nothing if it uses a feature or a size that is not admitted. */
  admit(wasm) {
    try {
      const metered = meter(wasm);
      counts.modules++;
      return metered;
    } catch (error) {
      if (!/^(feature|limit)\./.test(error.code)) throw error;
      refused.set(error.code, (refused.get(error.code) ?? 0) + 1);
    }
  }

  act({ action, expected }, exports) {
    for (const instance of this.instances.filter((each) => "proviso.gas" in each)) {
      instance["proviso.gas"].value = 1n << 40n;
      instance["proviso.stack"].value = PROFILE.callLimits.stack;
    }
    const target = exports[action.field];
    return action.type === "get" ? [target.value] : callByBits(target, action.args, expected);
  }

  /** Gives whether an assertion was checked. */
  run(command): boolean {
    const { type } = command;
    if (command.module_type === "text") return false;
    const wasm = command.filename && readFileSync(join(this.directory, command.filename));
    const exports = this.named.get(command.action?.module ?? command.name) ?? this.instances.at(-1);
    if (type === "register") this.imports[command.as] = exports;
    else if (type === "module") {
      this.instances.push(instantiate(this.admit(wasm) ?? wasm, this.imports));
      if (command.name) this.named.set(command.name, this.instances.at(-1));
    } else if (type === "assert_invalid" || type === "assert_malformed") {
      assert.throws(() => meter(wasm), AdmissionError);
      return true;
    } else if (wasm) {
      const metered = this.admit(wasm);
      const error = type === "assert_unlinkable" ? /LinkError|TypeError/ : WebAssembly.RuntimeError;
      assert.throws(() => instantiate(metered ?? wasm, this.imports), error);
      return metered !== undefined;
    } else if ("proviso.gas" in exports) return this.check(command, exports);
    return false;
  }

  check(command, exports): boolean {
    if (command.type === "assert_trap" || command.type === "assert_exhaustion") {
      assert.throws(() => this.act(command, exports), WebAssembly.RuntimeError);
      assert.ok(exports["proviso.gas"].value >= 0n);
      assert.equal(exports["proviso.stack"].value === -1, command.type === "assert_exhaustion");
      return true;
    }
    const results = this.act(command, exports);
    if (command.type === "action") return false;
    // The standard lets any growth fail. The suite expects a few to succeed beyond the cap on memory.
    const { field, args } = command.action;
    const pages = field === "grow" ? Number(args[0]?.value) : 0;
    this.capped ||= pages > PROFILE.moduleLimits.memoryPages && results[0] === -1 && command.expected[0].value < 65536;
    if (this.capped && field === "grow" && results[0] >>> 0 !== Number(command.expected[0].value)) {
      counts.pastTheCap++;
      return false;
    }
    for (const [i, expected] of command.expected.entries()) expectBits(results[i], expected);
    return true;
  }
}

const suite = process.argv[2];
assert.ok(suite, "give the directory that holds the .wast files");
const directory = mkdtempSync(join(tmpdir(), "proviso-wasm-spec-"));
try {
  for (const file of readdirSync(suite).filter((name) => name.endsWith(".wast"))) {
    const json = join(directory, "script.json");
    execFileSync("wast2json", ["--no-check", join(suite, file), "-o", json]);
    const script = new Script(directory);
    for (const command of JSON.parse(readFileSync(json, "utf8")).commands) {
      try {
        if (script.run(command)) counts.assertions++;
      } catch (error) {
        failures.push(`${file}:${command.line}: ${command.type}: ${error.message}`);
      }
    }
  }
} finally {
  rmSync(directory, { recursive: true });
}

for (const failure of failures) console.error(failure);
console.log(`${counts.assertions} assertions ran; ${counts.modules} modules were admitted`);
for (const [code, count] of refused) console.log(`refused for ${code}: ${count} modules`);
if (counts.pastTheCap > 0) console.log(`${counts.pastTheCap} assertions need more memory than the cap allows`);
console.log(`${counts.assertions} passed, ${failures.length} failed`);
process.exitCode = failures.length === 0 && counts.assertions > 0 ? 0 : 1;
