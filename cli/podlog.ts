import { readParam } from "../client/json/param.js";
import { type Json, printJson } from "../client/json/print.js";
import { Source } from "../client/json/source.js";
import { writeTree } from "../client/json/tree.js";
import {
  type CheckOptions,
  type CompileOptions,
  check,
  compile,
  fileResolver,
  format,
  type Warning,
} from "../client/podlog/index.js";
import { MAX_FILE_BYTES } from "../client/podlog/limits.js";
import { counted } from "../client/text/count.js";
import { decodeVerbatim, didYouMean, encodeText, InputError, printable, quote } from "../client/text/index.js";
import { account, calldata, height, type Param, proposal, time, toParam } from "../host/param.js";
import { fromHex, toHex } from "../runtime/bytes.js";
import { readOptions } from "./documents.js";
import { exitWithAnswer } from "./exit.js";
import { readBytes, readText, recordInput, refuseToReplace, writeFile } from "./files.js";
import { type OutputOptions, print } from "./output.js";
import type { CompileFlags, LinkFlags } from "./podlog-options.js";

export interface FormatFlags extends OutputOptions {
  write?: boolean;
  check?: boolean;
}

const SHORTHANDS = new Map<string, (rest: string) => Param | undefined>([
  ["account", account],
  ["proposal", proposal],
  ["calldata", calldata],
  ["block", (part) => (part === "time" ? time() : part === "height" ? height() : undefined)],
]);

export function readProgram(file: string): string {
  recordInput(file);
  return readText(file, MAX_FILE_BYTES);
}

export function printNotes(notes: readonly Warning[]): void {
  for (const { text } of notes) process.stderr.write(`${text}\n\n`);
}

export function checkFiles(files: string[], flags: LinkFlags): void {
  const results = eachFile(files, (file) => ({ file, ...check(readProgram(file), checkOptions(file, flags)) }));
  if (!flags.json) printNotes(results.flatMap(({ warnings }) => warnings));
  const data = results.map(({ file, hash, predicates, variables, warnings }) => ({
    file,
    hash,
    predicates: predicates.map(({ name, parameters, id }) => ({ name, parameters, id: `0x${toHex(id)}` })),
    variables,
    warnings: warningsJson(warnings),
  }));
  const lines = results.map(({ file, hash, predicates, variables }) => {
    return `${printable(file)}: ok, ${counted(predicates.length, "predicate")}${variables ? " and a request" : ""}, hash ${hash}`;
  });
  print(flags, data.length === 1 ? data[0] : data, () => lines.join("\n"));
}

export function compileFile(file: string, flags: CompileFlags & { output?: string }): void {
  const { tree, witnesses, warnings } = compile(readProgram(file), compileOptions(file, flags));
  const { output } = flags;
  const json = writeTree(tree);
  if (output !== undefined) {
    refuseToReplace(output);
    writeFile(output, `${printJson(json)}\n`);
  }
  if (!flags.json) {
    printNotes(warnings);
    const listed = witnesses.slice(0, 20).join(", ") + (witnesses.length > 20 ? ", ..." : "");
    if (listed) process.stderr.write(`witnesses, which the solver chooses: ${printable(listed)}\n`);
  }
  const data = { tree: json, witnesses, warnings: warningsJson(warnings) };
  print(flags, data, () => (output === undefined ? printJson(json) : `wrote ${printable(output)}`));
}

