// Describes the author's types in the manifest's terms.
import * as compiler from "assemblyscript";
import { type Field, type RecordInfo, SCALARS, type Scalar, type Type } from "../../client/manifest/types.js";
import { hasDecorator, member } from "./assemblyscript.js";
import { RESERVED_TYPE_NAMES, RESERVED_VALUE_NAMES } from "./bindings.js";
import { basesOf, fieldsOf } from "./classes.js";
import { Problem, takeProblems } from "./problems.js";
import { GUEST, type Sources } from "./sources.js";

export type Supplied = "trigger" | "transaction";

/** By the compiler's internal name. */
const KNOWN = new Map<string, Scalar | Supplied | "list" | "set" | "map">([
  ["~lib/string/String", "string"],
  ["~lib/typedarray/Uint8Array", "bytes"],
  ["~lib/array/Array", "list"],
  ["~lib/staticarray/StaticArray", "list"],
  ["~lib/set/Set", "set"],
  ["~lib/map/Map", "map"],
  [`${GUEST}address/Address`, "address"],
  [`${GUEST}timestamp/Timestamp`, "timestamp"],
  [`${GUEST}value/Value`, "value"],
  [`${GUEST}wide/u256`, "u256"],
  [`${GUEST}wide/i256`, "i256"],
  [`${GUEST}param/Param`, "param"],
  [`${GUEST}trigger/Trigger`, "trigger"],
  [`${GUEST}transaction/Transaction`, "transaction"],
]);

const ANY_TYPE =
  "use an integer, float, bool, string, Uint8Array, Address, Timestamp, Value, enum, array, Map, Set or class";
const INSTEAD: [RegExp, string][] = [
  [/^Date$/, 'use Timestamp, from "proviso/sdk"'],
  [/^(ArrayBuffer|DataView|Uint8ClampedArray)$/, "use Uint8Array"],
  [/.Array$/, "use a plain array, such as u32[]"],
  [/^[ui]size$/, "use u32 or i32"],
  [/^Proposal$/, "use Param, and pass proposal(address) for it"],
];

/** What to use in place of a type that no value can be read as, or made of. */
export function insteadOf(type: string): string {
  return INSTEAD.find(([pattern]) => pattern.test(type))?.[1] ?? ANY_TYPE;
}

function unsupported(node: compiler.TypeNode, help: string): Problem {
  return new Problem(`the type ${node.range} cannot be read from a param`, node.range, help);
}

/** Its methods throw a `Problem` for a type that no value can be read as. */
export class Types {
  readonly records = new Map<compiler.ClassPrototype, RecordInfo>();
  /** Each one's name in the manifest. */
  readonly enums = new Map<compiler.Enum, string>();
  private readonly resolver: compiler.Resolver;

  constructor(
    private readonly program: compiler.Program,
    private readonly sources: Sources,
  ) {
    this.resolver = program.resolver;
  }

  /** The type of a parameter, which unlike others may be `Param`, `Param[]` or one that the host supplies. */
  parameter(node: compiler.TypeNode, scope: compiler.Element): Type | Supplied {
    const type = this.describe(node, scope, true);
    if (typeof type === "string" || type.kind !== "option") return type;
    const { of } = type;
    if (of.kind === "param" || (of.kind === "list" && of.of.kind === "param")) {
      throw unsupported(node, "a Param is never null: check isMissing");
    }
    return type;
  }

  /** A record has the fields of its base classes, and then its own. */
  record(prototype: compiler.ClassPrototype): RecordInfo {
    const known = this.records.get(prototype);
    if (known) return known;
    if (prototype.is(member("CommonFlags", "Abstract"))) {
      throw notRecord(prototype, "is abstract", "use a class that extends it");
    }
    const record = { name: this.freeName(prototype.name, []), fields: [] as Field[] };
    const before = this.records.size;
    // It is listed before its fields are read, since they may refer to it.
    this.records.set(prototype, record);
    try {
      record.fields.push(...this.fields(prototype));
    } catch (problem) {
      for (const unfinished of [...this.records.keys()].slice(before)) this.records.delete(unfinished);
      throw problem;
    }
    return record;
  }

