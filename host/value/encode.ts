import { quote } from "../../runtime/printable.js";
import { NEWEST } from "../../runtime/protocol.js";
import { writeCanonical } from "./canonical.js";
import {
  EncodingError,
  Float,
  isRecord,
  NO_VALUE,
  Raw,
  readsAsInteger,
  Timestamp,
  toTimestamp,
  type Value,
} from "./types.js";
import { type Writer, written } from "./writer.js";

/**
 * A value's canonical MessagePack. Throws `EncodingError`, naming the place, on what is no value.
 *
 * @example
 * encode(300); // Uint8Array.of(0xcd, 0x01, 0x2c)
 */
export function encode(value: Value): Uint8Array {
  return written((writer) => writeValue(writer, value));
}

/** The keys that lead to the part being written. An error leaves them in place. */
const path: unknown[] = [];

export function writeValue(writer: Writer, value: Value): void {
  if (typeof value === "number" && Number.isSafeInteger(value)) {
    writer.integer(value);
    return;
  }
  const base = path.length;
  try {
    write(writer, value, 0);
  } catch (error) {
    const steps = path.splice(base);
    if (!(error instanceof EncodingError) || steps.length === 0) throw error;
    const place = steps.slice(0, 8).map((key) => `[${typeof key === "string" ? quote(key) : key}]`);
    throw new EncodingError(`${error.message}, in value${place.join("")}${steps.length > 8 ? "..." : ""}`);
  }
}

function write(writer: Writer, value: unknown, depth: number): void {
  if (typeof value === "number") writeNumber(writer, value);
  else if (typeof value === "string") writer.string(value);
  else if (typeof value === "bigint") writer.integer(value);
  else if (typeof value === "boolean") writer.boolean(value);
  else if (value === null) writer.nil();
  else if (value === undefined) throw new EncodingError("undefined is not a value; use null");
  else if (typeof value !== "object") throw new EncodingError(`a ${typeof value} is not a value`);
  else if (value instanceof Uint8Array) writer.binary(value);
  else if (value instanceof Float) writer.float(value.value);
  else if (value instanceof Date || value instanceof Timestamp) writer.timestamp(toTimestamp(value));
  else if (value instanceof Raw) writeCanonical(writer, value.bytes, depth, NEWEST);
  else if (depth === NEWEST.nesting) throw new EncodingError(`containers nest more than ${NEWEST.nesting} deep`);
  else writeContainer(writer, value, depth + 1);
}

function writeNumber(writer: Writer, value: number): void {
  if (Number.isSafeInteger(value)) writer.integer(value);
  else if (!readsAsInteger(value)) writer.float(value);
  else throw new EncodingError(`the number ${value} may have been rounded; write it as a bigint, or as float(...)`);
}

function writeAt(writer: Writer, key: string | number, value: unknown, depth: number): void {
  path.push(key);
  write(writer, value, depth);
  path.pop();
}

function writeContainer(writer: Writer, value: object, depth: number): void {
  if (Array.isArray(value)) {
    writer.array(value.length);
    for (let i = 0; i < value.length; i++) writeAt(writer, i, value[i], depth);
    return;
  }
  const marks: number[] = [];
  const start = writer.length;
  if (value instanceof Set) {
    writer.array(value.size);
    for (const element of value) {
      const entry = writer.length;
      writeAt(writer, marks.length / 2, element, depth);
      marks.push(entry, writer.length);
    }
    writer.sortEntries(marks, "a set's element");
    writer.closeSet(start);
    return;
  }
  const entries = entriesOf(value);
  writer.map(entries.length);
  for (const [key, item] of entries) {
    const entry = writer.length;
    const step = typeof key === "string" ? key : marks.length / 2;
    writeAt(writer, step, key, depth);
    marks.push(entry, writer.length);
    writeAt(writer, step, item, depth);
  }
  writer.sortEntries(marks, "a map's key");
}

function entriesOf(value: object): [unknown, unknown][] {
  if (value instanceof Map) return [...value];
  if (isRecord(value)) return Object.entries(value);
  if (NO_VALUE in value) throw new EncodingError(String(value[NO_VALUE]));
  throw new EncodingError(`an instance of ${value.constructor?.name} is not a value; use a plain object`);
}
