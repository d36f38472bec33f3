// What each operator does with two integers, once both are compiled.
import * as compiler from "assemblyscript";
import { tokenOf } from "./assemblyscript.js";
import type { Operand } from "./constant-compiler.js";
import { ConversionCompiler } from "./conversion-compiler.js";
import { fitsBits, isInteger, widens, wrap } from "./integers.js";

const { Type } = compiler;

/** Each operator's function in sdk/assembly/exact.ts. */
export const EXACT: Readonly<Record<string, string>> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
  "%": "remainder",
  "**": "power",
};

export class IntegerCompiler extends ConversionCompiler {
  /** Results of arithmetic that may have wrapped. */
  private readonly unchecked = new Set<number>();

  /** The language's own operator. */
  protected stock(node: compiler.Node, operator: string, left: Operand, right: Operand): Operand {
    const binary = compiler.Node.createBinaryExpression(
      tokenOf(operator),
      this.nodeOf(left),
      this.nodeOf(right),
      node.range,
    );
    const code = super.compileExpression(binary, Type.auto);
    return { node, code, type: this.currentType };
  }

  /** `+ - * / % **`. `result` is the type of the target of a compound assignment. */
  protected arithmetic(node: compiler.Node, operator: string, a: Operand, b: Operand, result?: compiler.Type): Operand {
    if (operator === "*") this.refuseLostRatio([a, b]);
    let [left, right] = this.adopted(operator, a, b);
    // The literals 0 and 1 are booleans in a condition, where `(a ? 1 : 0) + (b ? 1 : 0)` would never be 2.
    if (left.type.isBooleanValue && right.type.isBooleanValue)
      [left, right] = [left, right].map((side) => this.truncate(side, Type.i32));
    const type = result ?? (right.type.size > left.type.size ? right.type : left.type);
    const divides = operator === "/" || operator === "%";
    const isPlain = [left, right].every(
      (side) => widens(side.type, type) || (side.value !== undefined && this.fits(side.value, type)),
    );
    // The machine's division fails by itself when the quotient of two full words overflows.
    const isStock = divides
      ? isPlain && !(this.checksOverflow && type.isShortIntegerValue)
      : !this.checksOverflow && operator !== "**";
    const outcome = isStock ? this.stock(node, operator, left, right) : this.exact(node, operator, left, right, type);
    if (operator === "/") this.quotients.set(outcome.code, [left, right]);
    if (isStock && (!divides || this.unchecked.has(left.code))) this.unchecked.add(outcome.code);
    return outcome;
  }

  /** The true result as a `type`, or a failure of the call. */
  protected exact(node: compiler.Node, operator: string, a: Operand, b: Operand, type: compiler.Type): Operand {
    const sides = [a, b].map((side) => (side.type.isBooleanValue ? this.truncate(side, type) : this.adopt(side, type)));
    const call = [
      `exact/${EXACT[operator]}`,
      [...sides.map((side) => side.type), type],
      sides.map(({ code }) => code),
      node,
    ] as const;
    const code = operator === "+" || operator === "-" ? this.inlineGuest(...call) : this.callGuest(...call);
    return { node, code, type };
  }

  /** An operator of which one side, or the use, is a `u256` or an `i256`. The other side is widened. */
  protected wideArithmetic(node: compiler.Node, operator: string, left: Operand, right: Operand): Operand {
    const sides = [left, right];
    if (operator === "**" || operator === "<<" || operator === ">>") {
      const signed = operator === "**" && this.canBeNegative(left);
      const base = this.isWide(left.type) ? left : this.exactly(left, this.wideType(signed));
      return this.stock(node, operator, base, this.exactly(right, Type.u32));
    }
    const wide = sides.filter(({ type }) => this.isWide(type));
    const signed = sides.some((side) => this.canBeNegative(side)) || (wide.length === 0 && operator === "-");
    const [a, b] = sides.map((side) => this.exactly(side, this.wideType(signed)));
    const outcome = this.stock(node, operator, a, b);
    const staysUnsigned = wide.length > 0 && wide.every(({ type }) => !this.isSigned(type));
    return staysUnsigned && this.isWide(outcome.type) ? this.exactly(outcome, this.wideType(false)) : outcome;
  }

