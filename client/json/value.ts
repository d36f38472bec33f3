import { decode } from "../../host/value/decode.js";
import { encode } from "../../host/value/encode.js";
import { Float, MIN_INTEGER, Timestamp, type Value } from "../../host/value/types.js";
import { isInRange } from "../../host/value/wide.js";
import { toHex } from "../../runtime/bytes.js";
import { NEWEST } from "../../runtime/protocol.js";
import { didYouMean, quote } from "../text/index.js";
import { identityOf } from "./identity.js";
import { readEthereumSigner, readPasskeySigner, readPublicKey } from "./key.js";
import { type Json, Numeral } from "./print.js";
import type { Source } from "./source.js";
import { membersOf, type Node, type StringNode } from "./syntax.js";
import { readTime, writeTime } from "./time.js";

/** An object whose one key starts with `$`, which stands for something that JSON has no form for. */
export interface Tagged {
  tag: StringNode;
  content: Node;
}

const VALUE_TAGS: Record<string, (source: Source, content: Node, depth: number) => Value> = {
  $bytes: (source, content) => source.hex(content),
  $time: readTime,
  $int: (source, content) => readInteger(source, content, source.string(content, "digits in a string")),
  $float: readFloat,
  $set: readSet,
  $map: readMap,
  $publicKey: readPublicKey,
  $ethereum: readEthereumSigner,
  $passkey: readPasskeySigner,
};

const LONGEST_INTEGER = String(MIN_INTEGER).length;
const PARAM_PLACE = "one whole param of a call in a tree";
const OTHER_TAGS: Record<string, string> = {
  $account: PARAM_PLACE,
  $proposal: PARAM_PLACE,
  $calldata: PARAM_PLACE,
  $block: PARAM_PLACE,
  $field: PARAM_PLACE,
  $tree: PARAM_PLACE,
  $module: "a whole state, or a call's code",
  $raw: "a whole state, guard, param or calldata entry, or a call's code",
  $missing: "an argument of a direct call",
};
const DOLLAR_HELP = 'a map with a key that starts with $ is written { "$map": [[key, value], ...] }';

export function tagOf(node: Node): Tagged | undefined {
  if (node.type !== "object" || node.value.length !== 2) return undefined;
  const [[tag, content]] = membersOf(node);
  return tag.value.startsWith("$") ? { tag, content } : undefined;
}

/** `depth` counts the containers around the value. What this returns always encodes. */
export function readValue(source: Source, node: Node, depth = 0): Value {
  if (node.type === "string") return source.string(node);
  if (node.type === "number") {
    return /[.e]/i.test(node.value) ? readFloat(source, node) : readInteger(source, node, node.value);
  }
  if (node.type === "array") return inside(source, node, depth).map((item) => readValue(source, item, depth + 1));
  if (node.type !== "object") return node.value;

  const tagged = tagOf(node);
  if (tagged && Object.hasOwn(VALUE_TAGS, tagged.tag.value)) {
    return VALUE_TAGS[tagged.tag.value](source, tagged.content, depth);
  }
  checkDepth(source, node, depth);
  return Object.fromEntries(
    Array.from(membersOf(node), ([key, value]) => {
      if (key.value.startsWith("$")) refuseTag(source, key);
      return [source.string(key), readValue(source, value, depth + 1)];
    }),
  );
}

/** The JSON form of a value, with maps and sets in one order whatever order they were built in. */
export function writeValue(value: Value): Json {
  return writeEncoded(encode(value));
}

/** Throws `EncodingError` on bytes that hold no value. */
export function writeEncoded(bytes: Uint8Array): Json {
  return writeDecoded(decode(bytes));
}

function writeDecoded(value: Value): Json {
  if (typeof value === "number") return Number.isSafeInteger(value) ? value : writeFloat(value);
  if (value === null || typeof value !== "object") return value;
  if (value instanceof Float) return writeFloat(value.value);
  if (value instanceof Uint8Array) return { $bytes: toHex(value) };
  if (value instanceof Date || value instanceof Timestamp) return { $time: writeTime(value) };
  if (value instanceof Set) return { $set: Array.from(value, writeDecoded) };
  if (Array.isArray(value)) return value.map(writeDecoded);
  const entries: [Value, Value][] = value instanceof Map ? [...value] : Object.entries(value);
  if (entries.every(([key]) => typeof key === "string" && !key.startsWith("$"))) {
    return Object.fromEntries(entries.map(([key, item]) => [key, writeDecoded(item)]));
  }
  return { $map: entries.map((entry) => entry.map(writeDecoded)) };
}

function writeFloat(value: number): Json {
  if (!Number.isFinite(value)) return { $float: String(value) };
  const text = Object.is(value, -0) ? "-0" : String(value);
  return new Numeral(/[.e]/.test(text) ? text : `${text}.0`);
}

function readInteger(source: Source, node: Node, text: string): number | bigint {
  if (!/^-?\d+$/.test(text)) source.fail(node, `${quote(text)} is not an integer`);
  if (text.length <= 15) return Number(text) + 0;
  const integer = text.length <= LONGEST_INTEGER ? BigInt(text) : undefined;
  if (integer === undefined || !isInRange(integer)) {
    source.fail(node, "an integer must be from -(2^256-1) to 2^256-1", "for a float, add .0");
  }
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

function readFloat(source: Source, node: Node): Value {
  if (node.type === "string" && ["NaN", "Infinity", "-Infinity"].includes(node.value)) return Number(node.value);
  if (node.type !== "number") source.expected(node, 'a number, "NaN", "Infinity" or "-Infinity"');
  const value = Number(node.value);
  if (!Number.isFinite(value)) source.fail(node, "this number is too large for a float");
  return Number.isInteger(value) ? new Float(value) : value;
}

function readSet(source: Source, node: Node, depth: number): Value {
  const seen = new Set<string>();
  return new Set(inside(source, node, depth).map((item) => readDistinct(source, item, depth + 1, seen, "element")));
}

function readMap(source: Source, node: Node, depth: number): Value {
  const seen = new Set<string>();
  return new Map(
    inside(source, node, depth).map((entry) => {
      if (entry.type !== "array" || entry.value.length !== 2) source.fail(entry, "expected [key, value]");
      const [key, value] = entry.value;
      return [readDistinct(source, key, depth + 1, seen, "key"), readValue(source, value, depth + 1)];
    }),
  );
}

function readDistinct(source: Source, node: Node, depth: number, seen: Set<string>, noun: string): Value {
  const value = readValue(source, node, depth);
  const identity = identityOf(value);
  if (seen.has(identity)) source.fail(node, `repeated ${noun}`, "remove one of the two");
  seen.add(identity);
  return value;
}

function inside(source: Source, node: Node, depth: number): Node[] {
  checkDepth(source, node, depth);
  return source.array(node);
}

function checkDepth(source: Source, node: Node, depth: number): void {
  if (depth >= NEWEST.nesting) source.fail(node, `containers nest more than ${NEWEST.nesting} deep`);
}

function refuseTag(source: Source, key: StringNode): never {
  const name = quote(key.value);
  if (Object.hasOwn(VALUE_TAGS, key.value)) source.fail(key, `${name} must be its object's only key`, DOLLAR_HELP);
  if (Object.hasOwn(OTHER_TAGS, key.value)) {
    source.fail(key, `${name} cannot stand here`, `as its object's only key, it can be ${OTHER_TAGS[key.value]}`);
  }
  const suggestion = didYouMean(key.value, Object.keys({ ...VALUE_TAGS, ...OTHER_TAGS }));
  source.fail(key, `unknown key ${name}`, suggestion ?? DOLLAR_HELP);
}
