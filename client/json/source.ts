import { isAddress, notAnAddress } from "../../host/address.js";
import { EncodingError } from "../../host/value/types.js";
import { checkLimit } from "../../host/wire/reader.js";
import { fromHex } from "../../runtime/bytes.js";
import { decodeText, didYouMean, InputError, quote, type Span } from "../text/index.js";
import { concealed, looksLikeKeyFile } from "./secret.js";
import { membersOf, type Node, type ObjectNode, parseJson } from "./syntax.js";

export interface ReadOptions {
  /** The file's name, for errors and as the base of the paths in it. */
  file?: string;
  /** Fetches a file that the JSON names. Without it, JSON that names a file is refused. */
  readFile?: (path: string) => Uint8Array;
}

/** Words that Proviso or its docs use elsewhere for what a key holds. */
const SYNONYMS = new Map([
  ["guard", "predicates"],
  ["args", "params"],
  ["arguments", "params"],
  ["witnesses", "calldata"],
  ["gas", "gasLimit"],
]);

const NOUNS: Record<Node["type"], string> = {
  null: "null",
  boolean: "a boolean",
  number: "a number",
  string: "a string",
  array: "an array",
  object: "an object",
};

/** Each use of a file counts, since a short text could otherwise name one module into gigabytes of guards. */
const MAX_NAMED_BYTES = 64 << 20;

/** The files that one reading has named, however deep. */
class NamedFiles {
  readonly contents = new Map<string, Uint8Array>();
  usedBytes = 0;
}

/** One parsed file. Its methods read a node as some type, or throw an `InputError` that points at it. */
export class Source {
  readonly text: string;
  readonly root: Node;

  constructor(
    input: string | Uint8Array,
    readonly options: ReadOptions = {},
    private readonly named: NamedFiles = new NamedFiles(),
  ) {
    // A space in place of the mark keeps every offset true to the caller's text.
    this.text = typeof input === "string" ? input.replace(/^\ufeff/, " ") : decodeText(input, options.file);
    try {
      this.root = parseJson(this.text, options.file);
    } catch (error) {
      this.raise(error);
    }
  }

  fail({ start, end }: Span, message: string, help?: string): never {
    this.raise(new InputError({ message, file: this.options.file, span: { start, end }, help }, this.text));
  }

  private raise(error: unknown): never {
    throw looksLikeKeyFile(this.text) ? concealed(error) : error;
  }

  expected(node: Node, what: string, help?: string): never {
    this.fail(node, `expected ${what}, found ${NOUNS[node.type]}`, help);
  }

  /** Runs one of the host's builders, and gives its refusal a place in the file. */
  at<T>(node: Span, build: () => T): T {
    try {
      return build();
    } catch (error) {
      if (error instanceof EncodingError || error instanceof TypeError || error instanceof RangeError) {
        // An offset into the binary form means nothing to someone who wrote text.
        this.fail(node, error.message.replace(/,? \(?at byte \d+\)?$/, ""));
      }
      throw error;
    }
  }

  /** Refuses here, where the place is known, what the binary form would refuse. */
  limit(node: Span, limit: Parameters<typeof checkLimit>[0], found: number): number {
    return this.at(node, () => checkLimit(limit, found));
  }

  object(node: Node, what = "an object"): ObjectNode {
    return node.type === "object" ? node : this.expected(node, what);
  }

  array(node: Node): Node[] {
    return node.type === "array" ? node.value : this.expected(node, "an array");
  }

  string(node: Node, what = "a string"): string {
    if (node.type !== "string") this.expected(node, what);
    if (!node.value.isWellFormed()) this.fail(node, "this string holds half of a surrogate pair");
    return node.value;
  }

  address(node: Node): string {
    const text = this.string(node, "an address");
    return isAddress(text) ? text : this.fail(node, notAnAddress(text));
  }

