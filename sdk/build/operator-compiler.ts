// Finds the operators and the literals of the author's code, and compiles their operands in the contexts that the
// language gives them. Whatever is no integer goes back to the language.
import * as compiler from "assemblyscript";
import { member, tokenOf, unparenthesized } from "./assemblyscript.js";
import type { AuthorCompiler, Expression } from "./author-compiler.js";
import type { Operand } from "./constant-compiler.js";
import { EXACT, IntegerCompiler } from "./integer-compiler.js";
import { isInteger, widens } from "./integers.js";
import { countingLoop, isMadeOfLiterals, isRepeatable } from "./syntax.js";

const { Node, Type } = compiler;

const COMPARISONS = ["==", "!=", "===", "!==", "<", "<=", ">", ">="];
const SHIFTS = ["<<", ">>", ">>>"];
const BITWISE = ["&", "|", "^", ...SHIFTS];

/** A private method of the resolver, whose version is pinned. */
interface Internals {
  resolveBinaryExpression(
    node: compiler.BinaryExpression,
    flow: compiler.Flow,
    context?: compiler.Type,
    mode?: number,
  ): compiler.Type | null;
}

function operatorOf(node: compiler.BinaryExpression | compiler.UnaryExpression): string {
  return compiler.operatorTokenToString(node.operator);
}

function isNumeric(operator: string): boolean {
  return Object.hasOwn(EXACT, operator) || BITWISE.includes(operator);
}

export class OperatorCompiler extends IntegerCompiler {
  /** Subtractions of which only the sign matters. */
  protected readonly orderings = new WeakSet<compiler.Node>();
  private readonly wideBranches = new WeakSet<compiler.Node>();
  private readonly sideTypes = new WeakMap<compiler.Node, { flow: compiler.Flow; types: (compiler.Type | null)[] }>();
  /** For the `i++` of a counting loop, what `i` has just been found to be below. */
  private readonly bounds = new WeakMap<compiler.Node, compiler.Expression>();
  private temporaries = 0;

  /** The resolver works out types by itself, for generic calls and members, and must agree with what is compiled. */
  constructor(...args: ConstructorParameters<typeof AuthorCompiler>) {
    super(...args);
    const resolver = this.resolver as unknown as Internals;
    const stock = resolver.resolveBinaryExpression.bind(resolver);
    resolver.resolveBinaryExpression = (node, flow, context = Type.auto, mode = undefined) =>
      (!node.range.source.isLibrary && this.typeOfBinary(node, flow, context)) || stock(node, flow, context, mode);
  }

  override compileExpression(outer: compiler.Expression, context: compiler.Type, constraints = 0): Expression {
    const own = !outer.range.source.isLibrary && this.compileOwn(unparenthesized(outer), context);
    const node = own ? Node.createCompiledExpression(own.code, own.type, own.node.range) : outer;
    if (this.checkedNodes.has(unparenthesized(outer))) this.checkedNodes.add(node);
    const converted = this.wideBranches.has(outer) ? member("Constraints", "ConvImplicit") : 0;
    return super.compileExpression(node, context, constraints | converted);
  }

  override compileStatement(statement: compiler.Statement): Expression {
    const loop = statement instanceof compiler.ForStatement && this.checksOverflow && countingLoop(statement);
    if (loop) this.bounds.set(loop.step, loop.bound);
    return super.compileStatement(statement);
  }

  /** An integer of any width. */
  protected isWhole({ type }: Operand): boolean {
    return type.isIntegerValue || this.isWide(type);
  }

  protected typeOf(node: compiler.Expression, flow = this.currentFlow): compiler.Type | null {
    return this.resolver.resolveExpression(node, flow, Type.auto, member("ReportMode", "Swallow"));
  }

  /** Undefined for a node that the language compiles rightly. */
  protected compileOwn(node: compiler.Node, context: compiler.Type): Operand | undefined {
    if (node instanceof compiler.IntegerLiteralExpression) return this.literal(node, node, context);
    if (node instanceof compiler.UnaryExpression) return this.unary(node, context);
    if (node instanceof compiler.TernaryExpression && this.isWide(context.nonNullableType))
      return this.wideTernary(node, context);
    if (!(node instanceof compiler.BinaryExpression)) return undefined;
    const operator = operatorOf(node);
    if (isNumeric(operator) || COMPARISONS.includes(operator)) return this.binary(node, operator, context);
    if (operator === "=") return this.checksOverflow ? this.storeElement(node, context) : undefined;
    const base = operator.slice(0, -1);
    if (!operator.endsWith("=") || !isNumeric(base)) return undefined;
    return this.once(node, node.left, (target) => this.compound(node, base, target, node.right, context));
  }

