import { AdmissionError } from "./admission-error.js";
import { TALLY_PREFIX } from "./harness.js";
import type { Context } from "./host-functions.js";
import type { Outcome } from "./instance.js";
import type { Output } from "./output.js";
import { Sandbox } from "./sandbox.js";
import { Cursor } from "./wasm/cursor.js";
import { parse } from "./wasm/parse.js";

export interface GasProfile {
  readonly outcome: Outcome;
  /** Each function's own gas, dearest first. A name comes from the module's name section, if it has one. */
  readonly functions: readonly { readonly index: number; readonly name: string | undefined; readonly gas: number }[];
  /** The rest: the reset, bytes passed, host functions, and traps. */
  readonly hostGas: number;
}

/** Runs one call on a copy of the module that tallies gas by function. The outcome is that of an ordinary call. */
export function profileCall(plain: Sandbox, entry: number, input: Output, limit: number, context: Context): GasProfile {
  const sandbox = new Sandbox(plain.bytes, plain.protocol, { profiling: true });
  const tallies = Object.entries(sandbox.instance().exports).filter(([name]) => name.startsWith(TALLY_PREFIX));
  for (const [, tally] of tallies) tally.value = 0n;
  const outcome = sandbox.call(entry, input, limit, context);
  const names = functionNames(plain);
  const functions = tallies
    .map(([name, tally]) => ({ index: Number(name.slice(TALLY_PREFIX.length)), gas: Number(tally.value) }))
    .filter(({ gas }) => gas > 0)
    .map(({ index, gas }) => ({ index, name: names.get(index), gas }))
    .sort((a, b) => b.gas - a.gas);
  // The charge that runs out of gas is tallied in full, though only part of it was there to pay.
  const hostGas = Math.max(0, outcome.gasUsed - functions.reduce((sum, { gas }) => sum + gas, 0));
  return { outcome, functions, hostGas };
}

function functionNames({ bytes: wasm, protocol }: Sandbox): Map<number, string> {
  const names = new Map<number, string>();
  const section = parse(wasm, protocol).sections.find(({ name }) => name === "name");
  const cursor = new Cursor(wasm, section?.payload ?? 0, section?.end ?? 0, "the name section", protocol);
  try {
    while (cursor.at < cursor.end) {
      const id = cursor.byte();
      const part = cursor.range("the name section");
      if (id === 1) for (let left = part.u32(); left > 0; left--) names.set(part.u32(), part.name());
    }
  } catch (error) {
    // A broken name section does not make a module invalid.
    if (!(error instanceof AdmissionError)) throw error;
  }
  return names;
}
