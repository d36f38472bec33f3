import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { grouped } from "./count.js";
import { InputError } from "./diagnostic.js";

export const MAX_FILE_BYTES = 32 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** Reads a file, or standard input for `-`. Refuses more than `limit` bytes without reading the rest. */
export function readBytes(file: string, limit: number = MAX_FILE_BYTES): Uint8Array {
  try {
    if (file === "-") return readToEnd(0, file, limit);
    const descriptor = openSync(file, "r");
    try {
      return readToEnd(descriptor, file, limit);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw fileError("read", file, error);
  }
}

/** An `InputError` for a failed system call; any other error as it is. */
export function fileError(verb: string, file: string, error: unknown): unknown {
  const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0);
  if (!cause) return error;
  return new InputError({ message: `cannot ${verb} ${file}: ${cause[0] === "EISDIR" ? "it is a folder" : cause[1]}` });
}

function readToEnd(descriptor: number, file: string, limit: number): Uint8Array {
  const chunks: Uint8Array[] = [];
  const { size } = fstatSync(descriptor);
  // A pipe or a device states no size, so the count is checked again after every read.
  for (let total = 0; Math.max(size, total) <= limit; ) {
    const chunk = Buffer.allocUnsafe(Math.max(CHUNK_BYTES, size - total));
    const length = readWaiting(descriptor, chunk);
    if (length === 0) return new Uint8Array(Buffer.concat(chunks));
    chunks.push(length === chunk.length ? chunk : new Uint8Array(chunk.subarray(0, length)));
    total += length;
  }
  throw new InputError({ message: `${file} is larger than the limit of ${grouped(limit)} bytes` });
}

/** Standard input may be non-blocking, and then reports an empty pipe as an error. */
function readWaiting(descriptor: number, chunk: Uint8Array): number {
  for (;;) {
    try {
      return readSync(descriptor, chunk);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}
