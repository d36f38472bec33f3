// Integers of 256 bits. An instance is a handle of limbs.ts, and has no fields: never compare two by their address.
// @ts-nocheck: TypeScript cannot narrow a type parameter
import { parseDigits, printDigits } from "./digits";
import { divide, Rounding, remainderOf, squareRoot } from "./division";
import {
  add,
  compare,
  compareProducts,
  countOf,
  Exact,
  exact,
  fitsU64,
  fromU64,
  isNegative,
  isZero,
  lowLimb,
  magnitude,
  multiply,
  negated,
  one,
  shifted,
  subtract,
  trimmed,
  zero,
} from "./limbs";
import { fail } from "./report";
import { readBigEndian, readExact, writeBigEndian } from "./wide-wire";

const LIMBS: usize = 4;

function exactOf<T>(integer: T): Exact {
  if (isInteger<T>() && !isBoolean<T>()) {
    return isSigned<T>() && integer < 0 ? negated(fromU64(0 - <u64>(<i64>integer))) : fromU64(<u64>integer);
  } else if (integer instanceof WideInteger) return changetype<Exact>(integer);
  else ERROR("Expected an integer.");
}

/** The number as a `u256` or an `i256`. Fails if it is out of that range. */
function fit<T>(n: Exact, problem: string): T {
  if (countOf(n) > LIMBS || (changetype<T>(0) instanceof u256 && isNegative(n))) fail(problem);
  return changetype<T>(n);
}

function fromLimbs(first: u64, second: u64, third: u64, fourth: u64, negative: bool): Exact {
  const limbs = heap.alloc(8 * LIMBS);
  store<u64>(limbs, first);
  store<u64>(limbs, second, 8);
  store<u64>(limbs, third, 16);
  store<u64>(limbs, fourth, 24);
  return trimmed(limbs, LIMBS, negative);
}

function largest(): Exact {
  return exact(memory.data<u64>([u64.MAX_VALUE, u64.MAX_VALUE, u64.MAX_VALUE, u64.MAX_VALUE]), LIMBS);
}

function sum<T>(a: Exact, b: Exact): T {
  return fit<T>(add(a, b), "the sum overflows");
}

function difference<T>(a: Exact, b: Exact): T {
  return fit<T>(subtract(a, b), "the difference is out of range");
}

function product<T>(a: Exact, b: Exact): T {
  return fit<T>(multiply(a, b), "the product overflows");
}

function scaled<T>(a: Exact, factor: Exact, divisor: Exact, rounding: Rounding): T {
  return fit<T>(divide(multiply(a, factor), divisor, rounding), "the quotient overflows");
}

function power<T>(base: Exact, exponent: u32): T {
  let result = one();
  for (let bit = 31 - <i32>clz(exponent); bit >= 0; bit--) {
    result = multiply(result, result);
    if ((exponent >> bit) & 1) result = multiply(result, base);
    fit<T>(result, "the power overflows");
  }
  return changetype<T>(result);
}

/** What `u256` and `i256` share. Either can be compared with either. None ever changes. */
@unmanaged
export abstract class WideInteger {
  /** @internal */
  get exact(): Exact {
    return changetype<Exact>(this);
  }

  get isZero(): bool {
    return isZero(this.exact);
  }

  /** −1, 0 or 1. */
  compare(other: WideInteger): i32 {
    return compare(this.exact, other.exact);
  }

  eq(other: WideInteger): bool {
    return this.compare(other) == 0;
  }

  @operator("<")
  lt(other: WideInteger): bool {
    return this.compare(other) < 0;
  }

  @operator("<=")
  le(other: WideInteger): bool {
    return this.compare(other) <= 0;
  }

  @operator(">")
  gt(other: WideInteger): bool {
    return this.compare(other) > 0;
  }

  @operator(">=")
  ge(other: WideInteger): bool {
    return this.compare(other) >= 0;
  }

  @operator("==")
  private static same(a: WideInteger | null, b: WideInteger | null): bool {
    return a && b ? a.eq(b) : !a && !b;
  }

  @operator("!=")
  private static different(a: WideInteger | null, b: WideInteger | null): bool {
    return !WideInteger.same(a, b);
  }

