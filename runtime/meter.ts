import { AdmissionError } from "./admission-error.js";
import { chosenProtocol, type Protocol } from "./protocol.js";
import { I32, I64 } from "./wasm/cursor.js";
import { Extension } from "./wasm/extension.js";
import { addBodies } from "./wasm/instrument.js";
import { EXTERNAL, type Module } from "./wasm/module.js";
import { parse } from "./wasm/parse.js";

const GAS_EXPORT = "proviso.gas";
const STACK_EXPORT = "proviso.stack";

/**
 * Adds gas, a stack limit and canonical NaNs to any module of admitted features. The result exports the budgets that
 * remain as the mutable globals "proviso.gas" (i64) and "proviso.stack" (i32); set both before each call.
 * The prices are those of `protocol`: 1 unless given. Throws `AdmissionError` on any other module.
 *
 * @example
 * ```ts
 * import { readFileSync } from "node:fs";
 * import { meter } from "proviso/runtime";
 *
 * const { instance } = await WebAssembly.instantiate(meter(readFileSync("program.wasm")));
 * const gas = instance.exports["proviso.gas"] as WebAssembly.Global;
 * gas.value = 1_000_000n;
 * (instance.exports.main as () => void)(); // traps if the gas runs out
 * console.log(1_000_000n - gas.value); // the gas used
 * ```
 */
export function meter(wasm: Uint8Array, options?: { readonly protocol?: number }): Uint8Array<ArrayBuffer> {
  const extension = new Extension(parseUnmetered(wasm, chosenProtocol(options?.protocol)));
  addBudgets(extension);
  addBodies(extension);
  return extension.emit().slice();
}

export function parseUnmetered(wasm: Uint8Array, protocol: Protocol): Module {
  if (!(wasm instanceof Uint8Array)) throw new TypeError("a module must be given as a Uint8Array");
  const module = parse(wasm, protocol);
  const taken = [GAS_EXPORT, STACK_EXPORT].find((name) => module.exports.has(name));
  if (taken) throw new AdmissionError("interface", `the export "${taken}" is reserved; is the module metered already?`);
  return module;
}

/** Adds the two budgets, which must be the first globals added. */
export function addBudgets(extension: Extension): void {
  const { startGas, stack } = extension.module.protocol.callLimits;
  extension.export(GAS_EXPORT, EXTERNAL.global, extension.global(I64, startGas));
  extension.export(STACK_EXPORT, EXTERNAL.global, extension.global(I32, stack));
}
