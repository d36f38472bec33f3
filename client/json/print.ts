import { printable } from "../../runtime/printable.js";

/** A number that must be spelled exactly so, such as the float `1.0`. */
export class Numeral {
  constructor(readonly text: string) {}
}

/** What can be printed. Integers of any size stay exact, and `undefined` members are left out. */
export type Json = null | boolean | number | bigint | string | Numeral | readonly Json[] | JsonObject;
export type JsonObject = { readonly [key: string]: Json | undefined };

const WIDTH = 100;

/** Indented JSON, in which whatever fits on one line stays on one line. */
export function printJson(json: Json): string {
  return block(json, "", 0);
}

/** JSON on one line. It stops soon after `limit` characters, so that a huge value is cheap to preview. */
export function printLine(json: Json, limit = Number.POSITIVE_INFINITY): string {
  if (typeof json === "string") return printable(JSON.stringify(json.length > limit ? json.slice(0, limit + 1) : json));
  if (json instanceof Numeral) return json.text;
  if (json === null || typeof json !== "object") return String(json);
  const isList = Array.isArray(json);
  let text = "";
  for (const [label, member] of members(json)) {
    if (text.length > limit) break;
    text += `${text && ", "}${label}`;
    text += printLine(member, Math.max(0, limit - text.length));
  }
  if (isList) return `[${text}]`;
  return text ? `{ ${text} }` : "{}";
}

function block(json: Json, indent: string, labelLength: number): string {
  if (json === null || typeof json !== "object" || json instanceof Numeral) return printLine(json);
  const room = Math.max(2, WIDTH - indent.length - labelLength);
  const line = printLine(json, room);
  if (line.length <= room) return line;
  const inner = `${indent}  `;
  const lines = Array.from(members(json), ([label, member]) => inner + label + block(member, inner, label.length));
  const [open, close] = Array.isArray(json) ? "[]" : "{}";
  return `${open}\n${lines.join(",\n")}\n${indent}${close}`;
}

function* members(json: readonly Json[] | JsonObject): Generator<[label: string, member: Json]> {
  if (Array.isArray(json)) for (const item of json) yield ["", item ?? null];
  else
    for (const [key, member] of Object.entries(json)) if (member !== undefined) yield [`${printLine(key)}: `, member];
}
