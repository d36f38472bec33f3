import { NEWEST, type Protocol, perProtocol } from "../runtime/protocol.js";
import { MODULES as FIRST_BUILD } from "./std/modules-1.js";
import { MODULES as SECOND_BUILD } from "./std/modules-2.js";

/** A module of the standard library. */
export interface LibraryModule {
  /** Where genesis installs it: `/std/1/<topic>`. */
  readonly address: string;
  /** Its predicates, as a call names them. */
  readonly names: readonly string[];
  /** A new copy of its bytes. */
  wasm(): Uint8Array;
}

const BUILDS = [FIRST_BUILD, SECOND_BUILD];

/** The modules that a protocol keeps below `/std/1`. */
export const libraryOf: (protocol: Protocol) => readonly LibraryModule[] = perProtocol(({ library }) =>
  BUILDS[library - 1].map(({ address, names, base64 }) => ({ address, names, wasm: () => fromBase64(base64) })),
);

/** The newest protocol's, for tools. It has every predicate of the earlier ones, at the same address. */
export const LIBRARY_MODULES: readonly LibraryModule[] = libraryOf(NEWEST);

const byName = perProtocol(
  (protocol) => new Map(libraryOf(protocol).flatMap((module) => module.names.map((name) => [name, module] as const))),
);

/** The module that holds a predicate, such as `uint_equal`. */
export function libraryModuleOf(name: string, protocol: Protocol = NEWEST): LibraryModule | undefined {
  return byName(protocol).get(name);
}

function fromBase64(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
