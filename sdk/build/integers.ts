// Integers as mathematics has them, and the types that can hold them.
import * as compiler from "assemblyscript";

const { i32, u32, i64, u64 } = compiler.Type;

/** `u256` and `i256` hold magnitudes below this. */
export const WIDE_LIMIT = 1n << 256n;

/** A step of a constant expression may go up to this. */
export const STEP_LIMIT = 1n << 512n;

/** One of the language's own integers. It counts `bool` among them, and the context that expects nothing, and this does not. */
export function isInteger(type: compiler.Type): boolean {
  return type.isIntegerValue && !type.isBooleanValue && type !== compiler.Type.auto;
}

/** What is left of a number in the bits of a type. */
export function wrap(value: bigint, { size, isSignedIntegerValue }: compiler.Type): bigint {
  return isSignedIntegerValue ? BigInt.asIntN(size, value) : BigInt.asUintN(size, value);
}

/** It fits as many bits, read as signed or as unsigned. */
export function fitsBits(value: bigint, { size }: compiler.Type): boolean {
  return value === BigInt.asIntN(size, value) || value === BigInt.asUintN(size, value);
}

/** Every number of one type is also a number of the other. */
export function widens(from: compiler.Type, to: compiler.Type): boolean {
  if (from.isSignedIntegerValue === to.isSignedIntegerValue) return from.size <= to.size;
  return to.isSignedIntegerValue ? from.size < to.size : from.isBooleanValue;
}

/** The first type that holds a number. A pattern of 32 bits stays that wide, and an amount gets room to grow. */
export function roomFor(value: bigint, isPattern: boolean): compiler.Type | undefined {
  return (isPattern ? [i32, u32, i64, u64] : [i32, i64, u64]).find((type) => wrap(value, type) === value);
}

/** The whole number that a float was written as, such as 1e30. Undefined if digits may have been rounded away. */
export function wholeNumberOf(float: number): bigint | undefined {
  if (Number.isSafeInteger(float)) return BigInt(float);
  const [, first, rest = "", exponent] = /^(-?\d)(?:\.(\d{1,14}))?e\+(\d+)$/.exec(float.toExponential()) ?? [];
  if (!Number.isInteger(float) || first === undefined) return undefined;
  return BigInt(first + rest) * 10n ** BigInt(Number(exponent) - rest.length);
}

/** `a operator b`, or why it has no value. Undefined for a division by zero, which fails only if it runs. */
export function evaluate(operator: string, a: bigint, b: bigint, bits: number): bigint | string | undefined {
  if (operator === "**") {
    if (b < 0n) return "an integer has no negative powers";
    if (a >= -1n && a <= 1n) return a ** (b > 2n ? 2n + (b % 2n) : b);
    return b > 512n ? STEP_LIMIT : a ** b;
  }
  if (operator === "<<" || operator === ">>" || operator === ">>>") {
    if (b < 0n) return "a shift cannot be negative";
    const count = b > 512n ? 512n : b;
    if (operator === "<<") return a << count;
    return (operator === ">>>" && a < 0n ? BigInt.asUintN(bits, a) : a) >> count;
  }
  if (operator === "/" || operator === "%") return b === 0n ? undefined : operator === "/" ? a / b : a % b;
  return { "+": a + b, "-": a - b, "*": a * b, "&": a & b, "|": a | b, "^": a ^ b }[operator];
}