  /** `== != < <= > >=` compare the numbers, whatever their types. */
  protected comparison(node: compiler.Node, operator: string, a: Operand, b: Operand): Operand {
    const isEquality = operator.startsWith("=") || operator.startsWith("!");
    const asBits = (side: Operand, { type, value }: Operand): Operand =>
      isEquality && value === undefined && side.type.size === type.size && this.isPatternOf(side, type)
        ? this.truncate(side, type)
        : side;
    const [left, right] = [asBits(a, b), asBits(b, a)];
    if (left.value !== undefined && right.value !== undefined) {
      const order = left.value < right.value ? -1n : BigInt(left.value > right.value);
      return this.stock(node, operator, this.constant(node, order), this.constant(node, 0n));
    }
    if (this.isWide(left.type) || this.isWide(right.type)) {
      const [x, y] = [left, right].map((side) => this.exactly(side, this.wideType(true)));
      return this.stock(node, operator, x, y);
    }
    if (left.type.isBooleanValue || right.type.isBooleanValue) return this.stock(node, operator, left, right);
    const [signed, unsigned] = left.type.isSignedIntegerValue ? [left, right] : [right, left];
    if (signed.type.isSignedIntegerValue === unsigned.type.isSignedIntegerValue)
      return this.stock(node, operator, left, right);
    if (!isEquality && this.unchecked.has(signed.code)) {
      const help = `convert the operands to ${unsigned.type} first, or turn on overflowChecks`;
      this.refuse(
        `this is an ${signed.type}, which may wrap below zero before it is compared with a ${unsigned.type}`,
        signed.node,
        help,
      );
    }
    const holdsBoth = [signed.type, unsigned.type].find((type) =>
      [left, right].every(
        (side) => widens(side.type, type) || (side.value !== undefined && this.fits(side.value, type)),
      ),
    );
    if (holdsBoth) return this.stock(node, operator, this.truncate(left, holdsBoth), this.truncate(right, holdsBoth));
    if (isEquality && signed.value !== undefined && signed.value < 0n) {
      // In `const at: u32 = list.indexOf(x); at == -1`, the −1 has wrapped on its way into the variable.
      if (!this.checksOverflow && fitsBits(signed.value, unsigned.type))
        return this.stock(node, operator, this.truncate(left, unsigned.type), this.truncate(right, unsigned.type));
      const help = `keep what may be negative in a signed type, or compare with ${unsigned.type}.MAX_VALUE`;
      this.refuse(`a ${unsigned.type} is never ${signed.value}`, node, help);
    }
    return this.stock(node, operator, this.order(node, left, right), this.constant(node, 0n));
  }

  /** `& | ^`. In `word & (0xffffffff << 8)`, the bits that the constant has too many can make no difference. */
  protected bitwise(node: compiler.Node, operator: string, left: Operand, right: Operand): Operand {
    const cut = (side: Operand, { type }: Operand): Operand =>
      operator === "&" &&
      this.hasOutgrown(side) &&
      isInteger(type) &&
      !type.isSignedIntegerValue &&
      !fitsBits(side.value as bigint, type)
        ? this.constant(side.node, wrap(side.value as bigint, type), type)
        : side;
    return this.stock(node, operator, cut(left, right), cut(right, left));
  }

  /** −1, 0 or 1. */
  protected order(node: compiler.Node, left: Operand, right: Operand): Operand {
    return {
      node,
      code: this.callGuest("exact/order", [left.type, right.type], [left.code, right.code], node),
      type: Type.i32,
    };
  }

