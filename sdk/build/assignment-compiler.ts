// `+=` and its like, `++` and `--`, and stores into bytes, in the author's code.
import * as compiler from "assemblyscript";
import { member, tokenOf, unparenthesized } from "./assemblyscript.js";
import type { Expression } from "./author-compiler.js";
import type { Operand } from "./constant-compiler.js";
import { EXACT } from "./integer-compiler.js";
import { isInteger, widens } from "./integers.js";
import { isNumeric, OperatorCompiler, operatorOf, SHIFTS } from "./operator-compiler.js";
import { countingLoop, isRepeatable } from "./syntax.js";

const { Node, Type } = compiler;

export class AssignmentCompiler extends OperatorCompiler {
  /** For the `i++` of a counting loop, what `i` has just been found to be below. */
  private readonly bounds = new WeakMap<compiler.Node, compiler.Expression>();
  private temporaries = 0;

  override compileStatement(statement: compiler.Statement): Expression {
    const loop = statement instanceof compiler.ForStatement && this.checksOverflow && countingLoop(statement);
    if (loop) this.bounds.set(loop.step, loop.bound);
    return super.compileStatement(statement);
  }

  protected override compileOwn(node: compiler.Node, context: compiler.Type): Operand | undefined {
    if (node instanceof compiler.UnaryExpression && ["++", "--"].includes(operatorOf(node))) {
      return this.once(node, node.operand, (target) => this.step(node, target, context));
    }
    if (!(node instanceof compiler.BinaryExpression)) return super.compileOwn(node, context);
    const operator = operatorOf(node);
    if (operator === "=") return this.checksOverflow ? this.storeElement(node, context) : undefined;
    const base = operator.slice(0, -1);
    if (!operator.endsWith("=") || !isNumeric(base)) return super.compileOwn(node, context);
    this.noteMasks(base, [node.right]);
    return this.once(node, node.left, (target) => this.compound(node, base, target, node.right, context));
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
    const right = this.beside(operator, this.asWholeNumber(given), left);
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
}
