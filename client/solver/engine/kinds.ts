import { Float, isRecord, readsAsInteger, Timestamp, toTimestamp } from "../../../host/value/types.js";
import { same } from "./identity.js";

/** A number past 2⁶⁴ is a float, as it is to `encode`. */
export function integerOf(item: unknown): bigint | undefined {
  if (typeof item === "bigint") return item;
  return typeof item === "number" && readsAsInteger(item) ? BigInt(item) : undefined;
}

/** An integer as `decode` would give it. */
export function fromInteger(integer: bigint): number | bigint {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

export function numberOf(item: unknown): number | bigint | undefined {
  if (typeof item === "number" || typeof item === "bigint") return item;
  return item instanceof Float ? item.value : undefined;
}

/** The sign of a − b for two numbers (exactly), strings (by UTF-8 bytes) or timestamps. NaN has no order. */
export function compare(a: unknown, b: unknown): number | undefined {
  if (typeof a === "string") return typeof b === "string" ? compareText(a, b) : undefined;
  if (isInstant(a)) {
    if (!isInstant(b)) return undefined;
    const [x, y] = [toTimestamp(a), toTimestamp(b)];
    return compare(x.seconds, y.seconds) || Math.sign(x.nanoseconds - y.nanoseconds);
  }
  const x = numberOf(a);
  const y = numberOf(b);
  if (x === undefined || y === undefined || Number.isNaN(x) || Number.isNaN(y)) return undefined;
  return x < y ? -1 : Number(x > y);
}

export function isInstant(item: unknown): item is Date | Timestamp {
  return item instanceof Timestamp || (item instanceof Date && !Number.isNaN(item.getTime()));
}

/** For a message. */
export function kindOf(item: unknown): string {
  if (item === null || item === undefined) return "nil";
  if (numberOf(item) !== undefined) return integerOf(item) === undefined ? "a float" : "an integer";
  if (typeof item !== "object") return typeof item === "string" ? "text" : `a ${typeof item}`;
  if (item instanceof Date || item instanceof Timestamp) return isInstant(item) ? "a timestamp" : "an invalid date";
  if (item instanceof Uint8Array) return "bytes";
  if (Array.isArray(item)) return "an array";
  return item instanceof Set ? "a set" : item instanceof Map || isRecord(item) ? "a map" : "an object";
}

/** UTF-8 sorts by code point; UTF-16 differs only in putting surrogates below U+E000. */
function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  let i = 0;
  while (i < shared && a.charCodeAt(i) === b.charCodeAt(i)) i++;
  return Math.sign(i === shared ? a.length - b.length : (a.codePointAt(i) as number) - (b.codePointAt(i) as number));
}

export function entriesOf(item: unknown): [unknown, unknown][] | undefined {
  if (item instanceof Map) return [...item];
  return isRecord(item) ? Object.entries(item) : undefined;
}

/** A map's value for a key, or an array's element at an index: what a field param resolves to. */
export function fieldOf(container: unknown, key: unknown): unknown {
  if (isRecord(container)) return typeof key === "string" && Object.hasOwn(container, key) ? container[key] : undefined;
  if (Array.isArray(container)) return integerOf(key) === undefined ? undefined : container[Number(key)];
  if (!(container instanceof Map)) return undefined;
  return container.has(key) ? container.get(key) : [...container].find(([each]) => same(each, key))?.[1];
}