export function formatFiles(files: string[], flags: FormatFlags): void {
  const usage = (message: string): InputError => new InputError({ message, help: "see proviso podlog fmt --help" });
  if (flags.write && flags.check) throw usage("--write and --check do not go together");
  if (flags.write && files.includes("-")) throw usage("standard input cannot be rewritten");
  if (!flags.write && !flags.check && files.length > 1) throw usage("several files need --write or --check");
  const results = eachFile(files, (file) => {
    const { text, encoding } = decodeVerbatim(readBytes(file, MAX_FILE_BYTES), file);
    const formatted = format(text, { file });
    const own = formatted.replaceAll("\n", /\r\n?|\n/.exec(text)?.[0] ?? "\n");
    return { file, formatted, changed: own !== text, bytes: encodeText(own, encoding) };
  });
  const changed = results.filter((result) => result.changed);
  if (flags.write) for (const { file, bytes } of changed) writeFile(file, bytes);
  if (flags.check) exitWithAnswer(changed.length === 0);
  const [{ formatted }] = results;
  if (flags.write || flags.check) {
    const lines = changed.map(({ file }) => `${flags.write ? "formatted" : "would format"} ${printable(file)}`);
    print(flags, { changed: changed.map(({ file }) => file) }, () => lines.join("\n"));
  } else {
    // A pipe or a file must get the text exactly; a terminal must not obey what a comment holds.
    const shown = process.stdout.isTTY ? formatted.replace(/[^\n\t]+/g, printable) : formatted;
    print(flags, { text: formatted }, () => shown.replace(/\n$/, ""));
  }
}

/** Goes on after a bad file, so that one run shows the faults of all. */
function eachFile<T>(files: readonly string[], read: (file: string) => T): T[] {
  const errors: InputError[] = [];
  const results = files.flatMap((file) => {
    try {
      return [read(file)];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(error);
      return [];
    }
  });
  if (errors.length === 0) return results;
  const joined = new InputError(errors.flatMap(({ diagnostics }) => diagnostics));
  joined.message = errors.map(({ message }) => message).join("\n\n");
  throw joined;
}

function warningsJson(warnings: readonly Warning[]): Json {
  return warnings.map(({ message, file, line, column, help }) => ({ message, file, line, column, help }));
}

function checkOptions(file: string, { module = [], containerOrder }: LinkFlags): CheckOptions {
  const find = fileResolver({ hashes: Object.fromEntries(module.map((text) => split(text, "--module", "HASH=FILE"))) });
  const resolve: CheckOptions["resolve"] = (specifier, importer) => {
    const found = find(specifier, importer);
    if (found?.file) recordInput(found.file);
    return found;
  };
  return { file, resolve, containerOrder };
}

export function compileOptions(file: string, flags: CompileFlags): CompileOptions {
  const { entry, depth, prefix } = flags;
  const bind = new Map<string, Param>();
  for (const [name, text] of (flags.bind ?? []).map((each) => split(each, "--bind", "NAME=PARAM"))) {
    if (bind.has(name))
      throw new InputError({ message: `${quote(name)} is bound twice`, help: "keep one --bind for it" });
    bind.set(name, readBinding(name, text));
  }
  return { ...checkOptions(file, flags), bind: Object.fromEntries(bind), entry, depth, prefix };
}

function split(text: string, flag: string, form: string): [string, string] {
  const at = text.indexOf("=");
  if (at > 0) return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
  throw new InputError({ message: `${flag} ${quote(text)} is not ${form}`, help: `write ${flag} ${form}` });
}

function readBinding(name: string, text: string): Param {
  const bytes = /^0x/i.test(text) ? fromHex(text.slice(2).toLowerCase()) : undefined;
  if (bytes) return toParam(bytes);
  if (/^(true|false|null)$|^[^a-z/]/i.test(text)) {
    const source = new Source(text, readOptions(`--bind ${name}`));
    return readParam(source, source.root);
  }
  const [, kind = "", rest = ""] = /^(\w+):(.*)$/s.exec(text) ?? [];
  let help = didYouMean(
    kind,
    [...SHORTHANDS.keys()].filter((known) => known !== kind),
  );
  try {
    const param = SHORTHANDS.get(kind)?.(rest);
    if (param) return param;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    help = error.message;
  }
  if (text.endsWith(".key")) help ??= `for its public key, write '${name}={ "$publicKey": ${quote(text)} }'`;
  help ??= `write JSON, such as '${name}="text"', or account:ADDRESS, proposal:ADDRESS, calldata:KEY, block:time or block:height`;
  throw new InputError({ message: `cannot bind ${name} to ${quote(text)}`, help });
}
