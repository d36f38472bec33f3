export { AuditError } from "../../client/audit/index.js";

import { fileURLToPath } from "node:url";
import { type LoadedModule, type LoadOptions, load, oldestProtocolFor } from "../../host/load.js";
import type { BuildOptions } from "../build/options.js";
import { cachedBuild } from "./cache.js";

export { RejectedError, type Submission, TestChain, type TestChainOptions, type TestIntent } from "./chain.js";

/** A compiled module, loaded in the sandbox that validators use. */
export interface TestModule extends LoadedModule {
  readonly wasm: Uint8Array;
}

/**
 * Compiles an AssemblyScript file to the bytes that `proviso build` gives, unless it has before, and loads them under
 * `protocol`: the oldest that admits them unless given.
 *
 * @example
 * const module = await compile("assembly/index.ts", { protocol: 2 });
 * module.call("at_most", [7, 10]).verdict; // "true"
 */
export async function compile(file: string | URL, options: BuildOptions & LoadOptions = {}): Promise<TestModule> {
  const { protocol, ...buildOptions } = options;
  const wasm = await cachedBuild(typeof file === "string" ? file : fileURLToPath(file), buildOptions);
  return { ...load(wasm, { protocol: protocol ?? oldestProtocolFor(wasm) }), wasm };
}
