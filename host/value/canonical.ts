import { compareRanges } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import { type Kind, Reader } from "./reader.js";
import type { Timestamp } from "./types.js";
import { type Writer, written } from "./writer.js";

/** The canonical encoding of a value given in any valid one. Throws `EncodingError` on anything else. */
export function canonical(bytes: Uint8Array, protocol: Protocol): Uint8Array {
  return written((writer) => writeCanonical(writer, bytes, 0, protocol));
}

/** `depth` counts the containers that already surround the value. */
export function writeCanonical(writer: Writer, bytes: Uint8Array, depth: number, protocol: Protocol): void {
  const reader = new Reader(bytes, false, protocol);
  transcode(reader, writer, depth);
  reader.finish();
}

function isContainer(reader: Reader, kind: Kind, depth: number): boolean {
  if (kind !== "array" && kind !== "map" && kind !== "set") return false;
  const { nesting } = reader.protocol;
  if (depth === nesting) reader.fail(`containers nest more than ${nesting} deep`);
  return true;
}

/** Reads the head of the array inside a set, and gives the offset where the set must end. */
function openSet(reader: Reader): number {
  const end = reader.at + reader.size;
  if (reader.next() !== "array") reader.fail("a set must hold an array");
  return end;
}

function closeSet(reader: Reader, end: number): void {
  if (reader.at !== end) reader.fail("a set's size differs from that of its array", end);
}

function transcode(reader: Reader, writer: Writer, depth: number): void {
  const kind = reader.next();
  if (!isContainer(reader, kind, depth)) {
    transcodeScalar(reader, writer, kind);
    return;
  }
  const start = writer.length;
  const end = kind === "set" ? openSet(reader) : 0;
  const count = reader.size;
  if (kind === "map") writer.map(count);
  else writer.array(count);
  const marks: number[] = [];
  for (let i = 0; i < count; i++) {
    const entry = writer.length;
    transcode(reader, writer, depth + 1);
    if (kind !== "array") marks.push(entry, writer.length);
    if (kind === "map") transcode(reader, writer, depth + 1);
  }
  if (marks.length > 2) writer.sortEntries(marks, kind === "map" ? "a map's key" : "a set's element");
  if (kind === "set") {
    closeSet(reader, end);
    writer.closeSet(start);
  }
}

function transcodeScalar(reader: Reader, writer: Writer, kind: Kind): void {
  const { bytes, at, size, scalar } = reader;
  if (kind === "integer") writer.integer(scalar as number | bigint);
  else if (kind === "bytes") writer.binary(bytes, at - size, at);
  else if (kind === "float") writer.float(scalar as number);
  else if (kind === "timestamp") writer.timestamp(scalar as Timestamp);
  else if (kind === "string") {
    writer.stringHeader(size);
    writer.append(bytes, at - size, at);
  } else writer.byte(bytes[at - 1]);
}

/** Passes one value on a strict reader, and so checks that it is canonical, without copying or sorting. */
export function skipCanonical(reader: Reader, depth = 0): void {
  const kind = reader.next();
  if (!isContainer(reader, kind, depth)) return;
  const end = kind === "set" ? openSet(reader) : 0;
  let lastStart = 0;
  let lastEnd = 0;
  for (let left = reader.size; left > 0; left--) {
    const start = reader.at;
    skipCanonical(reader, depth + 1);
    if (kind === "array") continue;
    if (compareRanges(reader.bytes, lastStart, lastEnd, reader.bytes, start, reader.at) >= 0) {
      reader.fail(`a ${kind}'s entries are out of order or repeated`, start);
    }
    lastStart = start;
    lastEnd = reader.at;
    if (kind === "map") skipCanonical(reader, depth + 1);
  }
  if (kind === "set") closeSet(reader, end);
}
