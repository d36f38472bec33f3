// Constants are exact. One that outgrows its type takes a wider type, up to `u256`, and is refused only where it has to
// go into a type that cannot hold it. In `const cap: u64 = 100 * 10 ** 18`, the product becomes a `u256`, and the error
// is that it does not fit `cap`. Without overflow checks, a constant that is plainly used for its bits wraps as a
// variable does.
import * as compiler from "assemblyscript";
import { addressOf, member, unparenthesized } from "./assemblyscript.js";
import { AuthorCompiler, type Expression } from "./author-compiler.js";
import { evaluate, fitsBits, isInteger, roomFor, STEP_LIMIT, WIDE_LIMIT, wholeNumberOf, wrap } from "./integers.js";
import { type Problem, plain } from "./problems.js";
import { GUEST } from "./sources.js";
import { isMadeOfLiterals, lastNameOf } from "./syntax.js";

const { Type } = compiler;

/** A compiled expression. */
export interface Operand {
  readonly node: compiler.Node;
  readonly code: Expression;
  readonly type: compiler.Type;
  /** For a constant integer. */
  readonly value?: bigint;
}

const LOGICAL = ["&", "|", "^"];
const BITWISE = [...LOGICAL, "<<", ">>", ">>>"];

/**
 * How a constant stands for bits. Either kind may set a type's sign bit. "bits" is written in hexadecimal, say, or with
 * `~`, and may also wrap. "sign" is a shift such as `1 << 31`, which is negative in TypeScript but may be an amount.
 */
type Pattern = "bits" | "sign";

export class ConstantCompiler extends AuthorCompiler {
  /** The values that outgrew their type. Such a constant has no type that the author chose. */
  private readonly outgrown = new Set<bigint>();
  /** The text of each constant that was worked out here. A conversion is given only a node that stands in for it. */
  private readonly written = new Map<Expression, compiler.Node>();
  private readonly patterns = new Map<Expression, Pattern>();
  /** The patterns that were given a name, by `name=value`. The compiler keeps only the value of a constant's name. */
  private readonly namedPatterns = new Map<string, Pattern>();
  /** The error of each constant that no type holds. It is withdrawn if that is only a step, as in `2 ** 256 - 1`. */
  private readonly oversized = new Map<Expression, Problem>();
  private readonly complements = new Set<Expression>();
  /** Results that overflow the unsigned type of a named operand, and that type. */
  private readonly overflowed = new Map<Expression, compiler.Type>();
  /** What is cast to be an operand of `&`, `|`, `^` or `>>`, as in `bits | <u64>i64.MIN_VALUE`. Only its bits matter. */
  protected readonly masks = new WeakSet<compiler.Range>();
  /** The wide constants in the module's data: each magnitude's handle. */
  private readonly handles = new Map<bigint, number>();

  constructor(...args: ConstructorParameters<typeof AuthorCompiler>) {
    super(...args);
    const stock = this.resolver.determineIntegerLiteralType.bind(this.resolver);
    this.resolver.determineIntegerLiteralType = (literal, negate, context) => {
      const type = stock(literal, negate, context);
      if (literal.range.source.isLibrary || type.isFloatValue) return type;
      const value = negate ? -valueOfLiteral(literal) : valueOfLiteral(literal);
      return this.fits(value, type) ? type : this.typeFor(value, true);
    };
  }

  protected get checksOverflow(): boolean {
    return this.settings.overflowChecks === true;
  }

  /** `u256`, `i256` or their base class. */
  protected isWide(type: compiler.Type): boolean {
    return !type.isNullableReference && (type.getClass()?.internalName.startsWith(`${GUEST}wide/`) ?? false);
  }

  protected wideType(signed: boolean): compiler.Type {
    return this.guestType(signed ? "wide/i256" : "wide/u256");
  }

  protected isSigned(type: compiler.Type): boolean {
    return this.isWide(type) ? type !== this.wideType(false) : type.isSignedIntegerValue;
  }

  protected fits(value: bigint, type: compiler.Type): boolean {
    if (!this.isWide(type)) return wrap(value, type) === value;
    return value < WIDE_LIMIT && (this.isSigned(type) ? value > -WIDE_LIMIT : value >= 0n);
  }

  protected hasOutgrown({ value }: Operand): boolean {
    return value !== undefined && this.outgrown.has(value);
  }

