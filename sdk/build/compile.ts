import * as compiler from "assemblyscript";
import { printManifest } from "../../client/manifest/print.js";
import type { Manifest } from "../../client/manifest/types.js";
import { InputError } from "../../client/text/diagnostic.js";
import { load, oldestProtocolFor } from "../../host/load.js";
import { AdmissionError } from "../../runtime/admission-error.js";
import { analyse } from "./analyse.js";
import type { BuildOptions } from "./options.js";
import { blameTransforms, inputError, Problem, takeProblems } from "./problems.js";
import { parseProgram, SETTINGS } from "./program.js";
import { checksOverflow } from "./project-settings.js";
import { ReflectionCompiler } from "./reflection-compiler.js";
import { SOURCE, Sources } from "./sources.js";
import { transform } from "./transform.js";

/** In Binaryen's expressions. */
const INLINED_SIZE = 20;

export interface Compiled {
  readonly wasm: Uint8Array;
  readonly manifest: Manifest;
  /** Everything that was read, the guest library included. */
  readonly sources: Sources;
}

export function compile(file: string, options: BuildOptions = {}): Compiled {
  return translate(file, options, (module, manifest, sources) => {
    const wasm = emit(module, manifest, options.names === true);
    const problems = admissionProblems(wasm);
    if (problems.length > 0) throw inputError(problems, sources);
    return { wasm, manifest, sources };
  });
}

/** Throws the errors that the author's text has. It skips optimising, which is most of a build's time. */
export function checkFile(file: string): void {
  translate(file, {}, () => undefined);
}

/** The module lasts only as long as `finish` runs. */
function translate<T>(
  file: string,
  options: BuildOptions,
  finish: (module: compiler.Module, manifest: Manifest, sources: Sources) => T,
): T {
  if (!SOURCE.test(file)) {
    throw new InputError({ message: `${file} is not AssemblyScript source`, help: "give a file that ends in .ts" });
  }
  const sources = new Sources(file, options.source);
  const settings = { ...options, overflowChecks: checksOverflow(file, options) };
  const programs: compiler.Program[] = [];
  const check = (problems: readonly Problem[]): void => {
    if (problems.length > 0) throw inputError(blameTransforms(problems, programs[0], sources), sources);
  };
  try {
    const draft = parseProgram(sources);
    programs.push(draft);
    check(takeProblems(draft));
    compiler.initializeProgram(draft);
    check(takeProblems(draft));
    const analysis = analyse(draft, sources);
    // The predicates that are sound are compiled even so, to report their errors in the same run.
    const early = [...analysis.problems, ...takeProblems(draft)];
    if (analysis.predicates.length === 0) check(early);

    const program = parseProgram(sources);
    programs.push(program);
    const author = new ReflectionCompiler(program, transform(program, analysis, sources), sources, settings);
    const module = author.tryCompile();
    check([...early, ...author.problems, ...takeProblems(program)]);

    const enums = [...analysis.enums].map(([internal, name]) => ({ name, members: author.enums.get(internal) ?? [] }));
    return finish(module as compiler.Module, { ...analysis.manifest, enums }, sources);
  } finally {
    for (const { module } of programs) module.dispose();
  }
}

function emit(module: compiler.Module, manifest: Manifest, names: boolean): Uint8Array {
  if (!module.validate()) throw new Error("AssemblyScript produced an invalid module");
  module.removeExport("__setArgumentsLength");
  limitInlining(module);
  module.optimize(SETTINGS.optimizeLevel, SETTINGS.shrinkLevel, false, false);
  module.addCustomSection("proviso.manifest", new TextEncoder().encode(printManifest(manifest)));
  module.setDebugInfo(names);
  return new Uint8Array(module.toBinary().output);
}

/**
 * A function pays for its dearest path on entry, so a rare path that is inlined makes the common one dear. `optimize`
 * sets the limits itself, just before it runs the passes.
 */
function limitInlining(module: compiler.Module): void {
  for (const setter of ["setFlexibleInlineMaxSize", "setOneCallerInlineMaxSize"] as const) {
    const set = module[setter].bind(module);
    module[setter] = (): void => set(INLINED_SIZE);
  }
}

function admissionProblems(wasm: Uint8Array): Problem[] {
  try {
    load(wasm, { protocol: oldestProtocolFor(wasm) });
    return [];
  } catch (error) {
    if (!(error instanceof AdmissionError)) throw error;
    const help = "code at the top level of a file must be short, and cannot fail, log or hash: move it into a function";
    const message = `validators would refuse the module: ${error.message}`;
    return [new Problem(message, null, error.code === "start" ? help : undefined)];
  }
}