  /** The same for a class that may be abstract. */
  fields(prototype: compiler.ClassPrototype): Field[] {
    return [...basesOf(prototype), prototype].flatMap((owner, i, line) => {
      if (!this.sources.isOwn(owner.declaration.range.source)) {
        throw notRecord(line[i + 1], `extends ${line[i].name}`, "hold that in a field");
      }
      checkRecord(owner);
      return fieldsOf(owner).map((field) => this.field(field, owner));
    });
  }

  /** In the manifest and the bindings, two types of one name must differ. */
  private freeName(wanted: string, reserved: readonly string[]): string {
    const records = [...this.records.values()].map(({ name }) => name);
    const taken = [...SCALARS, ...RESERVED_TYPE_NAMES, ...reserved, ...records, ...this.enums.values()];
    let name = wanted;
    for (let n = 2; taken.includes(name); n++) name = `${wanted}${n}`;
    return name;
  }

  private field(declaration: compiler.FieldDeclaration, owner: compiler.Element): Field {
    const { name, type, initializer } = declaration;
    if (!type) throw new Problem(`the field ${name.text} needs a type`, name.range);
    const optional = hasDecorator(declaration, "optional");
    if (optional && !initializer) {
      throw new Problem(`the optional field ${name.text} has no default`, name.range, "add one, as in `= 0`");
    }
    try {
      return { name: name.text, type: this.value(type, owner), optional };
    } catch (problem) {
      // A record inside has named its own field, which is the one to mend.
      if (!(problem instanceof Problem) || problem.message.startsWith("field ")) throw problem;
      throw new Problem(`field ${name.text} of ${owner.name}: ${problem.message}`, problem.range, problem.help);
    }
  }

  private value(node: compiler.TypeNode, scope: compiler.Element): Type {
    return this.describe(node, scope, false) as Type;
  }

  private describe(node: compiler.TypeNode, scope: compiler.Element, outermost: boolean): Type | Supplied {
    // The compiler reports names that it cannot find, and aliases that never end.
    // It reports each error once, unless it is made to forget.
    (this.resolver as unknown as { seen: Map<unknown, unknown> }).seen.clear();
    const reported = this.program.diagnostics.length;
    const resolved = this.resolver.resolveType(node, null, scope);
    const [problem] = takeProblems(this.program, reported);
    // Resolving a class also reports its fields' errors, which `field` then finds again, and names.
    const range = problem?.range;
    const isOwn =
      range?.source === node.range.source && range.start >= node.range.start && range.start < node.range.end;
    if (isOwn || !resolved) throw problem ?? unsupported(node, ANY_TYPE);
    if (!(node instanceof compiler.NamedTypeNode)) throw unsupported(node, ANY_TYPE);
    const type = this.named(node, scope, outermost);
    if (problem) throw problem;
    return node.isNullable && typeof type !== "string" && type.kind !== "option" ? { kind: "option", of: type } : type;
  }