  /** The constant stands for the bits of this type, though not for one of its numbers. */
  protected isPatternOf({ code, value }: Operand, type: compiler.Type): boolean {
    return value !== undefined && isInteger(type) && this.patterns.has(code) && fitsBits(value, type);
  }

  protected operand(node: compiler.Node, code: Expression, type: compiler.Type): Operand {
    const value = this.constantOf(code, type);
    const pattern = value !== undefined && this.namedPatterns.get(`${lastNameOf(node)}=${value}`);
    if (pattern) this.patterns.set(code, pattern);
    return { node, code, type, value };
  }

  /** Lets a variable's name stand for bits wherever its initial value would. */
  protected noteInitialValue(name: string, { code, value }: Operand): void {
    const pattern = this.patterns.get(code);
    if (pattern) this.namedPatterns.set(`${name}=${value}`, pattern);
  }

  protected constantOf(code: Expression, type: compiler.Type): bigint | undefined {
    const known = (type.isIntegerValue || this.isWide(type)) && this.precompute(code, type);
    if (!known) return undefined;
    if (type.size === 64) {
      const [high, low] = [compiler.getConstValueI64High(known), compiler.getConstValueI64Low(known)];
      return wrap((BigInt(high) << 32n) | BigInt(low >>> 0), type);
    }
    const bits = compiler.getConstValueI32(known);
    if (type.isIntegerValue) return type.isBooleanValue ? BigInt(bits !== 0) : wrap(BigInt(bits), type);
    const [magnitude] = [...this.handles].find(([, handle]) => handle === (bits & ~1)) ?? [];
    return magnitude !== undefined && bits & 1 ? -magnitude : magnitude;
  }

  protected floatOf({ code, type }: Operand): number | undefined {
    const known = type.isFloatValue && this.precompute(code, type);
    if (!known) return undefined;
    return type.size === 64 ? compiler.getConstValueF64(known) : compiler.getConstValueF32(known);
  }

  /** A float such as `1e18` as the integer that it is. Anything else stays as it is. */
  protected asWholeNumber(operand: Operand): Operand {
    const float = this.floatOf(operand);
    const value = float === undefined ? undefined : wholeNumberOf(float);
    return value === undefined ? operand : this.constant(operand.node, value, undefined);
  }

  /** A constant of the preferred type, or else of one that holds it. */
  protected constant(node: compiler.Node, value: bigint, preferred?: compiler.Type, isPattern = false): Operand {
    const magnitude = value < 0n ? -value : value;
    if (magnitude >= STEP_LIMIT) {
      this.refuse(...tooLarge(node));
      return this.constant(node, 1n, preferred);
    }
    const type = preferred && this.fits(value, preferred) ? preferred : this.typeFor(value, isPattern);
    if (type !== preferred && type !== Type.i32) this.outgrown.add(value);
    const [low, high] = [value, value >> 32n].map((half) => Number(BigInt.asIntN(32, half)));
    const { module } = this;
    const code = this.isWide(type)
      ? module.i32(this.handleOf(value))
      : type.size === 64
        ? module.i64(low, high)
        : module.i32(low);
    if (magnitude >= WIDE_LIMIT) {
      this.refuse(...tooLarge(node));
      this.oversized.set(code, this.problems[this.problems.length - 1]);
    }
    this.written.set(code, node);
    return { node, code, type, value };
  }

  /** Undefined for one that the compiler reads rightly as a float. */
  protected literal(
    node: compiler.Node,
    literal: compiler.IntegerLiteralExpression,
    context: compiler.Type,
  ): Operand | undefined {
    const negate = node !== literal;
    const value = negate ? -valueOfLiteral(literal) : valueOfLiteral(literal);
    const type = this.resolver.determineIntegerLiteralType(literal, negate, context);
    if (type.isFloatValue) return this.fits(value, Type.i64) ? undefined : this.float(node, Number(value), type);
    if (this.isWide(type)) this.outgrown.add(value);
    const constant = this.constant(node, value, type);
    if (!negate && /^0[box]/i.test(`${literal.range}`)) this.patterns.set(constant.code, "bits");
    return constant;
  }

