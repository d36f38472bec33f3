// Reads and prints the exact integers of limbs.ts as text.
import { allocateObject } from "./allocator";
import { divideMagnitudes, remainder } from "./division";
import { add, countOf, Exact, fromU64, isNegative, isZero, lowLimb, multiply, negated, zero } from "./limbs";
import { fail } from "./report";

const MINUS = 0x2d;
/** A sign, and 256 binary digits. */
const LONGEST: usize = 257;

/** 36 or more for what is no digit. */
function digitValue(code: u32): u32 {
  if (code - 0x30 < 10) return code - 0x30;
  return (code | 0x20) - 0x61 < 26 ? (code | 0x20) - 0x57 : 36;
}

/** Decimal digits, or hexadecimal ones after `0x`, with an optional `-` in front. It stops once it is past 256 bits. */
export function parseDigits(text: string): Exact {
  const negative = text.charCodeAt(0) == MINUS;
  let at = i32(negative);
  const isHex = text.charCodeAt(at) == 0x30 && text.charCodeAt(at + 1) == 0x78;
  const radix: u32 = isHex ? 16 : 10;
  if (isHex) at += 2;
  let n = zero();
  do {
    // As many digits as a limb surely holds are gathered first. Past the text's end, `charCodeAt` gives no digit.
    let group: u64 = 0;
    let scale: u64 = 1;
    do {
      const digit = digitValue(text.charCodeAt(at++));
      if (digit >= radix) fail("expected an integer in decimal digits, or in hexadecimal ones after 0x");
      group = group * radix + digit;
      scale *= radix;
    } while (at < text.length && scale >> 60 == 0);
    n = add(multiply(n, fromU64(scale)), fromU64(group));
  } while (at < text.length && countOf(n) <= 4);
  return negative ? negated(n) : n;
}

export function printDigits(n: Exact, radix: u32): string {
  if (radix - 2 > 34) fail("a radix is from 2 to 36");
  let scale: u64 = radix;
  while (scale >> 58 == 0) scale *= radix;
  const divisor = fromU64(scale);
  const end = heap.alloc(2 * LONGEST) + 2 * LONGEST;
  let start = end;
  for (let rest = n, isLast: bool = false; !isLast; ) {
    rest = divideMagnitudes(rest, divisor);
    isLast = isZero(rest);
    // Each group but the highest keeps its leading zeros.
    let left = isLast ? lowLimb(remainder) : scale - 1;
    let group = lowLimb(remainder);
    do {
      const digit = <u32>(group % radix);
      store<u16>((start -= 2), digit + (digit < 10 ? 0x30 : 0x57));
      group /= radix;
    } while ((left /= radix));
  }
  if (isNegative(n)) store<u16>((start -= 2), MINUS);
  const text = allocateObject(end - start, idof<string>());
  memory.copy(text, start, end - start);
  return changetype<string>(text);
}
