import { EncodingError, isRecord } from "../../host/value/types.js";
import { characterStart } from "../../runtime/printable.js";
import { type Json, type JsonObject, Numeral, printLine } from "../json/print.js";
import { writeEncoded } from "../json/value.js";
import { clip } from "../text/index.js";
import { previewBytes, WIDTH } from "./preview.js";

const SHORT = 40;
const MAX_COMPARED_BYTES = 128 << 10;
const PRESENT = new Numeral("present");
const previews = new WeakMap<Uint8Array, readonly [before: Uint8Array, text: string]>();

/** A state before and after. Of a long one it gives the paths that differ, which shortening might hide. */
export function previewDifference(before: Uint8Array, after: Uint8Array): string {
  const known = previews.get(after);
  if (known?.[0] === before) return known[1];
  const [old, written] = [previewBytes(before), previewBytes(after)];
  const fields =
    Math.max(old.length, written.length) > SHORT || Math.max(before.length, after.length) > SHORT
      ? changedFields(before, after)
      : [];
  const text = fields.length > 0 ? clip(fields.join("; "), 2 * WIDTH) : `${old} → ${written}`;
  previews.set(after, [before, text]);
  return text;
}

function changedFields(before: Uint8Array, after: Uint8Array): string[] {
  if (Math.max(before.length, after.length) > MAX_COMPARED_BYTES) return [];
  try {
    const [old, written] = [writeEncoded(before), writeEncoded(after)];
    return partsOf(old, written) ? differences(old, written, "") : [];
  } catch (error) {
    if (error instanceof EncodingError) return [];
    throw error;
  }
}

/** Each step into two containers of one kind, with what either has there. */
type Parts = (readonly [step: string, before: Json | undefined, after: Json | undefined])[];

function differences(before: Json | undefined, after: Json | undefined, path: string): string[] {
  const parts = partsOf(before, after);
  if (parts) return parts.flatMap(([step, old, written]) => differences(old, written, path + shortStep(step)));
  const [from, to] = [before, after].map((json) => (json === undefined ? "absent" : printLine(json)));
  if (from === to) return [];
  // Long texts often differ only at their ends.
  let same = 0;
  while (Math.max(from.length, to.length) > WIDTH && from[same] === to[same]) same++;
  const shown = (text: string): string =>
    clip(same > WIDTH / 2 ? `…${text.slice(characterStart(text, same - 8))}` : text, WIDTH);
  return [`${path}: ${shown(from)} → ${shown(to)}`];
}

function partsOf(before: Json | undefined, after: Json | undefined): Parts | undefined {
  if (Array.isArray(before) && Array.isArray(after)) return elementsOf(before, after);
  const [old, written] = [entriesOf(before), entriesOf(after)];
  if (!old || !written || tagOf(before, "$set") !== tagOf(after, "$set")) return undefined;
  return [...new Set([...old.keys(), ...written.keys()])].map((step) => [step, old.get(step), written.get(step)]);
}

/** When the lengths differ, what both end with is set aside, so that one insertion does not change every place after it. */
function elementsOf(before: readonly Json[], after: readonly Json[]): Parts {
  const [old, written] = [before, after].map((list) => list.map((item) => printLine(item)));
  const shorter = Math.min(old.length, written.length);
  let head = 0;
  while (head < shorter && old[head] === written[head]) head++;
  let tail = 0;
  while (head + tail < shorter && old.at(-1 - tail) === written.at(-1 - tail)) tail++;
  const [a, b] = [before, after].map((list) => list.slice(head, list.length - tail));
  return Array.from({ length: Math.max(a.length, b.length) }, (_, i) => [`[${head + i}]`, a[i], b[i]]);
}

/** A map's values, by the step to each. A set's elements are `present`. */
function entriesOf(json: Json | undefined): Map<string, Json | undefined> | undefined {
  if (!isRecord(json)) return undefined;
  const object = json as JsonObject;
  if (tagOf(json, "$set")) return new Map((object.$set as Json[]).map((element) => [stepTo(element), PRESENT]));
  if (tagOf(json, "$map")) return new Map((object.$map as Json[][]).map(([key, value]) => [stepTo(key), value]));
  if (Object.keys(object)[0]?.startsWith("$")) return undefined;
  return new Map(Object.entries(object).map(([key, value]) => [stepTo(key), value]));
}

function tagOf(json: Json | undefined, tag: string): boolean {
  return isRecord(json) && Object.hasOwn(json, tag);
}

function shortStep(step: string): string {
  return step.length <= SHORT ? step : clip(step, SHORT / 2) + (step.endsWith("]") ? "]" : "");
}

function stepTo(key: Json): string {
  if (tagOf(key, "$bytes")) return `[0x${(key as JsonObject).$bytes}]`;
  return typeof key === "string" && /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${printLine(key)}]`;
}
