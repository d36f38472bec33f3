// Reads and writes the exact integers of limbs.ts as values.
import { checkWide } from "./canonical";
import { countOf, Exact, fromU64, isNegative, limbAt, lowLimb, negated, trimmed } from "./limbs";
import { failOutOfRange, openScalar } from "./scalar";
import { bigEndian, integerAt, isNegativeAt, isWide, tagAt, ValueKind, WIDE_EXTENSION } from "./wire";
import { writeExtension, writeInteger } from "./writer";

/** No integer's encoding is longer. */
export const MAX_WIDE: usize = 36;
/** Five limbs hold the longest body. */
const ROOM: usize = 40;

/** From unchecked bytes. The shortest formats are taken at once, and do not pay for the rest. */
export function readExact(start: usize, end: usize, signed: bool): Exact {
  const tag = tagAt(start);
  const width: usize = 1 << (tag & 3);
  if (tag < 0x80 ? end - start != 1 : tag - 0xcc >= 4 || end - start != 1 + width) {
    return readAnyExact(start, end, signed);
  }
  return fromU64(tag < 0x80 ? tag : bigEndian(start + 1, width));
}

function readAnyExact(start: usize, end: usize, signed: bool): Exact {
  const expected = signed ? "an integer" : "u256";
  const body = openScalar(start, end, ValueKind.Integer, expected);
  const negative = isNegativeAt(start);
  if (negative && !signed) failOutOfRange(expected);
  if (!isWide(start, body)) return negative ? negated(fromU64(0 - integerAt(start))) : fromU64(integerAt(start));
  checkWide(body, end);
  return readBigEndian(body, end, negative);
}

/** Returns the place after it. */
export function writeExact(out: usize, n: Exact): usize {
  const negative = isNegative(n);
  const low = lowLimb(n);
  if (countOf(n) == 1 && (!negative || low <= <u64>i64.MIN_VALUE)) {
    return writeInteger(out, negative ? 0 - low : low, negative);
  }
  const end = writeBigEndian(heap.alloc(ROOM), n, ROOM);
  let body = end - ROOM;
  while (load<i8>(body) == load<i8>(body, 1) >> 7) body++;
  return writeExtension(out, WIDE_EXTENSION, body, end - body);
}

/** Two's complement, in a size that is a whole number of limbs. Returns the place after it. */
export function writeBigEndian(out: usize, n: Exact, size: usize): usize {
  let carry = u64(isNegative(n));
  const flip = 0 - carry;
  for (let at: usize = 0; at < size; at += 8) {
    const limb = (limbAt(n, at >> 3) ^ flip) + carry;
    store<u64>(out + size - 8 - at, bswap<u64>(limb));
    carry &= u64(limb == 0);
  }
  return out + size;
}

/** From 1 to 33 bytes, which are two's complement if the number is negative. */
export function readBigEndian(start: usize, end: usize, negative: bool): Exact {
  const limbs = heap.alloc(ROOM);
  let carry = u64(negative);
  const flip = 0 - carry;
  let out = limbs;
  for (; end > start; out += 8) {
    const width = min<usize>(end - start, 8);
    end -= width;
    const limb = (bigEndian(end, width) ^ (flip >> (64 - 8 * <u64>width))) + carry;
    store<u64>(out, limb);
    carry &= u64(limb == 0);
  }
  return trimmed(limbs, (out - limbs) >> 3, negative);
}
