import { EncodingError, isRecord } from "../../host/value/types.js";
import { type Json, type JsonObject, printLine } from "../json/print.js";
import { writeEncoded } from "../json/value.js";
import { clip, quote } from "../text/index.js";
import { MAX_DECODED_BYTES, previewBytes, WIDTH } from "./preview.js";

const SHORT = 40;
const previews = new WeakMap<Uint8Array, readonly [before: Uint8Array, text: string]>();

/** A state before and after. Of a long record it gives the fields that differ, which shortening might hide. */
export function previewDifference(before: Uint8Array, after: Uint8Array): string {
  const known = previews.get(after);
  if (known?.[0] === before) return known[1];
  const [old, written] = [previewBytes(before), previewBytes(after)];
  const fields = Math.max(old.length, written.length) > SHORT ? changedFields(before, after) : [];
  const text = fields.length > 0 ? clip(fields.join("; "), 2 * WIDTH) : `${old} → ${written}`;
  previews.set(after, [before, text]);
  return text;
}

function changedFields(before: Uint8Array, after: Uint8Array): string[] {
  if (Math.max(before.length, after.length) > MAX_DECODED_BYTES) return [];
  try {
    const [old, written] = [writeEncoded(before), writeEncoded(after)];
    return hasFields(old) && hasFields(written) ? differences(old, written, "") : [];
  } catch (error) {
    if (error instanceof EncodingError) return [];
    throw error;
  }
}

function differences(before: JsonObject, after: JsonObject, path: string): string[] {
  const [old, written] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...old.keys(), ...written.keys()])].flatMap((key) => {
    const place = path + (/^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${quote(key)}]`);
    const [a, b] = [old.get(key), written.get(key)];
    if (hasFields(a) && hasFields(b)) return differences(a, b, place);
    const [from, to] = [a, b].map((json) => (json === undefined ? "absent" : printLine(json)));
    return from === to ? [] : `${place}: ${clip(from, WIDTH)} → ${clip(to, WIDTH)}`;
  });
}

/** Not a tagged form such as `{ "$time": … }`. */
function hasFields(json: Json | undefined): json is JsonObject {
  return isRecord(json) && !Object.keys(json)[0]?.startsWith("$");
}
