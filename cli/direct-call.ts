import { isWasm, readVerbatim } from "../client/json/bytes.js";
import { libraryHelp } from "../client/json/library.js";
import { Source } from "../client/json/source.js";
import { readValue, tagOf } from "../client/json/value.js";
import { resolveAlias } from "../client/library/aliases.js";
import { clip, didYouMean, InputError, quote } from "../client/text/index.js";
import { libraryModuleOf } from "../host/library.js";
import { load, oldestProtocolFor } from "../host/load.js";
import { encode } from "../host/value/encode.js";
import { canonicalIfValid } from "../host/value/field.js";
import { Raw, type Value } from "../host/value/types.js";
import type { Verdict } from "../runtime/instance.js";
import { chosenProtocol, NEWEST, PROTOCOLS } from "../runtime/protocol.js";
import { readInput, readOptions } from "./documents.js";
import { growthWarnings } from "./growth.js";
import { type OpenModule, openModule } from "./module.js";

/** What `call` and `profile` make of their command line. */
export interface DirectCall {
  readonly wasm: Uint8Array;
  readonly module: OpenModule;
  readonly name: string;
  readonly args: readonly (Value | undefined)[];
}

export async function readDirectCall(
  file: string,
  written: string,
  texts: readonly string[],
  chosen: number | undefined,
): Promise<DirectCall> {
  const given = texts.map(readArgument);
  const { name, args } = file === "std" ? resolveAlias(written, given) : { name: written, args: given };
  const needs = args.map(oldestReader);
  const least = Math.max(1, ...needs);
  const { wasm, protocol } = file === "std" ? fromLibrary(name, chosen, least) : await fromFile(file, chosen, least);
  const opened = openModule(file, wasm, protocol);
  const unreadable = needs.flatMap((need, i) => (need > protocol ? [tooWide(i, need, protocol)] : []));
  const growth = file === "std" ? [] : growthWarnings(wasm, opened);
  const module = { ...opened, warnings: [...opened.warnings, ...unreadable, ...growth] };
  const { names } = module;
  if (names.includes(name)) return { wasm, module, name, args };
  const help = didYouMean(name, names) ?? `it has ${clip(names.join(", "), 400) || "none"}`;
  throw new InputError({ message: `the module has no predicate ${quote(name)}`, file, help });
}

/** The oldest protocol under which the argument is a value. Bytes that are none under any ask for no protocol. */
function oldestReader(arg: Value | undefined): number {
  const bytes = arg instanceof Raw ? arg.bytes : encode(arg ?? null);
  return PROTOCOLS.find((protocol) => canonicalIfValid(bytes, protocol))?.version ?? 1;
}

function tooWide(index: number, need: number, protocol: number): string {
  return `argument ${index + 1} holds an integer past 64 bits, which is no value under protocol ${protocol}: it needs protocol ${need}`;
}

/** For a call to the library with no protocol chosen: a warning, if the newest build has another verdict. */
export function newerVerdict({ module, name, args }: DirectCall, verdict: Verdict, gasLimit?: number): string[] {
  if (module.protocol === NEWEST.version || verdict === "true" || verdict === "out-of-gas") return [];
  const newest = load(fromLibrary(name, NEWEST.version, 1).wasm, { protocol: NEWEST.version });
  const newer = newest.call(name, args, { gasLimit }).verdict;
  if (newer === verdict || newer === "out-of-gas") return [];
  return [`this is the verdict of protocol ${module.protocol}; with --protocol ${NEWEST.version} it is ${newer}`];
}

interface Code {
  readonly wasm: Uint8Array;
  readonly protocol: number;
}

async function fromFile(file: string, chosen: number | undefined, least: number): Promise<Code> {
  const wasm = await readModule(file);
  return { wasm, protocol: chosen ?? Math.max(oldestProtocolFor(wasm), least) };
}

/** With no protocol, from the oldest whose library has the predicate, but not one before `least`. */
function fromLibrary(name: string, chosen: number | undefined, least: number): Code {
  const oldest = PROTOCOLS.find((protocol) => libraryModuleOf(name, protocol));
  if (!oldest)
    throw new InputError({ message: `the library has no predicate ${quote(name)}`, help: libraryHelp(name) });
  const protocol = chosen ?? Math.max(oldest.version, least);
  const found = libraryModuleOf(name, chosenProtocol(protocol));
  if (found) return { wasm: found.wasm(), protocol };
  const message = `the library of protocol ${protocol} has no predicate ${quote(name)}`;
  throw new InputError({ message, help: `it needs protocol ${oldest.version}` });
}

async function readModule(module: string): Promise<Uint8Array> {
  if (/\.ts$/i.test(module)) {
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
