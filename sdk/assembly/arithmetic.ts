// Arithmetic that says what it does on overflow, whatever the build's options. The compiler gives the operands of the
// checked functions to exact.ts in their own types, so those may differ (sdk/build/call-compiler.ts).
// @ts-nocheck: TypeScript allows no arithmetic on a type parameter
import { add, convert, divide, multiply, subtract } from "./exact";
import { mulHigh } from "./limbs";
import { fail } from "./report";

/**
 * The exact sum of any two integers. The call fails if the result does not fit its type.
 *
 * @example
 * export function adds_up(before: u64, delta: i64, after: u64): bool {
 *   return checkedAdd(before, delta) == after;
 * }
 */
export function checkedAdd<T>(a: T, b: T): T {
  if (isInteger<T>() && !isBoolean<T>()) return add<T, T, T>(a, b);
  else ERROR("Checked arithmetic takes integers.");
}

export function checkedSub<T>(a: T, b: T): T {
  if (isInteger<T>() && !isBoolean<T>()) return subtract<T, T, T>(a, b);
  else ERROR("Checked arithmetic takes integers.");
}

export function checkedMul<T>(a: T, b: T): T {
  if (isInteger<T>() && !isBoolean<T>()) return multiply<T, T, T>(a, b);
  else ERROR("Checked arithmetic takes integers.");
}

/** Rounds toward zero. */
export function checkedDiv<T>(a: T, b: T): T {
  if (isInteger<T>() && !isBoolean<T>()) return divide<T, T, T>(a, b);
  else ERROR("Checked arithmetic takes integers.");
}

/** `checkedCast<u64, u32>(n)` is the same number as another type of integer. */
export function checkedCast<From, To>(value: From): To {
  if (isFloat<From>() || isFloat<To>() || isBoolean<From>() || isBoolean<To>())
    ERROR("Checked arithmetic takes integers.");
  return convert<From, To>(value);
}

function requireWrapping<T>(): void {
  if (!isInteger<T>() || isBoolean<T>()) ERROR("Wrapping arithmetic takes integers of up to 64 bits.");
}

/** The low bits of the sum, as a hash wants them. */
export function wrappingAdd<T>(a: T, b: T): T {
  requireWrapping<T>();
  return <T>(a + b);
}

export function wrappingSub<T>(a: T, b: T): T {
  requireWrapping<T>();
  return <T>(a - b);
}

export function wrappingMul<T>(a: T, b: T): T {
  requireWrapping<T>();
  return <T>(a * b);
}

/** `wrappingCast<u64, u8>(n)` is the low 8 bits. */
export function wrappingCast<From, To>(value: From): To {
  requireWrapping<From>();
  requireWrapping<To>();
  return <To>value;
}

/** Compares a × b with c × d exactly: −1, 0 or 1. */
export function compareProducts(a: u64, b: u64, c: u64, d: u64): i32 {
  const left = mulHigh(a, b);
  const right = mulHigh(c, d);
  if (left != right) return left < right ? -1 : 1;
  return i32(a * b > c * d) - i32(a * b < c * d);
}

/** a × b ÷ divisor, rounded down. The product may exceed 64 bits; the result may not. */
export function mulDiv(a: u64, b: u64, divisor: u64): u64 {
  let remainder = mulHigh(a, b);
  let bits = a * b;
  if (remainder == 0 || divisor == 0) return checkedDiv<u64>(bits, divisor);
  if (remainder >= divisor) fail("the quotient overflows");
  // Long division: the dividend's low half leaves `bits` at the top as the quotient enters at the bottom.
  for (let i = 0; i < 64; i++) {
    const carry = remainder >> 63;
    remainder = (remainder << 1) | (bits >> 63);
    bits <<= 1;
    if (carry || remainder >= divisor) {
      remainder -= divisor;
      bits |= 1;
    }
  }
  return bits;
}
