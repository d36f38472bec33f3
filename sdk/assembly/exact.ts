// Arithmetic on any two types of integer, with a result of a third. Each function gives the true result or fails the
// call. The compiler calls them for the author's operators and conversions (sdk/build/integer-compiler.ts).
//
// A sum is worked out in two parts: its low 64 bits, and what lies above them, from −2 to 1. It fits the result's type
// if extending the result gives both parts back.
// @ts-nocheck: TypeScript allows no arithmetic on a type parameter
import { fail } from "./report";
import { i256, u256 } from "./wide";

export function add<A, B, R>(a: A, b: B): R {
  const low = <u64>a + <u64>b;
  const sum = <R>low;
  if (sizeof<A>() < 8 && sizeof<B>() < 8 && sizeof<R>() < 8) {
    if (<u64>sum != low) fail("the sum overflows");
  } else {
    const high = i32(low < <u64>a) - i32(isSigned<A>() && a < 0) - i32(isSigned<B>() && b < 0);
    if ((sizeof<R>() < 8 && <u64>sum != low) || high + i32(isSigned<R>() && sum < 0)) fail("the sum overflows");
  }
  return sum;
}

export function subtract<A, B, R>(a: A, b: B): R {
  const low = <u64>a - <u64>b;
  const difference = <R>low;
  if (sizeof<A>() < 8 && sizeof<B>() < 8 && sizeof<R>() < 8) {
    if (<u64>difference != low) fail("the difference is out of range");
  } else {
    const borrowed = i32(<u64>a < <u64>b) + i32(isSigned<A>() && a < 0) - i32(isSigned<B>() && b < 0);
    if ((sizeof<R>() < 8 && <u64>difference != low) || borrowed - i32(isSigned<R>() && difference < 0)) {
      fail("the difference is out of range");
    }
  }
  return difference;
}

function magnitude<T>(n: T): u64 {
  return isSigned<T>() && n < 0 ? 0 - <u64>n : <u64>n;
}

function withSign<R>(size: u64, negative: bool, problem: string): R {
  const bits = negative ? 0 - size : size;
  const result = <R>bits;
  if (<u64>result != bits || (size && result < 0 != negative)) fail(problem);
  return result;
}

export function multiply<A, B, R>(a: A, b: B): R {
  if (sizeof<A>() < 8 && sizeof<B>() < 8 && sizeof<R>() < 8) {
    const product = <u64>a * <u64>b;
    if (<u64>(<R>product) != product) fail("the product overflows");
    return <R>product;
  } else {
    const x = magnitude<A>(a);
    const y = magnitude<B>(b);
    if (x && (x * y) / x != y) fail("the product overflows");
    if (!isSigned<A>() && !isSigned<B>() && !isSigned<R>() && sizeof<R>() == 8) return <R>(x * y);
    else return withSign<R>(x * y, a < 0 != b < 0, "the product overflows");
  }
}

/** Rounds toward zero. */
export function divide<A, B, R>(a: A, b: B): R {
  if (b == 0) fail("division by zero");
  if (!isSigned<A>() && !isSigned<B>() && !isSigned<R>() && sizeof<R>() >= sizeof<A>()) return <R>(<u64>a / <u64>b);
  else return withSign<R>(magnitude<A>(a) / magnitude<B>(b), a < 0 != b < 0, "the quotient overflows");
}

/** Has the sign of `a`. */
export function remainder<A, B, R>(a: A, b: B): R {
  if (b == 0) fail("division by zero");
  return withSign<R>(magnitude<A>(a) % magnitude<B>(b), a < 0, "the remainder is out of range");
}

export function power<A, B, R>(a: A, b: B): R {
  if (b < 0) fail("the exponent is negative");
  const base = magnitude<A>(a);
  let size: u64 = b == 0 ? 1 : base;
  // Any other base overflows within 64 steps.
  for (let left = <u64>b; base > 1 && left > 1; left--) {
    if (size > u64.MAX_VALUE / base) fail("the power overflows");
    size *= base;
  }
  return withSign<R>(size, a < 0 && (b & 1) != 0, "the power overflows");
}

/** −1, 0 or 1, for two numbers. */
export function order<A, B>(a: A, b: B): i32 {
  if (isReference<A>() || isReference<B>()) return i256.from<A>(a).compare(i256.from<B>(b));
  else if (isFloat<A>() || isFloat<B>()) return i32(<f64>a > <f64>b) - i32(<f64>a < <f64>b);
  else if (isSigned<A>() && isSigned<B>()) return i32(<i64>a > <i64>b) - i32(<i64>a < <i64>b);
  else if (isSigned<A>() && a < 0) return -1;
  else if (isSigned<B>() && b < 0) return 1;
  else return i32(<u64>a > <u64>b) - i32(<u64>a < <u64>b);
}

/** The same number as another type of integer. A float loses its fraction. */
export function convert<From, To>(n: From): To {
  if (isReference<To>()) {
    if (changetype<To>(0) instanceof u256) return u256.from<From>(n);
    else return i256.from<From>(n);
  } else if (isReference<From>()) return n.as<To>();
  else if (isFloat<From>()) {
    const whole = trunc<f64>(n);
    const limit = <f64>(u64.MAX_VALUE >> (65 - 8 * sizeof<To>())) + 1;
    if (!(isSigned<To>() ? whole >= -limit && whole < limit : whole >= 0 && whole < 2 * limit)) {
      fail("the float is out of range");
    }
    return <To>whole;
  } else {
    const cast = <To>n;
    if (<From>cast != n || (isSigned<From>() != isSigned<To>() && (cast < 0 || n < 0))) {
      fail("the integer is out of range");
    }
    return cast;
  }
}
