// Finds a module whose allocator grows memory on first use, as the stock ones of Rust and C do.
import { startedSandbox } from "../host/load.js";
import type { OpenModule } from "./module.js";

/** Enough to pay for growth in a module of any size that is admitted. */
const PROBE_GAS = 20_000_000;

const GROWS =
  "the module grows its memory even in a call with no params, so each call pays for a new instance, which takes far " +
  "more gas and time than most checks. docs/guides/languages.md shows an allocator that avoids this";

/** The warning for such a module; none for another. Ask before any other call to the module. */
export function growthWarnings(wasm: Uint8Array, module: OpenModule): string[] {
  const [name] = module.names;
  if (name === undefined) return [];
  const instance = startedSandbox(wasm, module.protocol).instance();
  module.call(name, [], { gasLimit: PROBE_GAS });
  return instance.surplus > 0 ? [GROWS] : [];
}
