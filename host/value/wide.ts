/*
 * An integer outside MessagePack's own range is extension 2, holding its shortest big-endian two's complement.
 * For example, 2^64 is c7 09 02, then 01 and eight zero bytes.
 */
import { MAX_INTEGER, MIN_INTEGER } from "./types.js";

export const WIDE_EXTENSION = 2;
const FEWEST_BYTES = 9;
const MOST_BYTES = 33;
const ROOM = 40;

const scratch = new DataView(new ArrayBuffer(ROOM));
const scratchBytes = new Uint8Array(scratch.buffer);

/** Whether MessagePack's own formats hold an integer. Protocol 1 has no others. */
export function isNarrow(integer: bigint): boolean {
  return integer >= -0x8000000000000000n && integer <= 0xffffffffffffffffn;
}

export function isInRange(integer: bigint): boolean {
  return integer >= MIN_INTEGER && integer <= MAX_INTEGER;
}

/** Whether the byte at `at` only repeats the sign of the one after it. */
function isPadding(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === (bytes[at + 1] < 0x80 ? 0 : 0xff);
}

/** The extension's content for an integer in range. It is valid until the next call to this module. */
export function wideContent(integer: bigint): Uint8Array {
  let rest = integer;
  let start = ROOM;
  do {
    start -= 8;
    scratch.setBigUint64(start, rest);
    rest >>= 64n;
  } while (rest !== (scratchBytes[start] < 0x80 ? 0n : -1n));
  while (isPadding(scratchBytes, start)) start++;
  return scratchBytes.subarray(start);
}

/** The integer in an extension's content, or what is wrong with it. */
export function readWide(bytes: Uint8Array, start: number, size: number): bigint | string {
  if (size < FEWEST_BYTES || size > MOST_BYTES) return `a wide integer cannot take ${size} bytes`;
  if (isPadding(bytes, start)) return "a wide integer is not in its shortest form";
  const end = start + size;
  let at = start + 1 + ((size - 1) & 3);
  let top = (bytes[start] << 24) >> 24;
  for (let i = start + 1; i < at; i++) top = (top << 8) | bytes[i];
  let integer = BigInt(top);
  for (; at < end; at += 4) {
    const word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    integer = (integer << 32n) | BigInt(word >>> 0);
  }
  if (isNarrow(integer)) return "an integer from -2^63 to 2^64-1 cannot take the wide form";
  return isInRange(integer) ? integer : "an integer is outside -(2^256-1) to 2^256-1";
}
