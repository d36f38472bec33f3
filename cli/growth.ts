// Finds a module whose allocator grows memory on first use, as the stock ones of Rust and C do.
import { startedSandbox } from "../host/load.js";
import type { Outcome } from "../runtime/instance.js";
import type { OpenModule } from "./module.js";

/** Enough to pay for growth in a module of any size that is admitted. */
const PROBE_GAS = 20_000_000;

const GROWS =
  "the module grows its memory even in a call with no params, so each call pays for a new instance, which takes far " +
  "more gas and time than most checks. Give it an allocator with a fixed heap: docs/guides/languages.md shows one";

/** Makes a call, and tells whether it grew the module's memory. */
export function watchGrowth(
  wasm: Uint8Array,
  { protocol }: OpenModule,
  call: () => Outcome,
): { outcome: Outcome; grew: boolean } {
  const instance = startedSandbox(wasm, protocol).instance();
  return { outcome: call(), grew: instance.grew };
}

/** The warning for such a module; none for another. */
export function growthWarnings(wasm: Uint8Array, module: OpenModule): string[] {
  const [name] = module.names;
  if (name === undefined) return [];
  return watchGrowth(wasm, module, () => module.call(name, [], { gasLimit: PROBE_GAS })).grew ? [GROWS] : [];
}
