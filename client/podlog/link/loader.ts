import { sha256 } from "#platform";
import { isAddress, notAnAddress } from "../../../host/address.js";
import { load, oldestProtocolFor } from "../../../host/load.js";
import type { Param } from "../../../host/param.js";
import type { Code } from "../../../host/tree.js";
import { AdmissionError } from "../../../runtime/admission-error.js";
import { toHex } from "../../../runtime/bytes.js";
import { counted } from "../../text/count.js";
import { decodeText, didYouMean, InputError, quote } from "../../text/index.js";
import { type Signature, signatureIn } from "../library.js";
import { MAX_MODULES } from "../limits.js";
import { Source } from "../source.js";
import type { Item, Origin } from "../syntax/ast.js";
import { parse } from "../syntax/parser.js";
import { contentHash } from "./identity.js";
import { Module, type Unresolved } from "./module.js";

/** A Podlog module's text or bytes, or a WebAssembly module's bytes. */
export interface Resolved {
  readonly content: string | Uint8Array;
  /** For diagnostics, and as the `importer` of its own imports. */
  readonly file?: string;
  /** The hash that was asked for is another system's name for this content, and is not checked against it. */
  readonly foreign?: boolean;
}

/** `specifier` is a path as written, or a hash: `0x` and lowercase hex digits. */
export type Resolver = (specifier: string, importer: string | undefined) => Resolved | undefined;

/** The values in a template, and where each stands in the text: its start, and its end. */
export interface Holes {
  readonly params: readonly Param[];
  readonly spans: ReadonlyMap<number, number>;
}

export const NO_HOLES: Holes = { params: [], spans: new Map() };
export const UNRESOLVED_HELP =
  "put the file beside this one, or map the hash to it with --module HASH=FILE or `hashes`";

type Link = (module: Module, items: readonly Item[], holes: Holes) => void;

/** Fetches and parses each file of a program once. */
export class Loader {
  /** The first is the program's own file. */
  readonly modules: Module[] = [];
  private readonly byFile = new Map<string, Module>();
  private readonly open = new Set<Module>();
  private readonly importsFiles = new Set<Module>();
  private readonly fetched = new Map<string, Resolved | undefined>();
  private readonly hashes = new Map<Uint8Array, string>();

  constructor(
    private readonly resolve: Resolver | undefined,
    private readonly link: Link,
  ) {}

  read(source: Source, holes: Holes = NO_HOLES, key: string | undefined = source.file): Module {
    const { items, tokens } = parse(source, holes.spans);
    const module = new Module(
      source,
      contentHash(tokens),
      tokens.some(({ kind }) => kind === "variable"),
    );
    const placed = new Set(tokens.filter(({ kind }) => kind === "hole").map(({ start }) => start));
    for (const [start, end] of holes.spans) {
      if (placed.has(start)) continue;
      const help = "interpolate a whole value: build the string first";
      source.error({ start, end }, "a value cannot be interpolated inside a string or a comment", help);
    }
    this.modules.push(module);
    if (key !== undefined) this.byFile.set(key, module);
    this.open.add(module);
    this.link(module, items, holes);
    this.open.delete(module);
    source.throwIfWrong();
    return module;
  }

  module(importer: Module, origin: Origin): Module | Unresolved {
    const fail = (message: string, help: string): Unresolved => this.fail(importer, origin, message, help);
    if (origin.kind === "hole") return fail("a module cannot be interpolated", "import it by file or by hash");
    const found = this.fetch(importer, origin);
    if ("kind" in found) return found;
    const { content, file, foreign } = found;
    const key = file ?? origin.text;
    if (!this.byFile.has(key) && this.modules.length > MAX_MODULES) {
      throw importer.source.refusal(origin, `the program imports more than ${MAX_MODULES} files`);
    }
    const module =
      this.byFile.get(key) ??
      this.read(new Source(typeof content === "string" ? content : decodeText(content, key), key), NO_HOLES, key);
    if (this.open.has(module)) return fail("this import leads back here", "move what both files need into a third");
    if (origin.kind === "file" || foreign) return module;
    if (module.hash !== origin.text) return fail(`${key} has another hash`, `its hash is ${module.hash}`);
    if (!this.importsFiles.has(module)) return module;
    return fail(`${key} imports by file name, so its hash does not fix its meaning`, "let it import by hash too");
  }