  /** Whether `as<T>()` would succeed. */
  fits<T>(): bool {
    const n = this.exact;
    if (isInteger<T>() && !isBoolean<T>()) {
      if (!isSigned<T>()) return fitsU64(n) && (sizeof<T>() == 8 || lowLimb(n) >> (8 * sizeof<T>()) == 0);
      return countOf(n) == 1 && (lowLimb(n) - u64(isNegative(n))) >> (8 * sizeof<T>() - 1) == 0;
    } else if (changetype<T>(0) instanceof u256) return !isNegative(n);
    else if (changetype<T>(0) instanceof i256) return true;
    else ERROR("Expected a type of integer.");
  }

  /** The same number as another type of integer. Fails if that cannot hold it. */
  as<T>(): T {
    const n = this.exact;
    if (!this.fits<T>()) fail("the integer is out of range");
    if (!isInteger<T>()) return changetype<T>(n);
    else return <T>(isSigned<T>() && isNegative(n) ? 0 - lowLimb(n) : lowLimb(n));
  }

  toString(radix: u32 = 10): string {
    return printDigits(this.exact, radix);
  }
}

/**
 * An integer from 0 to 2²⁵⁶−1, with the operators `+ - * / % ** << >>` and the comparisons. Overflow, a result below
 * zero and division by zero fail the call.
 *
 * @example
 * export function covers_fee(paid: u256, amount: u256): bool {
 *   return paid >= amount.mulDiv(30, 10_000, Rounding.Up);
 * }
 */
@final
@unmanaged
export class u256 extends WideInteger {
  private constructor() {
    super();
  }

  static get zero(): u256 {
    return changetype<u256>(zero());
  }

  static get one(): u256 {
    return changetype<u256>(one());
  }

  static get MAX_VALUE(): u256 {
    return changetype<u256>(largest());
  }

  /** From any type of integer. Fails if it is negative. */
  static from<T>(integer: T): u256 {
    return fit<u256>(exactOf<T>(integer), "the integer is out of range");
  }

  /** From 64 bits at a time, lowest first. */
  static fromLimbs(first: u64, second: u64, third: u64, fourth: u64): u256 {
    return changetype<u256>(fromLimbs(first, second, third, fourth, false));
  }

  /** From at most 32 bytes, highest first. */
  static fromBytes(bytes: Uint8Array): u256 {
    if (bytes.length > 32) fail("a u256 takes at most 32 bytes");
    const start = bytes.dataStart;
    return changetype<u256>(bytes.length ? readBigEndian(start, start + bytes.length, false) : zero());
  }

  /** From decimal digits, or hexadecimal ones after `0x`. Fails on anything else. */
  static parse(text: string): u256 {
    return fit<u256>(parseDigits(text), "the integer is out of range");
  }

  /** Compares a × b with c × d exactly: −1, 0 or 1. */
  static compareProducts(a: u256, b: u256, c: u256, d: u256): i32 {
    return compareProducts(a.exact, b.exact, c.exact, d.exact);
  }

  @operator("+")
  add(other: u256): u256 {
    return sum<u256>(this.exact, other.exact);
  }

  @operator("-")
  sub(other: u256): u256 {
    return difference<u256>(this.exact, other.exact);
  }

  @operator("*")
  mul(other: u256): u256 {
    return product<u256>(this.exact, other.exact);
  }

  /** Rounds toward zero. For another rounding, use `mulDiv`. */
  @operator("/")
  div(divisor: u256): u256 {
    return changetype<u256>(divide(this.exact, divisor.exact, Rounding.TowardZero));
  }

  @operator("%")
  rem(divisor: u256): u256 {
    return changetype<u256>(remainderOf(this.exact, divisor.exact));
  }

  /** This × factor ÷ divisor. The product may take 512 bits; the result may not. */
  mulDiv(factor: u256, divisor: u256, rounding: Rounding = Rounding.Down): u256 {
    return scaled<u256>(this.exact, factor.exact, divisor.exact, rounding);
  }

  @operator("**")
  pow(exponent: u32): u256 {
    return power<u256>(this.exact, exponent);
  }