  /** Undefined unless both are constants, and the result has a value. */
  protected fold(node: compiler.Node, operator: string, left: Operand, right: Operand): Operand | undefined {
    if (left.value === undefined || right.value === undefined) return undefined;
    const value = evaluate(operator, left.value, right.value, left.type.size);
    if (value === undefined) return undefined;
    if (typeof value === "string") {
      this.refuse(value, node, operator === "**" ? "divide by the positive power" : "shift the other way");
      return this.constant(node, 1n, left.type);
    }
    for (const { code } of [left, right]) {
      const index = this.problems.indexOf(this.oversized.get(code) as Problem);
      if (index >= 0) this.problems.splice(index, 1);
    }
    // In `~0 << 8`, the ones at the top stand for "all the rest".
    if (operator === "<<" && this.complements.has(left.code) && !left.type.isSignedIntegerValue) {
      return this.constant(node, wrap(value, left.type), left.type);
    }
    const isShift = operator.startsWith("<") || operator.startsWith(">");
    const chosen = (isShift ? [left] : [left, right]).filter(
      (side) => !(this.isWide(side.type) && this.hasOutgrown(side)),
    );
    const types = chosen.map(({ type }) => type).filter((type) => !type.isBooleanValue);
    const preferred = types.find((type) => this.isWide(type)) ?? types.sort((a, b) => b.size - a.size)[0];
    const isBitwise = BITWISE.includes(operator);
    const result = this.constant(node, value, preferred, isBitwise);
    const named = [left, right].find(
      (side) => lastNameOf(side.node) && side.type.isUnsignedIntegerValue && !this.hasOutgrown(side),
    );
    const declared =
      this.overflowed.get(left.code) ?? this.overflowed.get(right.code) ?? (named?.type === preferred && preferred);
    if (declared && !this.fits(value, declared)) this.overflowed.set(result.code, declared);
    const isBits = ({ code }: Operand): boolean => this.patterns.get(code) === "bits";
    const wraps = !this.checksOverflow && this.overflowed.has(result.code);
    if (
      isBitwise
        ? isBits(left) || isBits(right)
        : wraps && [left, right].some((side) => isBits(side) && !isMadeOfLiterals(side.node))
    ) {
      this.patterns.set(result.code, "bits");
    } else if (
      isBitwise &&
      value >> 31n === 1n &&
      (operator === "<<" || [left, right].some(({ code }) => this.patterns.has(code)))
    ) {
      this.patterns.set(result.code, "sign");
    }
    return result;
  }

  /**
   * In a hash, `let sum = PRIME_1 + PRIME_2` is meant to wrap, and a wider type would change all that follows. In an
   * amount it is a mistake. So it wraps only if it is written as bits or `usedAsBits`, and is otherwise refused.
   */
  protected inDeclaredType(operand: Operand, usedAsBits = false): Operand {
    const { node, code, value } = operand;
    const type = this.overflowed.get(code);
    if (!type) return operand;
    if (!this.checksOverflow && (usedAsBits || this.patterns.get(code) === "bits")) {
      const low = this.constant(node, wrap(value as bigint, type), type);
      this.patterns.set(low.code, "bits");
      return low;
    }
    const help =
      "put it in a variable of a type that holds it; for the low bits, use wrappingAdd, wrappingSub or wrappingMul";
    this.refuse(`this is ${value}, which does not fit ${type}`, node, help);
    return this.constant(node, 1n, type);
  }

  /** One side of an operator. Without overflow checks, an overflow must not widen what would wrap with a variable. */
  protected beside(operator: string, side: Operand, other: Operand): Operand {
    const type = this.overflowed.get(side.code);
    if (!type || this.checksOverflow) return side;
    const isVariable = other.value === undefined;
    if (isVariable && (!isInteger(other.type) || other.type.size > type.size)) return side;
    const isLogical = LOGICAL.includes(operator);
    return isVariable || isLogical || operator.startsWith(">>") ? this.inDeclaredType(side, isLogical) : side;
  }

  /** `~`, which flips the bits of the constant's own type. */
  protected complement(node: compiler.Node, { value, type }: Operand): Operand {
    const own = type.isBooleanValue ? Type.i32 : type;
    const result = this.constant(node, wrap(~(value as bigint), own), own);
    this.patterns.set(result.code, "bits");
    this.complements.add(result.code);
    return result;
  }

