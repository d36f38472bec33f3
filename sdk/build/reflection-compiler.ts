// Answers the questions about types that sdk/assembly/reflection.ts declares.
import * as compiler from "assemblyscript";
import type { EnumInfo } from "../../client/manifest/types.js";
import { member } from "./assemblyscript.js";
import type { AuthorCompiler, Expression } from "./author-compiler.js";
import { basesOf, fieldsOf, readerName } from "./classes.js";
import { erasedOf, keepErasedTypes, plainType } from "./erased-types.js";
import { ObjectCompiler } from "./object-compiler.js";
import { Problem, plain } from "./problems.js";
import { GUEST } from "./sources.js";
import { insteadOf, Types } from "./types.js";

const REFLECTION = `${GUEST}reflection/`;

export class ReflectionCompiler extends ObjectCompiler {
  /** The members of each enum that is decoded, by its name in the compiler. */
  readonly enums = new Map<string, EnumInfo["members"]>();

  constructor(...args: ConstructorParameters<typeof AuthorCompiler>) {
    super(...args);
    keepErasedTypes(this.resolver);
  }

  override compileCallDirect(...args: Parameters<compiler.Compiler["compileCallDirect"]>): Expression {
    const [callee, operands, node] = args;
    if (!callee.internalName.startsWith(REFLECTION)) return super.compileCallDirect(...args);
    const [noted] = callee.typeArguments as compiler.Type[];
    const erased = erasedOf(noted);
    const type = plainType(noted);
    const { returnType } = callee.signature;
    const { Node, Type } = compiler;
    const truth = (value: unknown): compiler.Expression =>
      Node.createCompiledExpression(this.module.i32(value ? 1 : 0), Type.bool, node.range);
    const text = (value: string): compiler.Expression => Node.createStringLiteralExpression(value, node.range);
    const list = (items: compiler.Expression[]): compiler.Expression =>
      Node.createArrayLiteralExpression(items, node.range);
    const members = (): EnumInfo["members"] => this.membersOf(erased.enum as compiler.Enum);
    const line = (): compiler.ClassPrototype[] => {
      const { prototype } = type.getClass() as compiler.Class;
      return [...basesOf(prototype), prototype];
    };
    const answers: Record<string, () => compiler.Expression> = {
      isAddressType: () => truth(erased.address),
      isEnum: () => truth(erased.enum),
      enumName: () => text((erased.enum as compiler.Enum).name),
      memberNames: () => list(members().map(({ name }) => text(name))),
      memberNumbers: () =>
        list(
          members().map(({ number }) => Node.createCompiledExpression(this.module.i32(number), Type.i32, node.range)),
        ),
      hasEquality: () => truth(type.lookupOverload(member("OperatorKind", "Eq"), this.program)),
      requireRecord: () => truth(this.requireRecord(type, node)),
      fieldNames: () => list(line().flatMap((owner) => fieldsOf(owner).map(({ name }) => text(name.text)))),
      readFields: () => {
        const name = Node.createIdentifierExpression(readerName(line().length - 1), node.range);
        const method = Node.createPropertyAccessExpression(operands[0], name, node.range);
        return Node.createCallExpression(method, null, [operands[1]], node.range);
      },
      refuseToEncode: () => {
        this.refuseType(type, "cannot become a value", node);
        return truth(false);
      },
    };
    const constraints = member("Constraints", "ConvImplicit") | member("Constraints", "PreferStatic");
    return this.compileExpression(answers[callee.prototype.name](), returnType, constraints);
  }

  private membersOf(element: compiler.Enum): EnumInfo["members"] {
    const known = this.enums.get(element.internalName);
    if (known) return known;
    this.compileEnum(element);
    const members = [...(element.members?.values() ?? [])].flatMap((value) => {
      if (!(value instanceof compiler.EnumValue)) return [];
      const { i32 } = compiler.Type;
      const expression = value.is(member("CommonFlags", "Inlined"))
        ? this.compileInlineConstant(value, i32, 0)
        : this.module.global_get(value.internalName, i32.toRef());
      const number = this.constantOf(expression, i32);
      if (number === undefined) {
        const message = `${element.name} cannot be read from a value, since ${value.name} is not a constant`;
        this.refuse(message, value.identifierNode, "give it a number");
      }
      return { name: value.name, number: Number(number) };
    });
    this.enums.set(element.internalName, members);
    return members;
  }

  private requireRecord(type: compiler.Type, node: compiler.Node): boolean {
    const prototype = type.getClass()?.prototype;
    const isOwn = prototype && this.sources.isOwn(prototype.declaration.range.source);
    if (!isOwn || prototype instanceof compiler.InterfacePrototype) {
      this.refuseType(type, "cannot be read from a value", node);
      return false;
    }
    try {
      new Types(this.program, this.sources).record(prototype);
      return true;
    } catch (problem) {
      if (!(problem instanceof Problem)) throw problem;
      this.problems.push(problem);
      return false;
    }
  }

  private refuseType(type: compiler.Type, what: string, node: compiler.Node): void {
    const place = this.blame(node.range);
    // Only the generated code of a field is blamed on a bare name.
    const field = /^[\p{ID_Continue}$]+$/u.test(`${place}`) ? `field ${place}: ` : "";
    const help =
      type.getClass() instanceof compiler.Interface
        ? "use a class, not an interface"
        : insteadOf(type.getClass()?.name ?? "");
    this.refuse(`${field}the type ${plain(`${type}`)} ${what}`, node, help);
  }
}
