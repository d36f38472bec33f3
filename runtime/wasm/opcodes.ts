import type { Feature } from "../admission-error.js";
import type { Protocol } from "../protocol.js";
import { F32, F64, I32, I64 } from "./cursor.js";

type Price = keyof Protocol["instructionPrices"];

/** An instruction that only pops operands and pushes a result. */
export interface Numeric {
  readonly operand: number;
  readonly arity: number;
  readonly result: number;
  readonly price: Price;
  /** Whether engines may differ in the bits of a NaN that it gives. */
  readonly makesNaN: boolean;
  /** Whether its result, once canonical, is the same for every NaN that it is given. */
  readonly ignoresNaNBits: boolean;
  readonly traps: boolean;
}

type Row = [first: number, last: number, operand: number, arity: number, result: number, price: Price, nan?: Nan];
type Nan = "makes" | "ignores";

function integerRows(clz: number, type: number): Row[] {
  return [
    [clz, clz + 2, type, 1, type, "basic"],
    [clz + 3, clz + 4, type, 2, type, "basic"],
    [clz + 5, clz + 5, type, 2, type, "multiply"],
    [clz + 6, clz + 9, type, 2, type, "divide"],
    [clz + 10, clz + 17, type, 2, type, "basic"],
  ];
}

function floatRows(abs: number, type: number): Row[] {
  return [
    [abs, abs + 1, type, 1, type, "float"],
    [abs + 2, abs + 5, type, 1, type, "float", "makes"],
    [abs + 6, abs + 6, type, 1, type, "floatDivide", "makes"],
    [abs + 7, abs + 9, type, 2, type, "float", "makes"],
    [abs + 10, abs + 10, type, 2, type, "floatDivide", "makes"],
    [abs + 11, abs + 12, type, 2, type, "float", "makes"],
    [abs + 13, abs + 13, type, 2, type, "float"],
  ];
}

/** Of integers only division traps, and of floats only conversion to an integer, unless it saturates. */
function table(saturating: boolean, rows: Row[]): (Numeric | undefined)[] {
  const entries = new Array<Numeric | undefined>(256).fill(undefined);
  for (const [first, last, operand, arity, result, price, nan] of rows) {
    const traps = price === "divide" || (nan === "ignores" && arity === 1 && !saturating);
    const [makesNaN, ignoresNaNBits] = [nan === "makes", nan !== undefined];
    const entry = { operand, arity, result, price, makesNaN, ignoresNaNBits, traps };
    entries.fill(entry, first, last + 1);
  }
  return entries;
}

export const NUMERIC: readonly (Numeric | undefined)[] = table(false, [
  [0x45, 0x45, I32, 1, I32, "basic"],
  [0x46, 0x4f, I32, 2, I32, "basic"],
  [0x50, 0x50, I64, 1, I32, "basic"],
  [0x51, 0x5a, I64, 2, I32, "basic"],
  [0x5b, 0x60, F32, 2, I32, "float", "ignores"],
  [0x61, 0x66, F64, 2, I32, "float", "ignores"],
  ...integerRows(0x67, I32),
  ...integerRows(0x79, I64),
  ...floatRows(0x8b, F32),
  ...floatRows(0x99, F64),
  [0xa7, 0xa7, I64, 1, I32, "basic"],
  [0xa8, 0xa9, F32, 1, I32, "float", "ignores"],
  [0xaa, 0xab, F64, 1, I32, "float", "ignores"],
  [0xac, 0xad, I32, 1, I64, "basic"],
  [0xae, 0xaf, F32, 1, I64, "float", "ignores"],
  [0xb0, 0xb1, F64, 1, I64, "float", "ignores"],
  [0xb2, 0xb3, I32, 1, F32, "float"],
  [0xb4, 0xb5, I64, 1, F32, "float"],
  [0xb6, 0xb6, F64, 1, F32, "float", "makes"],
  [0xb7, 0xb8, I32, 1, F64, "float"],
  [0xb9, 0xba, I64, 1, F64, "float"],
  [0xbb, 0xbb, F32, 1, F64, "float", "makes"],
  [0xbc, 0xbc, F32, 1, I32, "basic"],
  [0xbd, 0xbd, F64, 1, I64, "basic"],
  [0xbe, 0xbe, I32, 1, F32, "basic"],
  [0xbf, 0xbf, I64, 1, F64, "basic"],
  [0xc0, 0xc1, I32, 1, I32, "basic"],
  [0xc2, 0xc4, I64, 1, I64, "basic"],
]);

/** By the number that follows the prefix `fc`. */
export const SATURATING: readonly (Numeric | undefined)[] = table(true, [
  [0, 1, F32, 1, I32, "float", "ignores"],
  [2, 3, F64, 1, I32, "float", "ignores"],
  [4, 5, F32, 1, I64, "float", "ignores"],
  [6, 7, F64, 1, I64, "float", "ignores"],
]);

/** From `Op.I32Load` on: the type of each load and store, and the log of its width. */
export const ACCESS_TYPES: readonly number[] = [
  ...[I32, I64, F32, F64, I32, I32, I32, I32, I64, I64, I64, I64, I64, I64],
  ...[I32, I64, F32, F64, I32, I32, I64, I64, I64],
];
export const ACCESS_WIDTHS: readonly number[] = [2, 3, 2, 3, 0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 2, 3, 2, 3, 0, 1, 0, 1, 2];

const REFUSED: [Feature, number[]][] = [
  ["exceptions", [0x06, 0x07, 0x08, 0x09, 0x0a, 0x18, 0x19, 0x1f]],
  ["tail-call", [0x12, 0x13]],
  ["function-references", [0x14, 0x15, 0xd4, 0xd5, 0xd6]],
  ["reference-types", [0x1c, 0x25, 0x26, 0xd0, 0xd1, 0xd2]],
  ["gc", [0xd3, 0xfb]],
  ["simd", [0xfd]],
  ["threads", [0xfe]],
];

export function featureOf(opcode: number): Feature | undefined {
  return REFUSED.find(([, opcodes]) => opcodes.includes(opcode))?.[0];
}

export function featureOfPrefixed(number: number): Feature | undefined {
  if (number <= 14) return "bulk-memory";
  if (number <= 17) return "reference-types";
  return number >= 19 && number <= 22 ? "wide-arithmetic" : undefined;
}
