import { hexToBytes } from "@noble/hashes/utils.js";
import { isAddress, notAnAddress } from "../../host/address.js";
import { EncodingError } from "../../host/value/types.js";
import { decodeText, didYouMean, InputError, quote, type Span } from "../text/index.js";
import { membersOf, type Node, type ObjectNode, parseJson } from "./syntax.js";

export interface ReadOptions {
  /** The file's name, for errors and as the base of the paths in it. */
  file?: string;
  /** Fetches a file that the JSON names. Without it, JSON that names a file is refused. */
  readFile?: (path: string) => Uint8Array;
}

const NOUNS: Record<Node["type"], string> = {
  null: "null",
  boolean: "a boolean",
  number: "a number",
  string: "a string",
  array: "an array",
  object: "an object",
};

/** One parsed file. Its methods read a node as some type, or throw an `InputError` that points at it. */
export class Source {
  readonly text: string;
  readonly root: Node;

  constructor(
    input: string | Uint8Array,
    readonly options: ReadOptions = {},
  ) {
    // A space in place of the mark keeps every offset true to the caller's text.
    this.text = typeof input === "string" ? input.replace(/^\ufeff/, " ") : decodeText(input, options.file);
    this.root = parseJson(this.text, options.file);
  }

  fail({ start, end }: Span, message: string, help?: string): never {
    throw new InputError({ message, file: this.options.file, span: { start, end }, help }, this.text);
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
        this.fail(node, error.message);
      }
      throw error;
    }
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
  count(node: Node): number {
    if (node.type !== "number") this.expected(node, "a whole number");
    if (/^\d+$/.test(node.value) && Number.isSafeInteger(Number(node.value))) return Number(node.value);
    this.fail(node, `expected a whole number from 0 to ${Number.MAX_SAFE_INTEGER}, in digits alone`);
  }

  hex(node: Node): Uint8Array {
    const digits = this.string(node, "a string of hex digits").replace(/^0x/i, "");
    const stray = /[^\da-f]/iu.exec(digits);
    if (stray) this.fail(node, `${quote(stray[0])} is not a hex digit`);
    if (digits.length % 2 === 1) this.fail(node, `bytes take two hex digits each, and here are ${digits.length}`);
    return hexToBytes(digits);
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
    this.fail(span, `unknown ${what}`, didYouMean(word, known) ?? `choose from ${known.join(", ")}`);
  }

  /** The file that a node names, by a path from this file's folder. */
  neighbour(node: Node): { file: string; bytes: Uint8Array } {
    const path = this.string(node, "a file's path").replaceAll("\\", "/");
    const { file: own = "", readFile } = this.options;
    if (!readFile) this.fail(node, "this JSON may not name other files", "pass the option readFile to allow it");
    if (path === "" || path.includes("\0")) this.fail(node, "this is not a file's path");
    const folder = own.slice(0, Math.max(own.lastIndexOf("/"), own.lastIndexOf("\\")) + 1);
    const file = /^([a-z]:)?\//i.test(path) ? path : (folder || "./") + path.replace(/^\.\//, "");
    try {
      return { file, bytes: readFile(file) };
    } catch (error) {
      const cause = error instanceof InputError ? error.diagnostics[0] : (error as Error);
      this.fail(node, cause.message, "a path starts from the folder of the file that names it");
    }
  }
}
