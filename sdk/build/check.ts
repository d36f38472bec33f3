// TypeScript knows neither AssemblyScript's operators on classes nor its decorators, which libraries are full of. So
// the compiler that builds predicates is also what checks their types.
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Diagnostic, InputError } from "../../client/text/diagnostic.js";
import { fileError } from "../../client/text/file.js";
import { checkFile } from "./compile.js";
import { parseProgram } from "./program.js";
import { isFile, SOURCE, Sources } from "./sources.js";

/** Checks entry files, and the entry files in folders. Returns them, or throws an `InputError` with every error. */
export function check(paths: readonly string[]): string[] {
  const entries = paths.flatMap((path) => (isFile(path) ? [path] : entriesIn(path)));
  const found = new Map<string, Diagnostic>();
  for (const file of entries) {
    try {
      checkFile(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const each of error.diagnostics)
        found.set(`${each.file}:${each.span?.start}:${each.message}`, { ...each, text: textOf(each) });
    }
  }
  if (found.size > 0) throw new InputError([...found.values()]);
  return entries;
}

function textOf({ file, span }: Diagnostic): string | undefined {
  return file !== undefined && span && isFile(file) ? new Sources(file).entry.text : undefined;
}

/** The files that could hold a predicate, and that no other file of the folder imports. */
function entriesIn(folder: string): string[] {
  const all = sourcesIn(folder).map((file) => ({ file, sources: new Sources(file) }));
  const candidates = all.filter(({ sources }) => /\bbool(ean)?\b|\bexport\b.*\bfrom\b/.test(sources.entry.text));
  if (candidates.length === 0) {
    throw new InputError({
      message: "no file here has a predicate",
      file: folder,
      help: "name the folder of your .ts files",
    });
  }
  if (candidates.length > 1) for (const { sources } of candidates) parseProgram(sources).module.dispose();
  const imports = (from: Sources, file: string): boolean =>
    [...from.files.values()].some((read) => read.file === resolve(file));
  const isEntry = (own: (typeof all)[number]): boolean =>
    candidates.every((other) => !imports(other.sources, own.file) || imports(own.sources, other.file));
  return candidates.filter(isEntry).map(({ file }) => file);
}

function sourcesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => name !== "node_modules" && !name.startsWith("."))
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        if (entry.isDirectory()) return sourcesIn(path);
        return SOURCE.test(entry.name) && !/\.(d|bindings|test)\.ts$/i.test(entry.name) ? [path] : [];
      })
      .sort();
  } catch (error) {
    throw fileError("read", folder, error);
  }
}