  /** A constant as another type of number. Undefined if it is no constant, or the compiler's own conversion is right. */
  protected convertConstant(from: Operand, to: compiler.Type, explicit: boolean): Operand | undefined {
    const { node } = from;
    if (to.isFloatValue) {
      if (from.value === undefined || (from.type.isIntegerValue && (explicit || from.type.isAssignableTo(to))))
        return undefined;
      const float = to.size === 64 ? Number(from.value) : Math.fround(Number(from.value));
      return explicit || wholeNumberOf(float) === from.value ? this.float(node, float, to) : undefined;
    }
    const float = this.floatOf(from);
    if (float !== undefined && !Number.isFinite(float)) return this.refuseConstant(node, `${float}`, to);
    const rounded = float !== undefined && explicit ? BigInt(Math.trunc(float)) : undefined;
    // A cast keeps to the float's own value, which for 1e30 is not a power of ten.
    const written = float === undefined || (explicit && isInteger(to)) ? undefined : wholeNumberOf(float);
    const value = from.value ?? written ?? rounded;
    if (value === undefined) return undefined;
    if (this.fits(value, to)) return this.constant(node, value, to);
    const isFlag =
      (this.currentParent instanceof compiler.Enum || this.masks.has(node.range)) &&
      isInteger(to) &&
      fitsBits(value, to);
    if (isFlag || this.isPatternOf(from, to) || this.keepsLowBits(from, to, explicit))
      return this.constant(node, wrap(value, to), to);
    return this.refuseConstant(node, `${value}`, to, this.typeFor(value, true));
  }

  /** `<u64>-1`, and for named constants that are written as bits, `<u8>(MAGIC >> 8)` and `const key: u64 = GOLDEN * 3`. */
  private keepsLowBits(from: Operand, to: compiler.Type, explicit: boolean): boolean {
    const { code, value } = from;
    const node = this.written.get(code) ?? from.node;
    if (this.checksOverflow || value === undefined || !isInteger(to)) return false;
    if (this.patterns.get(code) === "bits" && !isMadeOfLiterals(node)) {
      return explicit || this.overflowed.get(code)?.size === to.size;
    }
    return (
      explicit && value < 0n && fitsBits(value, to) && !(unparenthesized(node) instanceof compiler.BinaryExpression)
    );
  }

  private refuseConstant(node: compiler.Node, value: string, type: compiler.Type, room?: compiler.Type): Operand {
    const [name, wider] = [type, room].map((each) => each && plain(`${each}`));
    const bits =
      room && isInteger(room) && isInteger(type)
        ? `; for its low bits, write wrappingCast<${wider}, ${name}>(${node.range})`
        : "";
    const help =
      wider && (value !== "-1" || !isInteger(type))
        ? `use ${wider}, which holds it${bits}`
        : `for the largest ${name}, write ${name}.MAX_VALUE`;
    this.refuse(`this is ${value}, which does not fit ${name}`, node, help);
    return this.constant(node, 1n, type);
  }

  private typeFor(value: bigint, isPattern: boolean): compiler.Type {
    return roomFor(value, isPattern) ?? this.wideType(value < 0n);
  }

  private float(node: compiler.Node, value: number, type: compiler.Type): Operand {
    return { node, code: type.size === 64 ? this.module.f64(value) : this.module.f32(value), type };
  }

  private precompute(code: Expression, type: compiler.Type): Expression {
    if (compiler.getExpressionType(code) !== type.toRef()) return 0;
    return this.module.runExpression(code, member("ExpressionRunnerFlags", "PreserveSideeffects"));
  }

  /** Puts the limbs in the module's data, and gives their handle as sdk/assembly/limbs.ts defines it. */
  private handleOf(value: bigint): number {
    if (value < 0n) return this.handleOf(-value) | 1;
    let handle = this.handles.get(value);
    if (handle === undefined) {
      const count = Math.ceil(value.toString(16).length / 16);
      const limbs = Uint8Array.from({ length: 8 * count }, (_, i) => Number((value >> BigInt(8 * i)) & 0xffn));
      handle = (addressOf(this.addAlignedMemorySegment(limbs, 8).offset) << 2) | (count << 1);
      this.handles.set(value, handle);
    }
    return handle;
  }
}

function tooLarge(node: compiler.Node): [message: string, node: compiler.Node, help: string] {
  return ["this constant is too large for any integer type", node, "u256 and i256 hold up to 2 ** 256 - 1"];
}

/** From its text, since the parser keeps only the low 64 bits. */
function valueOfLiteral({ range }: compiler.IntegerLiteralExpression): bigint {
  return BigInt(`${range}`.replaceAll("_", ""));
}
