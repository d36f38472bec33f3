import { decode } from "../../host/value/decode.js";
import { encode } from "../../host/value/encode.js";
import type { Value } from "../../host/value/types.js";
import { isRecord } from "../../host/value/types.js";
import { toHex } from "../../runtime/bytes.js";

// In Podlog every empty container and every raw value of zeros is one value. predicates/podlog.ts is the validators' side.

const EMPTY: Value = Object.freeze({});

/** The values directly inside a container, keys included; `undefined` for any other value. */
export function partsOf(value: unknown): Value[] | undefined {
  if (Array.isArray(value)) return value;
  if (value instanceof Set) return [...value];
  if (value instanceof Map) return [...value].flat();
  return isRecord(value) ? (Object.entries(value).flat() as Value[]) : undefined;
}

export function isEmpty(value: unknown): boolean {
  if (value instanceof Uint8Array) return value.every((byte) => byte === 0);
  return partsOf(value)?.length === 0;
}

const normalForms = new WeakMap<object, Value | undefined>();
const holdsEmpties = new WeakMap<object, boolean>();

/** Whether Podlog takes some other value for this one. */
export function holdsEmpty(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  let answer = holdsEmpties.get(value);
  if (answer === undefined) {
    answer = isEmpty(value) || (partsOf(value)?.some(holdsEmpty) ?? false);
    holdsEmpties.set(value, answer);
  }
  return answer;
}

/** A decoded value with `{}` for each empty part. `undefined` when that makes two keys of a map equal. */
export function normalForm(value: Value): Value | undefined {
  if (!holdsEmpty(value)) return value;
  if (!normalForms.has(value as object)) normalForms.set(value as object, rebuild(value));
  return normalForms.get(value as object);
}

function rebuild(value: Value): Value | undefined {
  if (isEmpty(value)) return EMPTY;
  const found = (partsOf(value) as Value[]).map(normalForm);
  if (found.includes(undefined)) return undefined;
  const parts = found as Value[];
  if (Array.isArray(value)) return parts;
  if (value instanceof Set) return new Set(new Map(parts.map((part) => [spelling(part), part])).values());
  const keys = parts.filter((_, i) => i % 2 === 0);
  if (new Set(keys.map(spelling)).size < keys.length) return undefined;
  const entries = keys.map((key, i): [Value, Value] => [key, parts[2 * i + 1]]);
  return value instanceof Map ? new Map(entries) : Object.fromEntries(entries);
}

/** Text that is equal for equal values. */
export function spelling(value: Value): string {
  return typeof value === "string" ? `"${value}` : toHex(encode(value));
}

/** A copy in the form that `decode` gives, which no caller can change afterwards. */
export function snapshot(value: Value): Value {
  return decode(encode(value));
}
