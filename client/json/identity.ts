import { sha256 } from "#platform";
import { encode } from "../../host/value/encode.js";
import { Float, Timestamp, type Value } from "../../host/value/types.js";
import { toHex } from "../../runtime/bytes.js";

const LONGEST = 256;
const digests = new WeakMap<object, string>();
const encoder = new TextEncoder();

/**
 * A text that two values, as the JSON reader builds them, share only if they are equal. A large container is walked once,
 * however many sets lie around it: comparing encodings would encode it again for each.
 */
export function identityOf(value: Value): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (value === null || typeof value !== "object") return String(value);
  if (value instanceof Uint8Array || value instanceof Float || value instanceof Date || value instanceof Timestamp) {
    return `x${toHex(encode(value))}`;
  }
  const known = digests.get(value);
  if (known) return known;
  const text = spell(value);
  if (text.length <= LONGEST) return text;
  const digest = `#${toHex(sha256(encoder.encode(text)))}`;
  digests.set(value, digest);
  return digest;
}

function spell(container: object): string {
  if (Array.isArray(container)) return `[${container.map(identityOf)}]`;
  if (container instanceof Set) return `(${Array.from(container, identityOf).sort()})`;
  const entries: [Value, Value][] = container instanceof Map ? [...container] : Object.entries(container);
  return `{${entries.map(([key, item]) => `${identityOf(key)}:${identityOf(item)}`).sort()}}`;
}
