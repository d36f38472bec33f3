/* The audit sees a state as its parts: the items at the ends of its maps and arrays, each under a path of keys. */
import { decode } from "../../host/value/decode.js";
import { encode } from "../../host/value/encode.js";
import { EncodingError, isRecord, Raw, type Value } from "../../host/value/types.js";
import { equalBytes, fromHex, toHex } from "../../runtime/bytes.js";
import { previewBytes } from "../report/preview.js";

/** An account's address, and then for each key a space and its encoding in hex. A bare address is the whole state. */
export type Place = string;

export function addressOf(place: Place): string {
  const end = place.indexOf(" ");
  return end < 0 ? place : place.slice(0, end);
}

export function pathOf(place: Place): Value[] {
  const keys = place.split(" ").slice(1);
  return keys.map((key) => decode(fromHex(key) as Uint8Array));
}

export function below(place: Place, key: Value): Place {
  return `${place} ${toHex(encode(key))}`;
}

/** The map or array that holds a part, or undefined for a whole state. */
export function containerOf(place: Place): Place | undefined {
  return place.includes(" ") ? place.slice(0, place.lastIndexOf(" ")) : undefined;
}

export function covers(outer: Place, inner: Place): boolean {
  return inner === outer || (inner[outer.length] === " " && inner.startsWith(outer));
}

/** Such as `/auction["bids"][0]`. */
export function placeName(place: Place): string {
  const keys = pathOf(place).map((key) => `[${valueName(key)}]`);
  return addressOf(place) + keys.join("");
}

export function valueName(value: Value | undefined): string {
  return value === undefined ? "nothing" : previewBytes(bytesOf(value));
}

export function size(amount: bigint): bigint {
  return amount < 0n ? -amount : amount;
}

export function integerOf(value: Value | undefined): bigint | undefined {
  return typeof value === "bigint" || Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
}

/** Bytes that are no value stand for themselves. */
export function valueIn(bytes: Uint8Array): Value {
  try {
    return decode(bytes);
  } catch (error) {
    if (error instanceof EncodingError) return new Raw(bytes);
    throw error;
  }
}

export function bytesOf(value: Value): Uint8Array {
  return value instanceof Raw ? value.bytes : encode(value);
}

function entriesOf(value: Value | undefined): [Value, Value][] | undefined {
  if (Array.isArray(value) || value instanceof Map) return [...value.entries()];
  return isRecord(value) ? (Object.entries(value) as [Value, Value][]) : undefined;
}

export type Parts = ReadonlyMap<Place, Value>;

/** The parts of a value that lies at a place. An empty map or array is a part. */
export function partsOf(value: Value, place: Place = "", parts: Map<Place, Value> = new Map()): Parts {
  const entries = entriesOf(value);
  if (!entries?.length) return parts.set(place, value);
  for (const [key, item] of entries) partsOf(item, below(place, key), parts);
  return parts;
}

const NO_PARTS: Parts = new Map();
const known = new WeakMap<Uint8Array, { readonly address: string; readonly parts: Parts }>();

export function partsAt(address: string, state: Uint8Array | undefined): Parts {
  if (!state) return NO_PARTS;
  const cached = known.get(state);
  if (cached?.address === address) return cached.parts;
  const parts = partsOf(valueIn(state), address);
  known.set(state, { address, parts });
  return parts;
}

export function same(a: Value | undefined, b: Value | undefined): boolean {
  if (Object.is(a, b)) return true;
  if (a === undefined || b === undefined || a instanceof Raw !== b instanceof Raw) return false;
  return equalBytes(bytesOf(a), bytesOf(b));
}

/** A copy with another item at the path, or without that item. A container that is missing on the way becomes a map. */
export function withPart(whole: Value | undefined, path: readonly Value[], part: Value | undefined): Value {
  if (path.length === 0) return part ?? null;
  const [key, ...rest] = path;
  const entries = entriesOf(whole) ?? [];
  const found = entries.findIndex(([other]) => same(other, key));
  const at = found < 0 ? entries.length : found;
  if (part === undefined && rest.length === 0) entries.splice(at, 1);
  else entries[at] = [key, withPart(entries[at]?.[1], rest, part)];
  return Array.isArray(whole) ? entries.map(([, item]) => item) : new Map(entries);
}
