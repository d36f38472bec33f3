import type { Feature } from "../admission-error.js";
import type { Protocol } from "../protocol.js";
import { F32, F64, I32, I64 } from "./cursor.js";
import { Op, Prefixed } from "./op.js";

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

const I32_ARITHMETIC: Row[] = [
  [Op.I32Clz, Op.I32Popcnt, I32, 1, I32, "basic"],
  [Op.I32Add, Op.I32Sub, I32, 2, I32, "basic"],
  [Op.I32Mul, Op.I32Mul, I32, 2, I32, "multiply"],
  [Op.I32DivS, Op.I32RemU, I32, 2, I32, "divide"],
  [Op.I32And, Op.I32Rotr, I32, 2, I32, "basic"],
];

const F32_ARITHMETIC: Row[] = [
  [Op.F32Abs, Op.F32Neg, F32, 1, F32, "float"],
  [Op.F32Ceil, Op.F32Nearest, F32, 1, F32, "float", "makes"],
  [Op.F32Sqrt, Op.F32Sqrt, F32, 1, F32, "floatDivide", "makes"],
  [Op.F32Add, Op.F32Mul, F32, 2, F32, "float", "makes"],
  [Op.F32Div, Op.F32Div, F32, 2, F32, "floatDivide", "makes"],
  [Op.F32Min, Op.F32Max, F32, 2, F32, "float", "makes"],
  [Op.F32Copysign, Op.F32Copysign, F32, 2, F32, "float"],
];

/** The same instructions on a type of 64 bits, which come in the same order from `first` on. */
function widened(rows: Row[], type: number, first: number): Row[] {
  const shift = first - rows[0][0];
  return rows.map(([from, to, , arity, , price, nan]) => [from + shift, to + shift, type, arity, type, price, nan]);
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
  [Op.I32Eqz, Op.I32Eqz, I32, 1, I32, "basic"],
  [Op.I32Eq, Op.I32GeU, I32, 2, I32, "basic"],
  [Op.I64Eqz, Op.I64Eqz, I64, 1, I32, "basic"],
  [Op.I64Eq, Op.I64GeU, I64, 2, I32, "basic"],
  [Op.F32Eq, Op.F32Ge, F32, 2, I32, "float", "ignores"],
  [Op.F64Eq, Op.F64Ge, F64, 2, I32, "float", "ignores"],
  ...I32_ARITHMETIC,
  ...widened(I32_ARITHMETIC, I64, Op.I64Clz),
  ...F32_ARITHMETIC,
  ...widened(F32_ARITHMETIC, F64, Op.F64Abs),
  [Op.I32WrapI64, Op.I32WrapI64, I64, 1, I32, "basic"],
  [Op.I32TruncF32S, Op.I32TruncF32U, F32, 1, I32, "float", "ignores"],
  [Op.I32TruncF64S, Op.I32TruncF64U, F64, 1, I32, "float", "ignores"],
  [Op.I64ExtendI32S, Op.I64ExtendI32U, I32, 1, I64, "basic"],
  [Op.I64TruncF32S, Op.I64TruncF32U, F32, 1, I64, "float", "ignores"],
  [Op.I64TruncF64S, Op.I64TruncF64U, F64, 1, I64, "float", "ignores"],
  [Op.F32ConvertI32S, Op.F32ConvertI32U, I32, 1, F32, "float"],
  [Op.F32ConvertI64S, Op.F32ConvertI64U, I64, 1, F32, "float"],
  [Op.F32DemoteF64, Op.F32DemoteF64, F64, 1, F32, "float", "makes"],
  [Op.F64ConvertI32S, Op.F64ConvertI32U, I32, 1, F64, "float"],
  [Op.F64ConvertI64S, Op.F64ConvertI64U, I64, 1, F64, "float"],
  [Op.F64PromoteF32, Op.F64PromoteF32, F32, 1, F64, "float", "makes"],
  [Op.I32ReinterpretF32, Op.I32ReinterpretF32, F32, 1, I32, "basic"],
  [Op.I64ReinterpretF64, Op.I64ReinterpretF64, F64, 1, I64, "basic"],
  [Op.F32ReinterpretI32, Op.F32ReinterpretI32, I32, 1, F32, "basic"],
  [Op.F64ReinterpretI64, Op.F64ReinterpretI64, I64, 1, F64, "basic"],
  [Op.I32Extend8S, Op.I32Extend16S, I32, 1, I32, "basic"],
  [Op.I64Extend8S, Op.I64Extend32S, I64, 1, I64, "basic"],
]);

/** By the number that follows the prefix `fc`. */
export const SATURATING: readonly (Numeric | undefined)[] = table(true, [
  [Prefixed.I32TruncSatF32S, Prefixed.I32TruncSatF32U, F32, 1, I32, "float", "ignores"],
  [Prefixed.I32TruncSatF64S, Prefixed.I32TruncSatF64U, F64, 1, I32, "float", "ignores"],
  [Prefixed.I64TruncSatF32S, Prefixed.I64TruncSatF32U, F32, 1, I64, "float", "ignores"],
  [Prefixed.I64TruncSatF64S, Prefixed.I64TruncSatF64U, F64, 1, I64, "float", "ignores"],
]);

/** From `Op.I32Load` on: the type of each load and store, and the log of its width. */
export const ACCESS_TYPES: readonly number[] = [
  ...[I32, I64, F32, F64, I32, I32, I32, I32, I64, I64, I64, I64, I64, I64],
  ...[I32, I64, F32, F64, I32, I32, I64, I64, I64],
];
export const ACCESS_WIDTHS: readonly number[] = [
  Prefixed.I32TruncSatF64S,
  Prefixed.I32TruncSatF64U,
  2,
  3,
  0,
  0,
  1,
  1,
  0,
  0,
  1,
  1,
  2,
  2,
  2,
  3,
  2,
  3,
  0,
  1,
  0,
  1,
  2,
];

const REFUSED: [Feature, number[]][] = [
  ["exceptions", [Op.Try, Op.Catch, Op.Throw, Op.Rethrow, Op.ThrowRef, Op.Delegate, Op.CatchAll, Op.TryTable]],
  ["tail-call", [Op.ReturnCall, Op.ReturnCallIndirect]],
  ["function-references", [Op.CallRef, Op.ReturnCallRef, Op.RefAsNonNull, Op.BrOnNull, Op.BrOnNonNull]],
  ["reference-types", [Op.SelectTyped, Op.TableGet, Op.TableSet, Op.RefNull, Op.RefIsNull, Op.RefFunc]],
  ["gc", [Op.RefEq, Op.GcPrefix]],
  ["simd", [Op.SimdPrefix]],
  ["threads", [Op.AtomicPrefix]],
];

export function featureOf(opcode: number): Feature | undefined {
  return REFUSED.find(([, opcodes]) => opcodes.includes(opcode))?.[0];
}

export function featureOfPrefixed(number: number): Feature | undefined {
  if (number <= Prefixed.TableCopy) return "bulk-memory";
  if (number <= Prefixed.TableFill) return "reference-types";
  return number >= Prefixed.I64Add128 && number <= Prefixed.I64MulWideU ? "wide-arithmetic" : undefined;
}
