import { fileURLToPath } from "node:url";
import { type LoadedModule, load } from "../../host/load.js";
import type { BuildOptions } from "../build/options.js";
import { cachedBuild } from "./cache.js";

export { RejectedError, type Submission, TestChain, type TestChainOptions, type TestIntent } from "./chain.js";

/** A compiled module, loaded in the sandbox that validators use. */
export interface TestModule extends LoadedModule {
  readonly wasm: Uint8Array;
}

/** Compiles an AssemblyScript file to the bytes that `proviso build` gives, unless it has before, and loads them. */
export async function compile(file: string | URL, options: BuildOptions = {}): Promise<TestModule> {
  const wasm = await cachedBuild(typeof file === "string" ? file : fileURLToPath(file), options);
  return { ...load(wasm), wasm };
}
