// Quotients and roots of the exact integers of limbs.ts.
import {
  add,
  areShort,
  bitLength,
  compare,
  Exact,
  fromU64,
  isNegative,
  isZero,
  lowLimb,
  magnitude,
  negated,
  one,
  shifted,
  shiftedLimbs,
  trimmed,
  zero,
} from "./limbs";
import { fail } from "./report";

/** Where a quotient that is not whole goes. */
export enum Rounding {
  /** To the integer below. */
  Down,
  /** To the integer above. */
  Up,
  TowardZero,
  /** To the nearer integer; a half goes away from zero. */
  Nearest,
}

/** What the last division left: of the magnitudes, and so never negative. */
export let remainder: Exact = 0;

/** The quotient of the magnitudes, rounded down. It sets `remainder`. */
export function divideMagnitudes(a: Exact, b: Exact): Exact {
  if (isZero(magnitude(b))) fail("division by zero");
  return areShort(a, b) ? divideShort(lowLimb(a), lowLimb(b)) : divideLong(magnitude(a), magnitude(b));
}

function divideShort(a: u64, b: u64): Exact {
  remainder = fromU64(a % b);
  return fromU64(a / b);
}

/**
 * Knuth's algorithm D, on digits of 32 bits, because the widest division that WebAssembly has is of two such digits.
 * Both numbers are shifted until the divisor's top bit is set. A digit of the quotient that is guessed from the top
 * digits alone is then at most 1 too large, and seldom that. Sizes and places are in bytes.
 */
function divideLong(a: Exact, b: Exact): Exact {
  const divisorBits = bitLength(b);
  const extraBits = <i32>(bitLength(a) - divisorBits);
  if (extraBits < 0) {
    remainder = a;
    return zero();
  }
  const shift = <i32>((0 - divisorBits) & 31);
  const size = (<usize>((divisorBits + 31) >> 5)) << 2;
  const last = (<usize>(extraBits >> 5)) << 2;
  const divisor = shiftedLimbs(b, shift, (size + 4) >> 3);
  const rest = shiftedLimbs(a, shift, (size + last + 8) >> 3);
  const count = (last >> 3) + 1;
  const quotient = heap.alloc(count << 3);
  store<u64>(quotient + (count << 3) - 8, 0);
  const top = <u64>load<u32>(divisor + size - 4);
  const second = size > 4 ? <u64>load<u32>(divisor + size - 8) : 0;
  for (let place = last + 4; place; ) {
    place -= 4;
    let digit = guessDigit(rest + place + size, top, second);
    if (digit && addMultiple(rest + place, divisor, size, digit, true) < 0) {
      addMultiple(rest + place, divisor, size, 1, false);
      digit--;
    }
    store<u32>(quotient + place, <u32>digit);
  }
  remainder = shifted(trimmed(rest, (size + 4) >> 3, false), -shift);
  return trimmed(quotient, count, false);
}

/** From the three digits that end with the one at `at`, and the divisor's top two. */
function guessDigit(at: usize, top: u64, second: u64): u64 {
  const high = load<u64>(at - 4);
  const third = <u64>load<u32>(at - 8);
  let digit = min<u64>(high / top, u32.MAX_VALUE);
  for (let left = high - digit * top; left >> 32 == 0 && digit * second > ((left << 32) | third); left += top) digit--;
  return digit;
}

/** Adds or takes away a multiple of the divisor, at a place in the rest. Returns the top digit there, with its sign. */
function addMultiple(rest: usize, divisor: usize, size: usize, factor: u64, subtracts: bool): i32 {
  let product: u64 = 0;
  let carry: i64 = 0;
  for (let at: usize = 0; at < size; at += 4) {
    product = factor * <u64>load<u32>(divisor + at) + (product >> 32);
    const term = <i64>(product & 0xffffffff);
    carry += <i64>load<u32>(rest + at) + (subtracts ? -term : term);
    store<u32>(rest + at, <u32>carry);
    carry >>= 32;
  }
  const high = <u32>(product >> 32);
  const digit = load<u32>(rest + size) + <u32>carry + (subtracts ? 0 - high : high);
  store<u32>(rest + size, digit);
  return <i32>digit;
}

export function divide(a: Exact, b: Exact, rounding: Rounding): Exact {
  const quotient = divideMagnitudes(a, b);
  const negative = isNegative(a ^ b);
  const rounded = roundsAway(rounding, negative, magnitude(b)) ? add(quotient, one()) : quotient;
  return negative ? negated(rounded) : rounded;
}

function roundsAway(rounding: Rounding, negative: bool, divisor: Exact): bool {
  if (<u32>rounding > <u32>Rounding.Nearest) fail("there is no such rounding");
  if (rounding == Rounding.Nearest) return compare(add(remainder, remainder), divisor) >= 0;
  return rounding == (negative ? Rounding.Down : Rounding.Up) && !isZero(remainder);
}

/** It has the sign of `a`. */
export function remainderOf(a: Exact, b: Exact): Exact {
  divideMagnitudes(a, b);
  return isNegative(a) ? negated(remainder) : remainder;
}

/** Rounded down. Newton's steps fall toward it from a guess that is too large, and right in its first 30 bits. */
export function squareRoot(n: Exact): Exact {
  if (isZero(n)) return n;
  const half = max((<i32>bitLength(n) - 63) >> 1, 0);
  let root = shifted(fromU64(<u64>sqrt(<f64>lowLimb(shifted(n, -2 * half))) + 2), half);
  while (true) {
    const next = shifted(add(root, divideMagnitudes(n, root)), -1);
    if (compare(next, root) >= 0) return root;
    root = next;
  }
}
