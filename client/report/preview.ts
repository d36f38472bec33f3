import { sha256 } from "#platform";
import type { Param } from "../../host/param.js";
import { type Code, childrenOf, type Tree } from "../../host/tree.js";
import { EncodingError } from "../../host/value/types.js";
import { toHex } from "../../runtime/bytes.js";
import { isWasm } from "../json/bytes.js";
import { printLine } from "../json/print.js";
import { guardOf } from "../json/tree.js";
import { writeEncoded } from "../json/value.js";
import { counted } from "../text/count.js";
import { clip, quote } from "../text/index.js";

// Everything here is one short line of printable text, at a cost that does not grow with what it stands for.
export const WIDTH = 120;
export const MAX_DECODED_BYTES = 4096;

const previews = new WeakMap<Uint8Array, string>();
const hashes = new WeakMap<Uint8Array, string>();

export function hashOf(bytes: Uint8Array): string {
  const hash = hashes.get(bytes) ?? toHex(sha256(bytes));
  hashes.set(bytes, hash);
  return hash;
}

export function shortHex(hex: string): string {
  return clip(hex, 13);
}

/** A state or a param's data: a value, a module or other bytes. */
export function previewBytes(bytes: Uint8Array): string {
  const preview = previews.get(bytes) ?? describeBytes(bytes);
  previews.set(bytes, preview);
  return preview;
}

function describeBytes(bytes: Uint8Array): string {
  const size = counted(bytes.length, "byte");
  if (isWasm(bytes)) return `module ${shortHex(hashOf(bytes))}, ${size}`;
  if (bytes.length > MAX_DECODED_BYTES) return `(${size})`;
  try {
    const json = writeEncoded(bytes);
    const hex = (json as { $bytes?: string } | null)?.$bytes;
    return hex === undefined ? clip(printLine(json, WIDTH), WIDTH) : `0x${hex.length > 32 ? shortHex(hex) : hex}`;
  } catch (error) {
    if (error instanceof EncodingError) return `(${size}, not a value)`;
    throw error;
  }
}

export function previewCode(code: Code): string {
  return typeof code === "string" ? code : `embedded ${shortHex(hashOf(code))}`;
}

export function previewParam({ source }: Param): string {
  switch (source.kind) {
    case "inline":
      return previewBytes(source.bytes);
    case "account":
    case "proposal":
      return `${source.kind} ${source.address}`;
    case "calldata":
      return `calldata ${quote(source.key)}`;
    case "field": {
      const base = previewParam(source.base);
      return clip(base.length >= WIDTH ? base : `${base}[${previewParam(source.key)}]`, WIDTH);
    }
    default:
      return `block ${source.kind}`;
  }
}

function previewTree(tree: Tree, room = WIDTH): string {
  if (tree.kind === "call") return clip(`${tree.name}(${joined(tree.params, previewParam, room)})`, room);
  const children = childrenOf(tree);
  if (children.length === 0) return String(tree.kind === "all");
  return clip(`${tree.kind}(${joined(children, (child) => previewTree(child, room), room)})`, room);
}

export function previewGuard(bytes: Uint8Array): string {
  const tree = guardOf(bytes);
  return tree ? previewTree(tree) : "(not a tree: refuses every change)";
}

function joined<T>(items: readonly T[], preview: (item: T) => string, room: number): string {
  let text = "";
  for (const item of items) {
    if (text.length > room) break;
    text += `${text && ", "}${preview(item)}`;
  }
  return text;
}