  private named(node: compiler.NamedTypeNode, scope: compiler.Element, outermost: boolean): Type | Supplied {
    const found = this.resolver.resolveTypeName(node.name, null, scope) as compiler.Element;
    const element = found.shadowType ?? found;
    const kind = KNOWN.get(element.internalName);
    const [first, second] = node.typeArguments ?? [];
    if (kind === "list") {
      const of = this.describe(first, scope, outermost && element.name === "Array");
      if (typeof of === "string" || (of.kind !== "param" && holdsParam(of))) throw unsupported(node, ANY_TYPE);
      return { kind, of };
    }
    if (kind === "set") return { kind, of: this.key(first, scope) };
    if (kind === "map") return { kind, key: this.key(first, scope), of: this.value(second, scope) };
    if (kind === "trigger" || kind === "transaction" || kind === "param") {
      if (outermost) return kind === "param" ? { kind } : kind;
      throw unsupported(node, kind === "param" ? "inside another type, use Value" : "make it a parameter of its own");
    }
    if (kind) return { kind };
    if (element instanceof compiler.Enum) {
      const name = this.enums.get(element) ?? this.freeName(element.name, RESERVED_VALUE_NAMES);
      this.enums.set(element, name);
      return { kind: "enum", name };
    }
    if (element instanceof compiler.InterfacePrototype) throw unsupported(node, "use a class, not an interface");
    const isAuthors =
      element instanceof compiler.DeclaredElement && this.sources.isOwn(element.declaration.range.source);
    if (isAuthors && element instanceof compiler.ClassPrototype) {
      return { kind: "record", name: this.record(element).name };
    }
    if (element instanceof compiler.TypeDefinition && !first) {
      if (isAuthors) return this.describe(element.typeNode, element, outermost);
      const builtIn = this.resolver.resolveType(node, null, scope)?.nonNullableType;
      const scalar = builtIn?.classReference ? KNOWN.get(builtIn.classReference.internalName) : builtIn?.toString();
      const primitive = SCALARS.find((name) => name === scalar);
      if (primitive) return { kind: primitive };
    }
    throw unsupported(node, insteadOf(element.name));
  }

  private key(node: compiler.TypeNode, scope: compiler.Element): Type {
    const type = this.value(node, scope);
    if (type.kind !== "f32" && type.kind !== "f64") return type;
    const help = "floats that differ as values may be one key: use an integer, or Value";
    throw new Problem(`${node.range} cannot be a key`, node.range, help);
  }
}

function holdsParam(type: Type): boolean {
  return type.kind === "param" || ("of" in type && holdsParam(type.of));
}

function notRecord({ name, identifierNode }: compiler.ClassPrototype, why: string, help: string): Problem {
  return new Problem(`${name} cannot be a record, since it ${why}`, identifierNode.range, help);
}

function checkRecord(prototype: compiler.ClassPrototype): void {
  const declaration = prototype.declaration as compiler.ClassDeclaration;
  if (declaration.isGeneric) throw notRecord(prototype, "is generic", "write a class for each type");
  if (hasDecorator(declaration, "unmanaged")) throw notRecord(prototype, "is unmanaged", "remove `@unmanaged`");
  const own = fieldsOf(prototype);
  for (const part of declaration.members) {
    if (part instanceof compiler.FieldDeclaration && hasDecorator(part, "optional") && !own.includes(part)) {
      throw notRecord(prototype, `makes the inherited field ${part.name.text} optional`, "do that in the base class");
    }
    if (!(part instanceof compiler.MethodDeclaration) || !part.is(member("CommonFlags", "Constructor"))) continue;
    if (part.body instanceof compiler.BlockStatement && !part.body.statements.every(onlyPassesOn)) {
      const help = "move the constructor's statements to a method";
      throw notRecord(prototype, "has a constructor that decoding would not run", help);
    }
  }
}

/** `super(a, b)` or `this.a = a`, which do nothing that decoding does not. */
function onlyPassesOn(statement: compiler.Statement): boolean {
  const isPlain = (node: compiler.Node): boolean =>
    node instanceof compiler.IdentifierExpression || node instanceof compiler.LiteralExpression;
  const node = statement instanceof compiler.ExpressionStatement ? statement.expression : undefined;
  if (node instanceof compiler.CallExpression) {
    return node.expression instanceof compiler.SuperExpression && node.args.every(isPlain);
  }
  if (!(node instanceof compiler.BinaryExpression) || node.operator !== member("Token", "Equals")) return false;
  const { left, right } = node;
  return (
    left instanceof compiler.PropertyAccessExpression &&
    left.expression instanceof compiler.ThisExpression &&
    isPlain(right)
  );
}
