import { quote } from "./bytes.js";
import { PROFILE } from "./profile.js";
import { AdmissionError } from "./refusal.js";
import { I32, I64 } from "./wasm/cursor.js";
import { Emitter, OP } from "./wasm/emitter.js";
import { Extension } from "./wasm/extension.js";
import { Instrumenter } from "./wasm/instrument.js";
import { EXTERNAL, type Module, SECTION } from "./wasm/module.js";
import { parse } from "./wasm/parse.js";

export const TALLY_PREFIX = "proviso.tally.";

/**
 * Adds gas, a stack limit and canonical NaNs to any module of admitted features. The result exports the budgets that
 * remain as the mutable globals "proviso.gas" (i64) and "proviso.stack" (i32); set both before each call.
 * Throws `AdmissionError` on any other module.
 */
export function meter(wasm: Uint8Array): Uint8Array<ArrayBuffer> {
  return addMetering(parseUnmetered(wasm), false).emit([SECTION.code]);
}

export function parseUnmetered(wasm: Uint8Array): Module {
  if (!(wasm instanceof Uint8Array)) throw new TypeError("a module must be given as a Uint8Array");
  const module = parse(wasm);
  for (const name of module.exports.keys()) {
    if (name.startsWith("proviso.")) {
      throw new AdmissionError("interface", `the export ${quote(name)} is reserved; is the module metered already?`);
    }
  }
  return module;
}

/** The result holds every function's body, in place of the module's code section. */
export function addMetering(module: Module, profiling: boolean): Extension {
  const extension = new Extension(module);
  const counter = (name: string, type: number, initial: number): number => {
    const index = extension.global(type, (out) => out.op(type === I64 ? OP.i64Const : OP.i32Const, initial));
    extension.export(name, EXTERNAL.global, index);
    return index;
  };
  counter("proviso.gas", I64, PROFILE.callLimits.startGas);
  counter("proviso.stack", I32, PROFILE.callLimits.stack);
  const out = new Emitter(4096);
  module.bodies.forEach((body, i) => {
    const tally = profiling ? counter(TALLY_PREFIX + (module.importedFunctions + i), I64, 0) : undefined;
    out.length = 0;
    new Instrumenter(out, module, body, tally).write();
    extension.entry(SECTION.code).sized(out);
  });
  return extension;
}