  /** The context of a comparison's left side. */
  protected contextOfLeft(_node: compiler.BinaryExpression, context: compiler.Type): compiler.Type {
    return context;
  }

  private byLanguage(node: compiler.Expression, context: compiler.Type): Operand {
    const code = super.compileExpression(node, context);
    return { node, code, type: this.currentType };
  }

  private binary(node: compiler.BinaryExpression, operator: string, outer: compiler.Type): Operand {
    const compares = COMPARISONS.includes(operator);
    if (["&", "|", "^"].includes(operator)) {
      for (const side of [node.left, node.right].map(unparenthesized)) {
        if (side instanceof compiler.AssertionExpression) this.masks.add(unparenthesized(side.expression));
      }
    }
    const takesCount = SHIFTS.includes(operator) || operator === "**";
    // In `10 ** decimals * amount`, the power is as wide as the amount.
    const isNested = unparenthesized(node.left) instanceof compiler.BinaryExpression;
    const other = isNested && !takesCount ? this.typeOf(node.right) : null;
    const context = other && this.isWide(other) ? other : outer.nonNullableType;
    const wantsWide = this.isWide(context) && (Object.hasOwn(EXACT, operator) || operator === "<<");
    const leftContext = compares
      ? this.contextOfLeft(node, context)
      : BITWISE.includes(operator) && !wantsWide
        ? context.intType
        : context;
    let left = this.compileOperand(node.left, leftContext);
    if (!this.isWhole(left) && !left.type.isFloatValue) {
      return this.byLanguage(
        Node.createBinaryExpression(node.operator, this.nodeOf(left), node.right, node.range),
        outer,
      );
    }
    let right = this.compileOperand(
      node.right,
      this.contextOfRight(node, left, wantsWide ? context : left.type, context, takesCount),
    );
    // The language mixes no float with an integer of 64 bits, so `100 * 1e18` can only mean the whole number.
    const isLong = ({ type }: Operand): boolean => this.isWide(type) || (type.isIntegerValue && type.size === 64);
    if (operator !== "/" || this.isWide(left.type)) {
      if (isLong(left) && !left.value) right = this.asWholeNumber(right);
      else if (isLong(right) && !right.value) left = this.asWholeNumber(left);
      else if ((wantsWide || isLong({ ...left, type: context })) && !compares)
        [left, right] = this.wholeConstants(left, right);
    }
    const isOrdering = this.orderings.has(node) && (this.isWhole(right) || right.type.isFloatValue);
    if (isOrdering) return this.order(node, left, right);
    if (!this.isWhole(left) || !this.isWhole(right)) return this.stock(node, operator, left, right);
    if (compares) return this.comparison(node, operator, left, right);
    const folded = this.fold(node, operator, left, right);
    if (folded && operator === "/") this.quotients.set(folded.code, [left, right]);
    if (folded) return folded;
    if (BITWISE.includes(operator) && !SHIFTS.includes(operator)) return this.bitwise(node, operator, left, right);
    if (wantsWide || this.isWide(left.type) || (this.isWide(right.type) && !SHIFTS.includes(operator))) {
      return this.wideArithmetic(node, operator, left, right);
    }
    if (SHIFTS.includes(operator)) return this.shift(node, operator, left, right, context);
    return this.arithmetic(node, operator, left, right);
  }

  /** Both as integers if both are whole constants, and else as they are. */
  private wholeConstants(left: Operand, right: Operand): Operand[] {
    const whole = [left, right].map((side) => this.asWholeNumber(side));
    return whole.every(({ value }) => value !== undefined) ? whole : [left, right];
  }

  private contextOfRight(
    { right }: compiler.BinaryExpression,
    left: Operand,
    usual: compiler.Type,
    outer: compiler.Type,
    takesCount: boolean,
  ): compiler.Type {
    if (takesCount && this.isWide(usual)) return Type.u32;
    // In `low | (high << 4)`, the shift has the room of the whole expression, not of a byte.
    const inner = unparenthesized(right);
    const isShift = inner instanceof compiler.BinaryExpression && operatorOf(inner) === "<<";
    return isShift && left.type.isShortIntegerValue && isInteger(outer) && outer.size > usual.size ? outer : usual;
  }

