import { LIBRARY_MODULES, type LibraryModule, libraryModuleOf } from "../../host/library.js";
import { parseManifest } from "../manifest/parse.js";
import { printSignature } from "../manifest/print.js";
import { manifestSection } from "../manifest/section.js";
import { arityOf, type Manifest } from "../manifest/types.js";
import { closest, quote } from "../text/index.js";
import type { Source } from "./source.js";
import type { Node } from "./syntax.js";

const manifests = new Map<LibraryModule, Manifest>();

export function libraryManifest(module: LibraryModule): Manifest {
  const manifest = manifests.get(module) ?? parseManifest(manifestSection(module.wasm()));
  manifests.set(module, manifest);
  return manifest;
}

export function libraryHelp(name: string): string {
  const near = closest(
    name,
    LIBRARY_MODULES.flatMap(({ names }) => names),
  );
  return near ? `did you mean ${quote(near)}?` : "proviso inspect std lists the library's predicates";
}

/** The address for a call that names no code. A wrong count of params is refused: in a guard it locks the account. */
export function libraryCode(source: Source, name: Node, given: number): string {
  const text = source.string(name);
  const module = libraryModuleOf(text);
  if (!module)
    source.fail(name, `the library has no predicate ${quote(text)}, and the call has no "code"`, libraryHelp(text));
  const predicate = libraryManifest(module).predicates[module.names.indexOf(text)];
  const { least, most } = arityOf(predicate.parameters ?? []);
  if (given < least || given > most) {
    const message = `this call has too ${given < least ? "few" : "many"} params`;
    source.fail(name, message, `the predicate is ${printSignature(predicate)}`);
  }
  return module.address;
}
