import { readFileSync } from "node:fs";
import * as compiler from "assemblyscript";
import { LIBRARY } from "./library.js";
import { packageFile } from "./package-file.js";
import { GUEST, type Sources } from "./sources.js";

interface Settings {
  optimizeLevel: number;
  shrinkLevel: number;
  initialMemory: number;
  noAssert: boolean;
}

/** Every module is built with this package's settings, so that its bytes follow from its source alone. */
export const SETTINGS: Settings = JSON.parse(readFileSync(packageFile("asconfig.json"), "utf8")).options;

/** The names by which AssemblyScript's library calls its runtime, and what stands in for each. */
const RUNTIME = {
  __alloc: "allocator/allocate",
  __realloc: "allocator/reallocate",
  __free: "allocator/free",
  __new: "allocator/allocateObject",
  __renew: "allocator/reallocateObject",
  __link: "allocator/link",
  abort: "report/abortCall",
  __same: "equality/same",
  __hashOf: "equality/hashOf",
  __keptKey: "equality/keptKey",
};
const NO_COLLECTOR = 0;

/** Parses the author's files, the guest library and AssemblyScript's own library. */
export function parseProgram(sources: Sources): compiler.Program {
  const options = compiler.newOptions();
  compiler.setRuntime(options, NO_COLLECTOR);
  compiler.setNoAssert(options, SETTINGS.noAssert);
  compiler.setInitialMemory(options, SETTINGS.initialMemory);
  compiler.setOptimizeLevelHints(options, SETTINGS.optimizeLevel, SETTINGS.shrinkLevel);
  for (const [name, target] of Object.entries(RUNTIME)) compiler.addGlobalAlias(options, name, GUEST + target);

  const program = compiler.newProgram(options);
  for (const [name, text] of Object.entries(LIBRARY)) {
    if (!name.includes("/")) compiler.parse(program, text, `~lib/${name}.ts`, false);
  }
  parseImport(program, sources, "~lib/proviso/sdk");
  parseImport(program, sources, `${GUEST}call`);
  // It is no entry to the compiler, which would export its functions from the module.
  compiler.parse(program, sources.entry.text, sources.entry.path, false);
  for (let name = compiler.nextFile(program); name !== null; name = compiler.nextFile(program)) {
    parseImport(program, sources, name);
  }
  return program;
}

function parseImport(program: compiler.Program, sources: Sources, name: string): void {
  const standard = name.slice("~lib/".length);
  if (name.startsWith("~lib/") && Object.hasOwn(LIBRARY, standard)) {
    compiler.parse(program, LIBRARY[standard], `${name}.ts`, false);
    return;
  }
  const importer = compiler.getDependee(program, name);
  const found = sources.find(name, importer);
  const index = found ? undefined : sources.indexOfPackage(name, importer);
  if (index) compiler.parse(program, index, `${name}/index.ts`, false);
  else compiler.parse(program, found?.text ?? null, found?.path ?? `${name}.ts`, false);
}