  private unary(node: compiler.UnaryExpression, context: compiler.Type): Operand | undefined {
    const operator = operatorOf(node);
    if (operator === "++" || operator === "--")
      return this.once(node, node.operand, (target) => this.step(node, target, context));
    if (operator === "-" && node.operand instanceof compiler.IntegerLiteralExpression)
      return this.literal(node, node.operand, context);
    if (
      (operator !== "-" && operator !== "~") ||
      node.operand.isNumericLiteral !== node.operand instanceof compiler.IntegerLiteralExpression
    )
      return undefined;
    const inner = operator === "~" && context !== Type.void && context.isFloatValue ? Type.i64 : context.exceptVoid;
    const operand = this.compileOperand(node.operand, inner);
    const { type, value } = operand;
    if (value !== undefined && operator === "-") return this.fold(node, "-", this.constant(node, 0n, type), operand);
    if (value !== undefined && type.isIntegerValue) return this.complement(node, operand);
    if (operator === "-" && this.isWhole(operand)) {
      const zero = this.constant(node, 0n, type);
      if (this.isWide(type) || this.isWide(context))
        return this.wideArithmetic(node, "-", this.exactly(zero, this.wideType(true)), operand);
      // Only zero has an unsigned negative, so the use says what is meant.
      const signed =
        !type.isSignedIntegerValue && isInteger(context) && context.isSignedIntegerValue && context.size >= type.size;
      if (this.checksOverflow || type.isBooleanValue)
        return this.arithmetic(node, "-", zero, operand, signed ? context : undefined);
    }
    return this.byLanguage(Node.createUnaryPrefixExpression(node.operator, this.nodeOf(operand), node.range), context);
  }

  /** `++` and `--`. */
  private step(node: compiler.UnaryExpression, target: compiler.Expression, context: compiler.Type): Operand {
    const isPostfix = node instanceof compiler.UnaryPostfixExpression;
    const type = this.typeOf(target);
    const bound = this.bounds.get(node);
    const limit = bound && this.typeOf(bound);
    const hasRoom = type && limit && isInteger(limit) && widens(limit, type);
    if (!type || !(this.isWide(type) || (this.checksOverflow && isInteger(type) && !hasRoom))) {
      const create = isPostfix ? Node.createUnaryPostfixExpression : Node.createUnaryPrefixExpression;
      return this.byLanguage(create(node.operator, target, node.range), context);
    }
    const [operator, back] = operatorOf(node) === "++" ? "+-" : "-+";
    const one = (): Operand => this.constant(node, 1n, type);
    const stepped = this.compound(node, operator, target, this.nodeOf(one()), context);
    return isPostfix && context !== Type.void ? this.stock(node, back, stepped, one()) : stepped;
  }

  private compound(
    node: compiler.Node,
    operator: string,
    target: compiler.Expression,
    value: compiler.Expression,
    context: compiler.Type,
  ): Operand {
    const assign = (token: string, right: compiler.Expression): Operand =>
      this.byLanguage(Node.createBinaryExpression(tokenOf(token), target, right, node.range), context);
    const left = this.compileOperand(target, Type.auto);
    if (!this.isWhole(left)) return assign(`${operator}=`, value);
    const isWide = this.isWide(left.type);
    const given = this.compileOperand(
      value,
      isWide && (SHIFTS.includes(operator) || operator === "**") ? Type.u32 : left.type,
    );
    const right = this.asWholeNumber(given);
    if (isWide && this.isWhole(right)) {
      return assign("=", this.nodeOf(this.exactly(this.wideArithmetic(node, operator, left, right), left.type)));
    }
    const fitted =
      right.value !== undefined && this.fits(right.value, left.type) ? this.exactly(right, left.type) : right;
    const isOwn =
      Object.hasOwn(EXACT, operator) &&
      isInteger(left.type) &&
      fitted.type.isIntegerValue &&
      fitted.type.isAssignableTo(left.type);
    if (!isOwn) return assign(`${operator}=`, this.nodeOf(fitted));
    const result = assign("=", this.nodeOf(this.arithmetic(node, operator, left, fitted, left.type)));
    return context === Type.void ? result : this.truncate(result, left.type);
  }

