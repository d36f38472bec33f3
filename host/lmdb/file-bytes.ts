import { closeSync, openSync, readSync, writeSync } from "node:fs";

/** One system call moves less than 2 GiB. */
const MOST_BYTES = 1 << 30;

export function withFile<T>(path: string, mode: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, mode);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Fills the bytes, and says whether the file had enough. */
export function readAt(descriptor: number, bytes: Uint8Array, position: number): boolean {
  for (let done = 0; done < bytes.length; ) {
    const count = readSync(descriptor, bytes, done, Math.min(MOST_BYTES, bytes.length - done), position + done);
    if (count === 0) return false;
    done += count;
  }
  return true;
}

/** Gives the position after the bytes. */
export function writeAt(descriptor: number, bytes: Uint8Array, position: number): number {
  for (let done = 0; done < bytes.length; ) {
    done += writeSync(descriptor, bytes, done, Math.min(MOST_BYTES, bytes.length - done), position + done);
  }
  return position + bytes.length;
}
