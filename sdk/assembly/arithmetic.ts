// AssemblyScript's integers wrap silently. These fail the call instead.
// @ts-nocheck: TypeScript allows no arithmetic on a type parameter
import { fail } from "./report";

function requireInteger<T>(): void {
  if (!isInteger<T>() || isBoolean<T>()) ERROR("Checked arithmetic takes integers.");
}

export function checkedAdd<T>(a: T, b: T): T {
  requireInteger<T>();
  const sum = <T>(a + b);
  if (b < 0 ? sum > a : sum < a) fail("the sum overflows");
  return sum;
}

export function checkedSub<T>(a: T, b: T): T {
  requireInteger<T>();
  const difference = <T>(a - b);
  if (b < 0 ? difference < a : difference > a) fail("the difference is out of range");
  return difference;
}

function isLeast<T>(value: T): bool {
  return value < 0 && <T>(0 - value) < 0;
}

export function checkedMul<T>(a: T, b: T): T {
  requireInteger<T>();
  const product = <T>(a * b);
  if (isSigned<T>() && a == <T>-1 ? isLeast(b) : a != 0 && product / a != b) fail("the product overflows");
  return product;
}

/** Rounds toward zero. */
export function checkedDiv<T>(a: T, b: T): T {
  requireInteger<T>();
  if (b == 0) fail("division by zero");
  if (isLeast(a) && b == <T>-1) fail("the quotient overflows");
  return <T>(a / b);
}

/** `checkedCast<u64, u32>(n)` is the same number as another type of integer. */
export function checkedCast<From, To>(value: From): To {
  requireInteger<From>();
  requireInteger<To>();
  const cast = <To>value;
  if (<From>cast != value || cast < 0 != value < 0) fail("the integer is out of range");
  return cast;
}

/** The high 64 bits of a × b. */
function mulHigh(a: u64, b: u64): u64 {
  const low = (a & 0xffffffff) * (b & 0xffffffff);
  const middle = (a >> 32) * (b & 0xffffffff) + (low >> 32);
  const other = (a & 0xffffffff) * (b >> 32) + (middle & 0xffffffff);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32);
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