  /** A typed array of bytes takes a whole word, and would drop the rest. */
  private storeElement(node: compiler.BinaryExpression, context: compiler.Type): Operand | undefined {
    const target = unparenthesized(node.left);
    const array = target instanceof compiler.ElementAccessExpression && this.typeOf(target.expression)?.getClass();
    if (!array || !/^~lib\/typedarray\/(Uint|Int)(8|16)Array$/.test(array.internalName)) return undefined;
    const value = this.compileOperand(node.right, Type.i32);
    const element = value.type.isIntegerValue ? this.exactly(value, this.typeOf(node.left) as compiler.Type) : value;
    return this.byLanguage(
      Node.createBinaryExpression(node.operator, node.left, this.nodeOf(element), node.range),
      context,
    );
  }

  /** Each branch is widened, so that `paid ? amount : 0` has one type. */
  private wideTernary(node: compiler.TernaryExpression, context: compiler.Type): Operand {
    const widened = (branch: compiler.Expression): compiler.Expression => {
      const wrapper = Node.createParenthesizedExpression(branch, branch.range);
      this.wideBranches.add(wrapper);
      return wrapper;
    };
    return this.byLanguage(
      Node.createTernaryExpression(node.condition, widened(node.ifThen), widened(node.ifElse), node.range),
      context,
    );
  }

  /** The language evaluates the target of `+=` or `++` twice, so `counts[i++] += 1` would step twice. */
  private once(
    node: compiler.Node,
    outer: compiler.Expression,
    compile: (target: compiler.Expression) => Operand,
  ): Operand {
    const target = unparenthesized(outer);
    if (isRepeatable(target)) return compile(outer);
    const steps: Expression[] = [];
    const kept = (part: compiler.Expression, context: compiler.Type): compiler.Expression => {
      if (isRepeatable(part)) return part;
      const { code, type } = this.compileOperand(part, context);
      if (type === Type.void) return part;
      const local = this.currentFlow.addScopedLocal(`~target${this.temporaries++}`, type);
      this.currentFlow.setLocalFlag(local.index, member("LocalFlags", "Initialized"));
      steps.push(this.module.local_set(local.index, code, false));
      return Node.createIdentifierExpression(local.name, part.range);
    };
    let simple = outer;
    if (target instanceof compiler.PropertyAccessExpression) {
      simple = Node.createPropertyAccessExpression(kept(target.expression, Type.auto), target.property, target.range);
    } else if (target instanceof compiler.ElementAccessExpression) {
      const getter = this.typeOf(target.expression)?.lookupOverload(member("OperatorKind", "IndexedGet"), this.program);
      const list = kept(target.expression, Type.auto);
      const index = kept(target.elementExpression, getter?.signature.parameterTypes.at(-1) ?? Type.auto);
      simple = Node.createElementAccessExpression(list, index, target.range);
    }
    const { code, type } = compile(simple);
    return { node, code: this.module.block(null, [...steps, code], type.toRef()), type };
  }

  private typeOfBinary(
    node: compiler.BinaryExpression,
    flow: compiler.Flow,
    context: compiler.Type,
  ): compiler.Type | undefined {
    const operator = operatorOf(node);
    if (!isNumeric(operator)) return undefined;
    if (isMadeOfLiterals(node)) {
      const { currentType } = this;
      const { type } = this.compileOperand(node, context.exceptVoid);
      this.currentType = currentType;
      return type;
    }
    // The resolver asks for both sides again, so without this a long sum would take twice the time with each term.
    const known = this.sideTypes.get(node);
    const [left, right] =
      known?.flow === flow ? known.types : [node.left, node.right].map((side) => this.typeOf(side, flow));
    this.sideTypes.set(node, { flow, types: [left, right] });
    if (!left || !right) return undefined;
    if (operator === "<<" && isInteger(left)) {
      const count =
        node.right instanceof compiler.IntegerLiteralExpression
          ? this.literal(node.right, node.right, Type.i32)?.value
          : undefined;
      return this.roomToShift(left, count, context);
    }
    const wide = (SHIFTS.includes(operator) || operator === "**" ? [left] : [left, right]).filter((type) =>
      this.isWide(type),
    );
    if (wide.length > 0) return this.wideType(wide.some((type) => this.isSigned(type)));
    return undefined;
  }
}