  /** A height, a gas limit or the like. */
  count(node: Node, help?: string): number {
    if (node.type !== "number") this.expected(node, "a whole number", help);
    if (/^\d+$/.test(node.value) && Number.isSafeInteger(Number(node.value))) return Number(node.value);
    this.fail(node, `expected a whole number from 0 to ${Number.MAX_SAFE_INTEGER}, in digits alone`);
  }

  hex(node: Node): Uint8Array {
    const digits = this.string(node, "a string of hex digits").replace(/^0x/i, "");
    const stray = /[^\da-f]/iu.exec(digits);
    if (stray) this.fail(node, `${quote(stray[0])} is not a hex digit`);
    if (digits.length % 2 === 1) this.fail(node, `bytes take two hex digits each, and here are ${digits.length}`);
    return fromHex(digits.toLowerCase()) as Uint8Array;
  }

  /** An object's members by name. Any other key is refused, before a missing one: a slip causes both. */
  fields<Required extends string, Optional extends string = never>(
    node: Node,
    what: string,
    required: readonly Required[],
    optional: readonly Optional[] = [],
  ): Record<Required, Node> & Partial<Record<Optional, Node>> {
    const known: string[] = [...required, ...optional];
    const found: Record<string, Node> = {};
    for (const [key, value] of membersOf(this.object(node, what))) {
      if (!known.includes(key.value)) this.unknown(key, `key ${quote(key.value)} in ${what}`, key.value, known);
      found[key.value] = value;
    }
    const missing = required.find((name) => !found[name]);
    if (missing) this.fail({ start: node.start, end: node.start + 1 }, `${what} needs the key ${quote(missing)}`);
    return found as Record<Required, Node> & Partial<Record<Optional, Node>>;
  }

  /** Which of several forms an object has, each known by one key. `others` are the keys that may stand beside it. */
  form<Name extends string>(node: Node, what: string, names: readonly Name[], others: readonly string[] = []): Name {
    const keys = Array.from(membersOf(this.object(node, what)), ([key]) => key);
    const name = keys.find((key) => names.includes(key.value as Name));
    if (name) return name.value as Name;
    const stray = keys.find((key) => !others.includes(key.value));
    if (stray) this.unknown(stray, `key ${quote(stray.value)} in ${what}`, stray.value, [...names, ...others]);
    this.fail(node, `${what} needs one of the keys ${names.join(", ")}`);
  }

  unknown(span: Span, what: string, word: string, known: readonly string[]): never {
    const synonym = SYNONYMS.get(word);
    const meant = synonym && known.includes(synonym) ? synonym : word;
    this.fail(span, `unknown ${what}`, didYouMean(meant, known) ?? `choose from ${known.join(", ")}`);
  }

  /** The file that a node names, by a path from this file's folder. */
  neighbour(node: Node): { file: string; bytes: Uint8Array } {
    const path = this.string(node, "a file's path").replaceAll("\\", "/");
    const { file: own = "", readFile } = this.options;
    if (!readFile) this.fail(node, "this JSON may not name other files", "pass the option readFile to allow it");
    if (path === "" || path.includes("\0")) this.fail(node, "this is not a file's path");
    const folder = own.slice(0, Math.max(own.lastIndexOf("/"), own.lastIndexOf("\\")) + 1);
    const file = /^([a-z]:)?\//i.test(path) ? path : (folder || "./") + path.replace(/^\.\//, "");
    let bytes = this.named.contents.get(file);
    try {
      bytes ??= readFile(file);
    } catch (error) {
      const cause = error instanceof InputError ? error.diagnostics[0] : (error as Error);
      this.fail(node, cause.message, "a path starts from the folder of the file that names it");
    }
    this.named.contents.set(file, bytes);
    this.named.usedBytes += bytes.length;
    if (this.named.usedBytes > MAX_NAMED_BYTES) {
      this.fail(node, `the files named so far come to more than ${MAX_NAMED_BYTES >> 20} MiB, counting each use`);
    }
    return { file, bytes };
  }

  /** Parses what `neighbour` fetched. */
  open({ file, bytes }: { file: string; bytes: Uint8Array }): Source {
    return new Source(bytes, { ...this.options, file }, this.named);
  }
}
