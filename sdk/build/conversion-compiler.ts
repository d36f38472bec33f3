// Conversions between types of number, in the author's code.
import * as compiler from "assemblyscript";
import { member } from "./assemblyscript.js";
import type { Expression } from "./author-compiler.js";
import { ConstantCompiler, type Operand } from "./constant-compiler.js";
import { isInteger, widens } from "./integers.js";

export class ConversionCompiler extends ConstantCompiler {
  /** Nodes whose conversion keeps the low bits, as the language has it. */
  private readonly wrapped = new WeakSet<compiler.Node>();
  /** Arguments of checked arithmetic. Like its results, they may not wrap unseen even without overflow checks. */
  protected readonly checkedArguments = new WeakSet<compiler.Range>();
  protected readonly checkedResults = new Set<Expression>();
  /** The dividend and the divisor of each division of integers. */
  protected readonly quotients = new Map<Expression, readonly [Operand, Operand]>();

  override convertExpression(
    code: Expression,
    from: compiler.Type,
    to: compiler.Type,
    explicit: boolean,
    node: compiler.Node,
  ): Expression {
    const own =
      !node.range.source.isLibrary &&
      from !== to &&
      this.isNumber(from) &&
      this.isNumber(to.nonNullableType) &&
      !to.isBooleanValue &&
      !(this.wrapped.has(node) && to.isIntegerValue) &&
      this.convertNumber(this.operand(node, code, from), to.nonNullableType, explicit);
    if (!own) return super.convertExpression(code, from, to, explicit, node);
    this.currentType = to;
    return own;
  }

  protected compileOperand(node: compiler.Expression, context: compiler.Type): Operand {
    const code = this.compileExpression(node, context);
    return this.operand(node, code, this.currentType);
  }

  /** A node that the compiler takes as compiled already, and converts by its own rules. */
  protected nodeOf({ code, type, node }: Operand): compiler.Expression {
    const compiled = compiler.Node.createCompiledExpression(code, type, node.range);
    this.wrapped.add(compiled);
    return compiled;
  }

  /** The low bits of an integer. */
  protected truncate(operand: Operand, to: compiler.Type): Operand {
    const code = this.compileExpression(this.nodeOf(operand), to, member("Constraints", "ConvExplicit"));
    return this.operand(operand.node, code, to);
  }

  /** The same number. The call fails, or for a constant the build, if the type cannot hold it. */
  protected exactly(operand: Operand, to: compiler.Type): Operand {
    const { node, code, type } = operand;
    if (type === to || (this.isWide(type) && to === this.wideType(true))) return { ...operand, type: to };
    if (type.isIntegerValue && to.isIntegerValue && widens(type, to)) return this.truncate(operand, to);
    if (type.isBooleanValue) return this.exactly(this.truncate(operand, compiler.Type.u32), to);
    const converted =
      this.convertConstant(operand, to, true)?.code ?? this.inlineGuest("exact/convert", [type, to], [code], node);
    return this.operand(node, converted, to);
  }

  private isNumber(type: compiler.Type): boolean {
    return type.isIntegerValue || type.isFloatValue || this.isWide(type);
  }

  /** Undefined where the compiler's own conversion, or its refusal, is right. */
  private convertNumber(from: Operand, to: compiler.Type, explicit: boolean): Expression | undefined {
    const { type } = from;
    const quotient = this.quotients.get(from.code);
    // `Math.ceil(a / b)` and `a / b > 0.5` want the fraction, as they have it in TypeScript.
    if (quotient && to.isFloatValue && !explicit) {
      const [dividend, divisor] = quotient.map((side) =>
        this.convertExpression(side.code, side.type, to, false, side.node),
      );
      return this.makeDiv(dividend, divisor, to);
    }
    if (type.isFloatValue && to.isFloatValue) return undefined;
    const target = this.isWide(to) ? this.wideType(this.isSigned(to)) : to;
    const constant = this.convertConstant(from, target, explicit);
    if (constant || to.isFloatValue) return constant?.code;
    if (this.isWide(to)) return type.isFloatValue ? undefined : this.exactly(from, target).code;
    if (this.isWide(type)) return explicit ? this.exactly(from, to).code : undefined;
    if (!isInteger(to) || !(explicit || type.isAssignableTo(to))) return undefined;
    const isChecked = !explicit && (this.checkedArguments.has(from.node.range) || this.checkedResults.has(from.code));
    return this.checksOverflow || isChecked ? this.exactly(from, to).code : undefined;
  }
}
