import { MODULES } from "./std/index.js";

/** A module of the standard library. */
export interface LibraryModule {
  /** Where genesis installs it: `/std/1/<topic>`. */
  readonly address: string;
  /** Its predicates, as a call names them. */
  readonly names: readonly string[];
  /** A new copy of its bytes. */
  wasm(): Uint8Array;
}

export const LIBRARY_MODULES: readonly LibraryModule[] = MODULES;

const BY_NAME = new Map(LIBRARY_MODULES.flatMap((module) => module.names.map((name) => [name, module] as const)));

/** The module that holds a predicate, such as `uint_equal`. */
export function libraryModuleOf(name: string): LibraryModule | undefined {
  return BY_NAME.get(name);
}