  /** The code of `use intro`: a module to embed, or the address of one. */
  code(importer: Module, item: Item & { kind: "intro" }, interpolated: unknown): Code | Unresolved {
    const { origin, name, parameters } = item;
    const fail = (message: string, help: string): Unresolved => this.fail(importer, origin, message, help);
    const given = origin.kind === "hole" ? interpolated : origin.text;
    if (typeof given === "string" && origin.kind !== "hash" && (origin.kind === "hole" || !given.endsWith(".wasm"))) {
      return isAddress(given) ? given : fail(notAnAddress(given), "give an account's address, a .wasm file or a hash");
    }
    const found = origin.kind === "hole" ? { content: given, foreign: true } : this.fetch(importer, origin);
    if ("kind" in found) return found;
    const { content, foreign } = found;
    if (!(content instanceof Uint8Array)) return fail("this is no WebAssembly module", "give its bytes or its address");
    if (origin.kind === "hash" && !foreign && this.hashOf(content) !== origin.text) {
      return fail("the module that was found has another hash", `its hash is ${this.hashOf(content)}`);
    }
    try {
      const { names, manifest } = load(content, { protocol: oldestProtocolFor(content) });
      if (!names.includes(name.text)) {
        const help = didYouMean(name.text, names) ?? `it has ${names.slice(0, 12).join(", ") || "none"}`;
        importer.source.error(name, `the module has no predicate ${quote(name.text)}`, help);
        return content;
      }
      const real: Signature = signatureIn(manifest, name.text);
      if (parameters.length < real.least || parameters.length > real.most) {
        const message = `the module's ${name.text} does not take ${counted(parameters.length, "argument")}`;
        importer.source.error(name, message, `it is ${name.text}(${real.parameters.join(", ")})`);
      }
      return content;
    } catch (error) {
      if (!(error instanceof AdmissionError)) throw error;
      return fail(`validators would refuse this module: ${error.message}`, "build it with proviso build");
    }
  }

  hashOf(code: Uint8Array): string {
    const hash = this.hashes.get(code) ?? `0x${toHex(sha256(code))}`;
    this.hashes.set(code, hash);
    return hash;
  }

  private fetch(importer: Module, origin: Origin & { text: string }): Resolved | Unresolved {
    const { source } = importer;
    if (origin.kind === "file") this.importsFiles.add(importer);
    const key = JSON.stringify([origin.text, source.file]);
    if (!this.fetched.has(key)) {
      if (this.fetched.size === MAX_MODULES * 8) throw source.refusal(origin, `more than ${this.fetched.size} imports`);
      try {
        this.fetched.set(key, this.resolve?.(origin.text, source.file));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const [{ message, help }] = error.diagnostics;
        return this.fail(importer, origin, message, help ?? "a path is taken from the folder of the importing file");
      }
    }
    const found = this.fetched.get(key);
    if (found) return found;
    if (origin.kind === "file") {
      const help = this.resolve ? "check the path" : "pass the option resolve: fileResolver()";
      return this.fail(importer, origin, `cannot find ${quote(origin.text)}`, help);
    }
    source.warn(origin, "no module with this hash was found, so its uses are not checked", UNRESOLVED_HELP);
    return { kind: "unresolved", origin: { source, span: origin } };
  }

  private fail({ source }: Module, origin: Origin, message: string, help: string): Unresolved {
    source.error(origin, message, help);
    return { kind: "unresolved" };
  }
}
