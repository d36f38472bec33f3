import { isWasm, readVerbatim } from "../client/json/bytes.js";
import { libraryHelp } from "../client/json/library.js";
import { Source } from "../client/json/source.js";
import { readValue, tagOf } from "../client/json/value.js";
import { resolveAlias } from "../client/library/aliases.js";
import { clip, didYouMean, InputError, quote } from "../client/text/index.js";
import { libraryModuleOf } from "../host/library.js";
import { load } from "../host/load.js";
import { Raw, type Value } from "../host/value/types.js";
import { AdmissionError } from "../runtime/admission-error.js";
import { readInput, readOptions } from "./documents.js";

/** What `call` and `profile` make of their command line. */
export interface DirectCall {
  readonly wasm: Uint8Array;
  readonly name: string;
  readonly args: readonly (Value | undefined)[];
}

export async function readDirectCall(module: string, written: string, texts: readonly string[]): Promise<DirectCall> {
  const given = texts.map(readArgument);
  const { name, args } = module === "std" ? resolveAlias(written, given) : { name: written, args: given };
  const wasm = await readModule(module, name);
  let names: readonly string[];
  try {
    names = load(wasm).names;
  } catch (error) {
    if (!(error instanceof AdmissionError)) throw error;
    throw new InputError({ message: error.message, file: module });
  }
  if (names.includes(name)) return { wasm, name, args };
  const help = didYouMean(name, names) ?? `it has ${clip(names.join(", "), 400) || "none"}`;
  throw new InputError({ message: `the module has no predicate ${quote(name)}`, file: module, help });
}

async function readModule(module: string, name: string): Promise<Uint8Array> {
  if (module === "std") {
    const found = libraryModuleOf(name);
    if (found) return found.wasm();
    throw new InputError({ message: `the library has no predicate ${quote(name)}`, help: libraryHelp(name) });
  }
  if (module.endsWith(".ts")) {
    const { build } = await import("../sdk/build/index.js");
    return (await build(module, { names: true })).wasm;
  }
  const wasm = readInput(module);
  if (isWasm(wasm)) return wasm;
  const help = "give a .wasm file, its .ts source, or std";
  throw new InputError({ message: "this is not a WebAssembly module", file: module, help });
}

function readArgument(text: string, index: number): Value | undefined {
  const file = `argument ${index + 1}`;
  if (/^[A-Za-z/][^"]*$/.test(text) && !/^(true|false|null)\s*$|^\/[/*]/.test(text)) {
    const help = `a string needs double quotes that the shell leaves alone: '${quote(text)}'`;
    throw new InputError({ message: `${file} is not JSON`, help });
  }
  const source = new Source(text, readOptions(file));
  const tagged = tagOf(source.root);
  if (tagged && /^\$(account|proposal|calldata|block)$/.test(tagged.tag.value)) {
    const help = "pass the value itself, or put the call in a guard or an intent and run proviso validate";
    source.fail(tagged.tag, `a direct call has no transaction, so nothing resolves ${quote(tagged.tag.value)}`, help);
  }
  if (tagged?.tag.value === "$missing") {
    return tagged.content.value === true ? undefined : source.fail(tagged.content, "expected true");
  }
  const verbatim = readVerbatim(source, source.root);
  return verbatim ? new Raw(verbatim) : readValue(source, source.root);
}