  /** The language shifts a byte within its 8 bits, by the count modulo 8, so that `bytes[0] << 8` is `bytes[0]`. */
  protected shift(
    node: compiler.Node,
    operator: string,
    left: Operand,
    right: Operand,
    context: compiler.Type,
  ): Operand {
    const count = right.value;
    // A literal has no width of its own, so `1 << n` takes that of a 64-bit `n`.
    const own =
      left.node instanceof compiler.IntegerLiteralExpression &&
      right.type.size === 64 &&
      left.type.size < 64 &&
      !isInteger(context) &&
      isInteger(right.type)
        ? right.type
        : left.type;
    const type = operator === "<<" ? this.roomToShift(own, count, context) : own;
    const machine = type.size >= 32 ? type : type.isSignedIntegerValue ? Type.i32 : Type.u32;
    if (count !== undefined && (count < 0n || count >= machine.size)) {
      this.refuse(`a ${own} cannot be shifted by ${count}`, node, "convert it to a wider type first");
    }
    if (operator === ">>>" && own.isSignedIntegerValue && own.size < 32) return this.stock(node, operator, left, right);
    const by = right.type.isIntegerValue ? this.truncate(right, machine) : right;
    const shifted = this.stock(node, operator, this.truncate(left, machine), by);
    // `n >>> 0` is how TypeScript reads bits as unsigned.
    if (operator === ">>>" && count === 0n && own.isSignedIntegerValue)
      return this.truncate(shifted, own.size === 64 ? Type.u64 : Type.u32);
    return type === machine ? shifted : this.truncate(shifted, type);
  }

  /** A constant takes the other side's type if it fits, where its own would leave the result too little room. */
  protected adopted(operator: string, left: Operand, right: Operand): Operand[] {
    const follows = (side: Operand, other: Operand): Operand => {
      if (side.value === undefined || !isInteger(other.type)) return side;
      const grows = this.checksOverflow && (operator === "+" || operator === "*") && !other.type.isSignedIntegerValue;
      const isFree = (this.hasOutgrown(side) || grows) && other.type.size >= side.type.size;
      return isFree && !this.isWide(side.type) ? this.adopt(side, other.type) : side;
    };
    return [follows(left, right), follows(right, left)];
  }

  private adopt(side: Operand, type: compiler.Type): Operand {
    return side.value !== undefined && this.fits(side.value, type) ? this.constant(side.node, side.value, type) : side;
  }

  private canBeNegative({ value, type }: Operand): boolean {
    return this.isSigned(type) && (value === undefined || value < 0n || this.isWide(type));
  }

  protected roomToShift(own: compiler.Type, count: bigint | undefined, context: compiler.Type): compiler.Type {
    const wanted = context.isBooleanValue ? Type.i32 : isInteger(context) ? context : undefined;
    const signed = own.isSignedIntegerValue;
    if (own.size === 64 || (own.size === 32 && (count ?? 0n) < 32n)) return own;
    if (wanted?.size === 64) return wanted;
    if (count !== undefined && count >= 32n) return signed ? Type.i64 : Type.u64;
    if (!signed && count !== undefined && count + BigInt(own.size) >= 32n) return Type.u32;
    const losesAll = count !== undefined && count >= own.size;
    if (wanted && wanted.size > own.size && !(losesAll && count >= wanted.size)) return wanted;
    return losesAll || (this.checksOverflow && !wanted) ? Type.i32 : own;
  }

  /** `amount * (3 / 100)` is nothing. */
  private refuseLostRatio(sides: readonly Operand[]): void {
    for (const { node, code, value } of sides) {
      const isWritten = this.quotients
        .get(code)
        ?.every((part) => part.node instanceof compiler.IntegerLiteralExpression && part.value);
      if (isWritten && value === 0n) {
        this.refuse(
          "this is 0, since dividing integers drops the fraction",
          node,
          "multiply first and divide last, or use mulDiv",
        );
      }
    }
  }
}
