import { bindings } from "./bindings.js";
import type { BuildOptions } from "./options.js";

export { InputError } from "../../client/text/diagnostic.js";

export type { BuildOptions };

export interface Build {
  readonly wasm: Uint8Array;
  /** The text of a TypeScript file with a typed builder for each predicate. */
  readonly bindings: string;
  /** The files that were read, by absolute path. */
  readonly files: readonly string[];
}

/**
 * Compiles an AssemblyScript file to a predicate module. Rejects with an `InputError` that shows every error found.
 *
 * @example
 * const { wasm } = await build("assembly/index.ts");
 * load(wasm, { protocol: 2 }).call("at_most", [7, 10]).verdict; // "true"
 */
export async function build(file: string, options: BuildOptions = {}): Promise<Build> {
  const { compile } = await import("./compile.js");
  const { wasm, manifest, sources } = compile(file, options);
  return { wasm, bindings: bindings(manifest, wasm), files: [...sources.files.values()].map((input) => input.file) };
}