  min(other: u256): u256 {
    return this.le(other) ? this : other;
  }

  max(other: u256): u256 {
    return this.ge(other) ? this : other;
  }

  /** Rounded down. */
  sqrt(): u256 {
    return changetype<u256>(squareRoot(this.exact));
  }

  /** The square root of this × factor, rounded down. The product may take 512 bits. */
  mulSqrt(factor: u256): u256 {
    return changetype<u256>(squareRoot(multiply(this.exact, factor.exact)));
  }

  /** Fails if a bit that is set would be lost. */
  @operator("<<")
  shl(bits: u32): u256 {
    return fit<u256>(shifted(this.exact, min<u32>(bits, 256)), "the shift overflows");
  }

  @operator(">>")
  shr(bits: u32): u256 {
    return changetype<u256>(shifted(this.exact, -(<i32>min<u32>(bits, 256))));
  }

  /** 32 bytes, highest first. */
  toBytes(): Uint8Array {
    const bytes = new Uint8Array(32);
    writeBigEndian(bytes.dataStart, this.exact, 32);
    return bytes;
  }
}

/**
 * A sign and 256 bits: an integer from −(2²⁵⁶−1) to 2²⁵⁶−1. It holds any integer that a value can, and the difference
 * of any two `u256`. It has the operators `+ - * / % **` and the comparisons, which fail the call as those of `u256` do.
 */
@final
@unmanaged
export class i256 extends WideInteger {
  private constructor() {
    super();
  }

  static get zero(): i256 {
    return changetype<i256>(zero());
  }

  static get one(): i256 {
    return changetype<i256>(one());
  }

  static get MAX_VALUE(): i256 {
    return changetype<i256>(largest());
  }

  static get MIN_VALUE(): i256 {
    return changetype<i256>(negated(largest()));
  }

  /** From any type of integer. */
  static from<T>(integer: T): i256 {
    return changetype<i256>(exactOf<T>(integer));
  }

  /** From 64 bits of its magnitude at a time, lowest first. */
  static fromLimbs(first: u64, second: u64, third: u64, fourth: u64, negative: bool): i256 {
    return changetype<i256>(fromLimbs(first, second, third, fourth, negative));
  }

  /** As `u256.parse`, with an optional `-` in front. */
  static parse(text: string): i256 {
    return fit<i256>(parseDigits(text), "the integer is out of range");
  }

  @operator("+")
  add(other: i256): i256 {
    return sum<i256>(this.exact, other.exact);
  }

  @operator("-")
  sub(other: i256): i256 {
    return difference<i256>(this.exact, other.exact);
  }

  @operator("*")
  mul(other: i256): i256 {
    return product<i256>(this.exact, other.exact);
  }

  /** Rounds toward zero. For another rounding, use `mulDiv`. */
  @operator("/")
  div(divisor: i256): i256 {
    return changetype<i256>(divide(this.exact, divisor.exact, Rounding.TowardZero));
  }

  /** It has the sign of this number. */
  @operator("%")
  rem(divisor: i256): i256 {
    return changetype<i256>(remainderOf(this.exact, divisor.exact));
  }

  /** This × factor ÷ divisor. The product may take 512 bits; the result may not. */
  mulDiv(factor: i256, divisor: i256, rounding: Rounding = Rounding.Down): i256 {
    return scaled<i256>(this.exact, factor.exact, divisor.exact, rounding);
  }

  @operator("**")
  pow(exponent: u32): i256 {
    return power<i256>(this.exact, exponent);
  }

  min(other: i256): i256 {
    return this.le(other) ? this : other;
  }

  max(other: i256): i256 {
    return this.ge(other) ? this : other;
  }

  get isNegative(): bool {
    return isNegative(this.exact);
  }

  @operator.prefix("-")
  neg(): i256 {
    return changetype<i256>(negated(this.exact));
  }

  abs(): u256 {
    return changetype<u256>(magnitude(this.exact));
  }
}

export function readU256(start: usize, end: usize): u256 {
  return changetype<u256>(readExact(start, end, false));
}

export function readI256(start: usize, end: usize): i256 {
  return changetype<i256>(readExact(start, end, true));
}
