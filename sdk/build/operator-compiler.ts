// Finds the operators and the literals of the author's code, and compiles their operands in the contexts that the
// language gives them. Whatever is no integer goes back to the language.
import * as compiler from "assemblyscript";
import { member, unparenthesized } from "./assemblyscript.js";
import type { AuthorCompiler, Expression } from "./author-compiler.js";
import type { Operand } from "./constant-compiler.js";
import { EXACT, IntegerCompiler } from "./integer-compiler.js";
import { isInteger } from "./integers.js";
import { castOperand, isMadeOfLiterals, isPowerOfLiteral } from "./syntax.js";

const { Node, Type } = compiler;

const COMPARISONS = ["==", "!=", "===", "!==", "<", "<=", ">", ">="];
export const SHIFTS = ["<<", ">>", ">>>"];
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

export function operatorOf(node: compiler.BinaryExpression | compiler.UnaryExpression): string {
  return compiler.operatorTokenToString(node.operator);
}

export function isNumeric(operator: string): boolean {
  return Object.hasOwn(EXACT, operator) || BITWISE.includes(operator);
}

export class OperatorCompiler extends IntegerCompiler {
  /** Subtractions of which only the sign matters. */
  protected readonly orderings = new WeakSet<compiler.Node>();
  private readonly wideBranches = new WeakSet<compiler.Node>();
  private readonly sideTypes = new WeakMap<compiler.Node, { flow: compiler.Flow; types: (compiler.Type | null)[] }>();
  /** The variable of each initial value, and whether its type is left to be inferred. */
  private readonly variables = new WeakMap<compiler.Node, { name: string; isInferred: boolean }>();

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
    const variable = this.variables.get(outer);
    const value = own && variable?.isInferred ? this.inDeclaredType(own) : own;
    if (value && variable) this.noteInitialValue(variable.name, value);
    const node = value ? Node.createCompiledExpression(value.code, value.type, value.node.range) : outer;
    const converted = this.wideBranches.has(outer) ? member("Constraints", "ConvImplicit") : 0;
    return super.compileExpression(node, context, constraints | converted);
  }

  override compileStatement(statement: compiler.Statement): Expression {
    if (statement instanceof compiler.VariableStatement) {
      for (const { name, type, initializer } of statement.declarations)
        if (initializer) this.variables.set(initializer, { name: name.text, isInferred: !type });
    }
    return super.compileStatement(statement);
  }

  override compileGlobal(global: compiler.Global): boolean {
    const { name, typeNode, initializerNode } = global;
    if (initializerNode) this.variables.set(initializerNode, { name, isInferred: !typeNode });
    return super.compileGlobal(global);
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
    this.noteMasks(operator, [node.left, node.right]);
    return isNumeric(operator) || COMPARISONS.includes(operator) ? this.binary(node, operator, context) : undefined;
  }

  protected noteMasks(operator: string, sides: readonly compiler.Node[]): void {
    if (!BITWISE.includes(operator) || operator === "<<") return;
    for (const mask of sides.map(castOperand)) if (mask) this.masks.add(mask.range);
  }

  /** The context of a comparison's left side. */
  protected contextOfLeft(_node: compiler.BinaryExpression, context: compiler.Type): compiler.Type {
    return context;
  }

  protected byLanguage(node: compiler.Expression, context: compiler.Type): Operand {
    const code = super.compileExpression(node, context);
    return { node, code, type: this.currentType };
  }

  private binary(node: compiler.BinaryExpression, operator: string, outer: compiler.Type): Operand {
    const compares = COMPARISONS.includes(operator);
    const takesCount = SHIFTS.includes(operator) || operator === "**";
    // In `10 ** decimals * amount`, the power is as wide as the amount.
    const isNested = unparenthesized(node.left) instanceof compiler.BinaryExpression;
    const other = isNested && !takesCount ? this.typeOf(node.right) : null;
    const context = other && this.isWide(other) ? other : outer.nonNullableType;
    const grows = other && isInteger(other) && other.size === 64 && isPowerOfLiteral(node.left);
    const wantsWide = this.isWide(context) && (Object.hasOwn(EXACT, operator) || operator === "<<");
    const leftContext = compares
      ? this.contextOfLeft(node, context)
      : BITWISE.includes(operator) && !wantsWide
        ? context.intType
        : context;
    let left = this.compileOperand(node.left, grows ? other : leftContext);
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
    if (!wantsWide) [left, right] = [this.beside(operator, left, right), this.beside(operator, right, left)];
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
