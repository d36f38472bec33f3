import { decode } from "../../../host/value/decode.js";
import { Float, isRecord, Raw, readsAsInteger, Timestamp, toTimestamp } from "../../../host/value/types.js";

/** Equality as validators see it. What is no value (a class's instance, a cycle) equals only itself. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a === "string" && typeof b === "string") return false;
  if (typeof a === "number" && typeof b === "number") return Number.isNaN(a) && Number.isNaN(b);
  return keyOf(a) === keyOf(b);
}

/** A key for a `Map`, equal for two things exactly when they are `same`. */
export function keyOf(item: unknown): string | number {
  if (typeof item === "string") return item.startsWith("\0") ? `\0${fingerprint(item)}` : item;
  if (typeof item === "number") return item;
  if (item instanceof Raw) return keyOf(decode(item.bytes));
  if (typeof item === "bigint" && readsAsInteger(Number(item)) && BigInt(Number(item)) === item) return Number(item);
  if (item instanceof Float && !readsAsInteger(item.value)) return item.value;
  return `\0${fingerprint(item)}`;
}

/** Like `keyOf`, but always text, and no fingerprint is the start of another, so they can be joined. */
export function fingerprint(item: unknown): string {
  return print(item, []) ?? serial(item);
}

const MAX_DEPTH = 128;

/** Gives `undefined` for a structure that holds itself. */
function print(item: unknown, above: unknown[]): string | undefined {
  if (typeof item === "string") return `s${item.length}:${item}`;
  if (typeof item === "number") return readsAsInteger(item) ? `i${BigInt(item)};` : `f${item};`;
  if (typeof item === "bigint") return `i${item};`;
  if (item === null || item === undefined || typeof item === "boolean") return `k${item};`;
  if (item instanceof Float) return `f${Object.is(item.value, -0) ? "-0" : item.value};`;
  if (item instanceof Uint8Array) return `b${item.join()};`;
  if (item instanceof Raw) return print(decode(item.bytes), above);
  if (item instanceof Timestamp || (item instanceof Date && !Number.isNaN(item.getTime()))) {
    const { seconds, nanoseconds } = toTimestamp(item);
    return `t${seconds}.${nanoseconds};`;
  }
  if (Array.isArray(item)) return printAll("[", item, item, above);
  if (item instanceof Set) return printAll("<", item, item, above);
  if (item instanceof Map) return printAll("{", item, item, above);
  return isRecord(item) ? printAll("{", item, Object.entries(item), above) : serial(item);
}

function printAll(open: string, container: object, items: Iterable<unknown>, above: unknown[]): string | undefined {
  if (above.length === MAX_DEPTH || above.includes(container)) return undefined;
  above.push(container);
  const parts: string[] = [];
  for (const item of items) {
    const part = print(item, above);
    if (part === undefined) return undefined;
    parts.push(part);
  }
  above.pop();
  return `${open}${(open === "[" ? parts : parts.sort()).join("")})`;
}

const serials = new WeakMap<WeakKey, number>();
let lastSerial = 0;

/** A fingerprint of a thing's identity, whatever it holds. */
export function serial(item: unknown): string {
  const registered = typeof item === "symbol" ? Symbol.keyFor(item) : undefined;
  if (registered !== undefined) return `y${registered.length}:${registered}`;
  if (!serials.has(item as WeakKey)) serials.set(item as WeakKey, ++lastSerial);
  return `o${serials.get(item as WeakKey)};`;
}
