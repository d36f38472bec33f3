/* Changes one part of an encoded value, without decoding the rest. */
import { compareRanges } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import type { Edit } from "../proposal.js";
import { skipCanonical } from "./canonical.js";
import { Reader } from "./reader.js";
import { EncodingError, MAX_INTEGER } from "./types.js";
import { type Writer, written } from "./writer.js";

/** Why an edit cannot be made, in words that follow the name of the part that it concerns. */
export interface Misfit {
  readonly code: "bad-edit" | "out-of-range";
  /** How many of the path's keys lead to that part. */
  readonly depth: number;
  readonly problem: string;
}

/** Where a key's entry lies in its container, or would lie. All are offsets. */
interface Place {
  readonly isMap: boolean;
  readonly count: number;
  readonly head: number;
  readonly headEnd: number;
  /** The start of the key, in a map. */
  readonly entry: number;
  readonly value: number;
  /** Equal to `entry` where there is none. */
  readonly end: number;
}

/** The canonical result of an edit to a canonical value. */
export function applyEdit(whole: Uint8Array, edit: Edit, protocol: Protocol): Uint8Array | Misfit {
  const { path } = edit;
  const reader = new Reader(whole, true, protocol);
  let place: Place | undefined;
  for (let depth = 0; depth < path.length; depth++) {
    if (place && place.end === place.entry) return misfit(depth, "is absent");
    place = locate(reader, path[depth]);
    if (place === undefined) return misfit(depth, "is neither a map nor an array");
    reader.at = place.value;
  }
  const isAbsent = place !== undefined && place.end === place.entry;
  if (isAbsent && (edit.kind === "remove" || !place?.isMap)) return misfit(path.length, "is absent");

  let writeValue: ((writer: Writer) => void) | undefined;
  if (edit.kind === "add") {
    if (!isAbsent && reader.next() !== "integer") return misfit(path.length, "is no integer");
    const before = isAbsent ? 0n : BigInt(reader.scalar as number | bigint);
    const sum = before + edit.delta;
    if (sum < 0n || sum > MAX_INTEGER) {
      const problem = `is ${before}, and adding ${edit.delta} would take it ${sum < 0n ? "below 0" : "above 2^256-1"}`;
      return { code: "out-of-range", depth: path.length, problem };
    }
    writeValue = (writer) => writer.integer(sum);
  } else if (edit.kind === "set") {
    if (!fitsAt(path.length, edit.value, protocol)) return tooDeep(path.length, protocol);
    writeValue = (writer) => writer.append(edit.value);
  }
  if (isAbsent && !fitsAt(path.length, path[path.length - 1], protocol)) return tooDeep(path.length, protocol);
  return written((writer) => {
    if (place) rewrite(writer, whole, place, path[path.length - 1], writeValue);
    else writeValue?.(writer);
  });
}

function misfit(depth: number, problem: string): Misfit {
  return { code: "bad-edit", depth, problem };
}

function tooDeep(depth: number, { nesting }: Protocol): Misfit {
  return misfit(depth, `would nest containers more than ${nesting} deep`);
}

function fitsAt(depth: number, value: Uint8Array, protocol: Protocol): boolean {
  try {
    skipCanonical(new Reader(value, true, protocol), depth);
    return true;
  } catch (error) {
    if (error instanceof EncodingError) return false;
    throw error;
  }
}

/** Reads the container that comes next, as far as the key. Undefined if it is no map or array. */
function locate(reader: Reader, key: Uint8Array): Place | undefined {
  const head = reader.at;
  const kind = reader.next();
  if (kind !== "map" && kind !== "array") return undefined;
  const isMap = kind === "map";
  const { size: count, at: headEnd } = reader;
  const keyReader = new Reader(key, true, reader.protocol);
  const index = keyReader.next() === "integer" ? keyReader.scalar : -1;
  let entry = headEnd;
  for (let i = 0; i < count; i++, entry = reader.at) {
    if (isMap) skipCanonical(reader);
    const value = reader.at;
    const order = isMap ? compareRanges(reader.bytes, entry, value, key, 0, key.length) : i === index ? 0 : -1;
    if (order > 0) break;
    skipCanonical(reader);
    if (order === 0) return { isMap, count, head, headEnd, entry, value, end: reader.at };
  }
  return { isMap, count, head, headEnd, entry, value: entry, end: entry };
}

/** Maps and arrays count their entries, not their bytes, so only the innermost one's head changes. */
function rewrite(
  writer: Writer,
  whole: Uint8Array,
  { isMap, count, head, headEnd, entry, end }: Place,
  key: Uint8Array,
  writeValue: ((writer: Writer) => void) | undefined,
): void {
  const newCount = count - (end > entry ? 1 : 0) + (writeValue ? 1 : 0);
  writer.append(whole, 0, head);
  if (isMap) writer.map(newCount);
  else writer.array(newCount);
  writer.append(whole, headEnd, entry);
  if (writeValue && isMap) writer.append(key);
  writeValue?.(writer);
  writer.append(whole, end, whole.length);
}
