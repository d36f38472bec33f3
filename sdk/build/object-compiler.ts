// Comparing objects, and testing them for null, in the author's code.
import * as compiler from "assemblyscript";
import { member, unparenthesized } from "./assemblyscript.js";
import type { Expression } from "./author-compiler.js";
import { CallCompiler } from "./call-compiler.js";
import type { Operand } from "./constant-compiler.js";
import { GUEST } from "./sources.js";

const { Type } = compiler;

export class ObjectCompiler extends CallCompiler {
  override makeEq(...args: Parameters<compiler.Compiler["makeEq"]>): Expression {
    const [left, right, type, node] = args;
    if (node instanceof compiler.SwitchStatement && type.getClass() && !node.range.source.isLibrary) {
      return this.callGuest("equality/same", [type], [left, right], node.condition);
    }
    this.refuseIdentity(type, node);
    return super.makeEq(...args);
  }

  override makeNe(...args: Parameters<compiler.Compiler["makeNe"]>): Expression {
    this.refuseIdentity(args[2], args[3]);
    return super.makeNe(...args);
  }

  /** To the language any object is true, even one that stands for zero, false or the empty string. */
  override makeIsTrueish(code: Expression, type: compiler.Type, outer: compiler.Node): Expression {
    const node = unparenthesized(outer);
    if (node.range.source.isLibrary) return super.makeIsTrueish(code, type, outer);
    if (type.nonNullableType === this.program.stringInstance.type) return this.hasText(code, type);
    if (this.isWide(type)) this.refuse("this is true even for zero", node, "compare it with 0");
    const callee = node instanceof compiler.CallExpression && node.expression;
    const isLookUp =
      callee instanceof compiler.PropertyAccessExpression && ["get", "at"].includes(callee.property.text);
    const isValue = (found: compiler.Type | null): boolean => found?.toString() === `${GUEST}value/Value`;
    if (isLookUp && isValue(type) && isValue(this.typeOf(callee.expression))) {
      this.refuse(
        "a Value is true even if it holds false or nil",
        node,
        "add .as<bool>(), or ask `has` whether it is there",
      );
    }
    return super.makeIsTrueish(code, type, outer);
  }

  /** A comparison with null skips the class's own `==`, after which the compiler would not know which branch has null. */
  protected override compileOwn(node: compiler.Node, context: compiler.Type): Operand | undefined {
    if (node instanceof compiler.CallExpression && context === Type.void)
      return this.assertion(node) ?? super.compileOwn(node, context);
    const operator = node instanceof compiler.BinaryExpression && compiler.operatorTokenToString(node.operator);
    if (!operator || !/^[!=]==?$/.test(operator)) return super.compileOwn(node, context);
    const { left, right } = node as compiler.BinaryExpression;
    const others = [left, right].filter((side) => !(unparenthesized(side) instanceof compiler.NullExpression));
    if (others.length !== 1) return super.compileOwn(node, context);
    const object = this.compileOperand(others[0], Type.auto);
    if (!object.type.isReference) {
      const nothing = others[0] === left ? right : left;
      return this.stock(node, operator, object, this.compileOperand(nothing, object.type));
    }
    const address = { ...object, type: this.options.usizeType };
    return this.stock(node, operator, address, this.constant(node, 0n, address.type));
  }

  /** `assert` has its own idea of what is true, so an object goes through a condition first. */
  private assertion({ expression, args, range, typeArguments }: compiler.CallExpression): Operand | undefined {
    const [first, ...rest] = args;
    if (`${expression.range}` !== "assert" || typeArguments || !first || !this.typeOf(first)?.isReference)
      return undefined;
    const callee = this.resolver.lookupExpression(expression, this.currentFlow);
    if (callee?.internalName !== "~lib/builtins/assert") return undefined;
    const { code, type } = this.compileOperand(first, Type.auto);
    const truth = this.nodeOf({ node: first, code: this.makeIsTrueish(code, type, first), type: Type.bool });
    return this.byLanguage(compiler.Node.createCallExpression(expression, null, [truth, ...rest], range), Type.void);
  }

  /** In the form of `text && length`, from which the compiler learns that the text is not null. */
  private hasText(code: Expression, type: compiler.Type): Expression {
    const { module } = this;
    const { index } = this.currentFlow.getTempLocal(type);
    const word = Type.i32.toRef();
    const sizeAt = module.binary(member("BinaryOp", "SubI32"), module.local_get(index, word), module.i32(4));
    const size = module.binary(member("BinaryOp", "NeI32"), module.load(4, false, sizeAt, word), module.i32(0));
    return module.if(module.local_tee(index, code, false), size, module.i32(0));
  }

  /** Two decoded objects are never one, so `sender != banned` on bytes would let everyone through. */
  private refuseIdentity(type: compiler.Type, node: compiler.Node): void {
    const name = type.getClass()?.prototype.name;
    if (!name || !(node instanceof compiler.BinaryExpression) || node.range.source.isLibrary) return;
    const help =
      name === "Uint8Array"
        ? 'use bytesEqual, from "proviso/sdk"'
        : 'compare their parts, or use deepEqual, from "proviso/sdk"; for identity, compare changetype<usize> of each';
    this.refuse(`this compares where two ${name}s are in memory, not what they hold`, node, help);
  }
}
