// Calls whose meaning depends on how their arguments were written: checked and wrapping arithmetic, and `sort`.
import * as compiler from "assemblyscript";
import { member, unparenthesized } from "./assemblyscript.js";
import { AssignmentCompiler } from "./assignment-compiler.js";
import type { Expression } from "./author-compiler.js";
import type { Operand } from "./constant-compiler.js";
import { isInteger } from "./integers.js";
import { GUEST } from "./sources.js";
import { castOperand } from "./syntax.js";

const ARITHMETIC = `${GUEST}arithmetic/`;
const OPERATORS: Readonly<Record<string, string>> = { Add: "+", Sub: "-", Mul: "*", Div: "/" };

export class CallCompiler extends AssignmentCompiler {
  /** The type that the use of each call expects. */
  private readonly expected = new WeakMap<compiler.Node, compiler.Type>();

  override compileExpression(node: compiler.Expression, context: compiler.Type, constraints = 0): Expression {
    const inner = unparenthesized(node);
    if (inner instanceof compiler.CallExpression) {
      this.expected.set(inner, context);
      // These convert the second argument to the type of the first, where −1 might become the greatest.
      const { expression: callee, args } = inner;
      const compares = callee instanceof compiler.IdentifierExpression && ["min", "max"].includes(callee.text);
      if (compares) for (const operand of args) this.checkedArguments.add(unparenthesized(operand).range);
    }
    return super.compileExpression(node, context, constraints);
  }

  override compileCallDirect(...args: Parameters<compiler.Compiler["compileCallDirect"]>): Expression {
    const [callee, operands, node] = args;
    const { internalName, name } = callee.prototype;
    if (name === "sort" && callee.declaration.range.source.isLibrary && operands.length === 1) {
      const comparator = unparenthesized(operands[0]);
      if (comparator instanceof compiler.FunctionExpression) this.markOrderings(comparator.declaration.body, true);
    }
    if (!internalName.startsWith(ARITHMETIC) || node.range.source.internalPath.startsWith(GUEST)) {
      return super.compileCallDirect(...args);
    }
    const [, kind, operation] = /^(checked|wrapping)(Add|Sub|Mul|Div)$/.exec(name) ?? [];
    const [inferred] = callee.typeArguments ?? [];
    if (
      !kind ||
      operands.length !== 2 ||
      !(node instanceof compiler.CallExpression) ||
      !(isInteger(inferred) || this.isWide(inferred))
    ) {
      if (!name.startsWith("wrapping"))
        for (const operand of operands) this.checkedArguments.add(unparenthesized(operand).range);
      return super.compileCallDirect(...args);
    }
    // Converting the operands to one type first is what would make them wrap.
    const [left, right] = operands.map((operand) => this.asWholeNumber(this.compileOperand(operand, inferred)));
    if (!this.isWhole(left) || !this.isWhole(right)) {
      this.refuse(`${name} takes integers`, node);
      return super.compileCallDirect(
        callee,
        [left, right].map((side) => this.nodeOf(side)),
        node,
      );
    }
    const { code, type } = (kind === "checked" ? this.checked : this.wrapping).call(
      this,
      node,
      OPERATORS[operation],
      left,
      right,
      inferred,
    );
    this.currentType = type;
    return code;
  }

  /** In `checkedAdd(before, delta) == after`, the sum is expected to be like `after`. */
  protected override contextOfLeft(node: compiler.BinaryExpression, context: compiler.Type): compiler.Type {
    const left = unparenthesized(node.left);
    const isChecked =
      left instanceof compiler.CallExpression && /^checked(Add|Sub|Mul|Div)$/.test(`${left.expression.range}`);
    const other = isChecked && !node.right.isNumericLiteral && this.typeOf(node.right);
    return other && isInteger(other) ? other : context;
  }

  private checked(
    node: compiler.CallExpression,
    operator: string,
    left: Operand,
    right: Operand,
    inferred: compiler.Type,
  ): Operand {
    const sides = [left, right];
    if (this.isWide(inferred) || sides.some(({ type }) => this.isWide(type))) {
      const outcome = this.wideArithmetic(node, operator, left, right);
      return node.typeArguments || isInteger(inferred) ? this.exactly(outcome, inferred) : outcome;
    }
    const folded = !node.typeArguments && this.fold(node, operator, left, right);
    if (folded) return folded;
    const outcome = this.exact(
      node,
      operator,
      left,
      right,
      node.typeArguments ? inferred : this.resultOf(node, sides, inferred),
    );
    this.checkedResults.add(outcome.code);
    return outcome;
  }

  /** The wider type of the two. When only their signs differ, that of a variable, or else the one that the use expects. */
  private resultOf(node: compiler.Node, sides: readonly Operand[], inferred: compiler.Type): compiler.Type {
    const size = Math.max(inferred.size, ...sides.map(({ type }) => type.size));
    const variables = sides.filter(({ value }) => value === undefined).map(({ type }) => type);
    const isMixed =
      sides.some(({ type, value }) => type.isSignedIntegerValue && (value ?? -1n) < 0n) &&
      variables.some((type) => !type.isSignedIntegerValue);
    const expected = this.expected.get(node);
    if (isMixed && expected && isInteger(expected) && expected.size >= size) return expected;
    const candidates = isMixed || variables.length !== 1 ? [inferred] : [...variables, inferred];
    return [...candidates, ...variables, ...sides.map(({ type }) => type)].find(
      (type) => type.size === size,
    ) as compiler.Type;
  }

  /** The result has the type that is written, or else that of the wider variable. */
  private wrapping(
    node: compiler.CallExpression,
    operator: string,
    left: Operand,
    right: Operand,
    inferred: compiler.Type,
  ): Operand {
    const sides = [left, right];
    if (this.isWide(inferred) || sides.some(({ type }) => this.isWide(type))) {
      this.refuse("u256 and i256 never wrap", node, "use the operator, and % for a modulus");
      return left;
    }
    const variables = sides.filter(({ value }) => value === undefined);
    const expected = this.expected.get(node);
    const fallback =
      variables.length === 0 && expected && isInteger(expected) ? [expected] : sides.map(({ type }) => type);
    const types = variables.length > 0 ? variables.map(({ type }) => type) : fallback;
    const type = node.typeArguments ? inferred : types.sort((a, b) => b.size - a.size)[0];
    return this.stock(node, operator, this.truncate(left, type), this.truncate(right, type));
  }

  /** `(a, b) => a - b` asks which is greater, and the difference itself may not fit. */
  private markOrderings(outer: compiler.Node | null, isResult: boolean): void {
    const node = outer && unparenthesized(outer);
    const each = (parts: (compiler.Node | null)[], areResults: boolean): void => {
      for (const part of parts) this.markOrderings(part, areResults);
    };
    if (node instanceof compiler.BlockStatement) each(node.statements, false);
    else if (node instanceof compiler.IfStatement) each([node.ifTrue, node.ifFalse], false);
    else if (node instanceof compiler.ReturnStatement) each([node.value], true);
    else if (!isResult) return;
    else if (node instanceof compiler.ExpressionStatement) each([node.expression], true);
    else if (node && castOperand(node)) each([castOperand(node) ?? null], true);
    else if (node instanceof compiler.TernaryExpression) each([node.ifThen, node.ifElse], true);
    else if (node instanceof compiler.BinaryExpression) {
      if (node.operator === member("Token", "Bar_Bar")) each([node.left, node.right], true);
      if (node.operator === member("Token", "Minus")) this.orderings.add(node);
    }
  }
}
