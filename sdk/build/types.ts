// Describes the author's types in the manifest's terms.
import * as compiler from "assemblyscript";
import { type Field, INTEGERS, SCALARS, type Scalar, type Type } from "../../client/manifest/types.js";
import { hasDecorator, member } from "./assemblyscript.js";
import { RESERVED_TYPE_NAMES } from "./bindings.js";
import { Problem } from "./problems.js";
import { GUEST } from "./sources.js";

export type Supplied = "trigger" | "transaction";

export interface RecordField extends Field {
  readonly declaration: compiler.FieldDeclaration;
}

export interface RecordClass {
  /** Its name in the manifest, where two classes of one name must differ. */
  readonly name: string;
  readonly declaration: compiler.ClassDeclaration;
  readonly fields: RecordField[];
}

/** By the compiler's internal name. */
const KNOWN = new Map<string, Scalar | Supplied | "list" | "set" | "map">([
  ["~lib/string/String", "string"],
  ["~lib/typedarray/Uint8Array", "bytes"],
  ["~lib/array/Array", "list"],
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
const KEYS: readonly string[] = [...INTEGERS, "bool", "string", "address"];

const ANY_TYPE = "use an integer, float, bool, string, Uint8Array, Address, Timestamp, Value, array, Map, Set or class";
const INSTEAD: [RegExp, string][] = [
  [/^Date$/, 'use Timestamp, from "proviso/sdk"'],
  [/^(ArrayBuffer|DataView|Uint8ClampedArray)$/, "use Uint8Array"],
  [/.Array$/, "use a plain array, such as u32[]"],
  [/^[ui]size$/, "use u32 or i32"],
  [/^Proposal$/, "use Param, and pass proposal(address) for it"],
];

function unsupported(node: compiler.TypeNode, help: string): Problem {
  return new Problem(`the type ${node.range} cannot be read from a param`, node.range, help);
}

/** Its methods throw a `Problem` for a type that no value can be read as. */
export class Types {
  readonly records = new Map<compiler.ClassPrototype, RecordClass>();

  /** `isAuthors` tells the files whose classes may be records. */
  constructor(
    private readonly resolver: compiler.Resolver,
    private readonly isAuthors: (source: compiler.Source) => boolean,
  ) {}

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

  record(prototype: compiler.ClassPrototype): RecordClass {
    const known = this.records.get(prototype);
    if (known) return known;
    const declaration = prototype.declaration as compiler.ClassDeclaration;
    checkRecord(declaration);
    const taken = [...SCALARS, ...RESERVED_TYPE_NAMES, ...[...this.records.values()].map(({ name }) => name)];
    let name = prototype.name;
    for (let n = 2; taken.includes(name); n++) name = `${prototype.name}${n}`;
    const record: RecordClass = { name, declaration, fields: [] };
    const before = this.records.size;
    // It is listed before its fields are read, since they may refer to it.
    this.records.set(prototype, record);
    try {
      for (const field of declaration.members) {
        if (!(field instanceof compiler.FieldDeclaration) || field.is(member("CommonFlags", "Static"))) continue;
        record.fields.push(this.field(field, prototype));
      }
    } catch (problem) {
      for (const unfinished of [...this.records.keys()].slice(before)) this.records.delete(unfinished);
      throw problem;
    }
    return record;
  }

  private field(declaration: compiler.FieldDeclaration, scope: compiler.Element): RecordField {
    const { name, type, initializer } = declaration;
    if (!type) throw new Problem(`the field ${name.text} needs a type`, name.range);
    const field = { name: name.text, type: this.value(type, scope), optional: hasDecorator(declaration, "optional") };
    if (field.optional && !initializer) {
      throw new Problem(`the optional field ${name.text} has no default`, name.range, "add one, as in `= 0`");
    }
    return { ...field, declaration };
  }

  private value(node: compiler.TypeNode, scope: compiler.Element): Type {
    return this.describe(node, scope, false) as Type;
  }

  private describe(node: compiler.TypeNode, scope: compiler.Element, outermost: boolean): Type | Supplied {
    // The compiler reports names that it cannot find, and aliases that never end.
    if (!this.resolver.resolveType(node, null, scope)) throw unsupported(node, ANY_TYPE);
    if (!(node instanceof compiler.NamedTypeNode)) throw unsupported(node, ANY_TYPE);
    const type = this.named(node, scope, outermost);
    return node.isNullable && typeof type !== "string" && type.kind !== "option" ? { kind: "option", of: type } : type;
  }

  private named(node: compiler.NamedTypeNode, scope: compiler.Element, outermost: boolean): Type | Supplied {
    const found = this.resolver.resolveTypeName(node.name, null, scope) as compiler.Element;
    const element = found.shadowType ?? found;
    const kind = KNOWN.get(element.internalName);
    const [first, second] = node.typeArguments ?? [];
    if (kind === "list") {
      const of = this.describe(first, scope, outermost);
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
    if (element instanceof compiler.Enum) throw unsupported(node, "take an i32, and check that it is a member");
    if (element instanceof compiler.InterfacePrototype) throw unsupported(node, "use a class, not an interface");
    const isAuthors = element instanceof compiler.DeclaredElement && this.isAuthors(element.declaration.range.source);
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
    throw unsupported(node, INSTEAD.find(([pattern]) => pattern.test(element.name))?.[1] ?? ANY_TYPE);
  }

  private key(node: compiler.TypeNode, scope: compiler.Element): Type {
    const type = this.value(node, scope);
    if (KEYS.includes(type.kind)) return type;
    const help = "use an integer, bool, string or Address, or take the whole container as a Value";
    throw new Problem(`${node.range} cannot be a key`, node.range, help);
  }
}

function holdsParam(type: Type): boolean {
  return type.kind === "param" || ("of" in type && holdsParam(type.of));
}

function checkRecord(declaration: compiler.ClassDeclaration): void {
  const refuse = (why: string, help: string): never => {
    throw new Problem(`${declaration.name.text} cannot be a record, since it ${why}`, declaration.name.range, help);
  };
  if (declaration.isGeneric) refuse("is generic", "write a class for each type");
  if (declaration.extendsType) refuse("extends a class", "list all its fields, or hold the other class in a field");
  if (declaration.is(member("CommonFlags", "Abstract"))) refuse("is abstract", "remove `abstract`");
  if (hasDecorator(declaration, "unmanaged")) refuse("is unmanaged", "remove `@unmanaged`");
  for (const method of declaration.members) {
    if (!(method instanceof compiler.MethodDeclaration) || !method.is(member("CommonFlags", "Constructor"))) continue;
    if (method.body instanceof compiler.BlockStatement && method.body.statements.length > 0) {
      refuse("has a constructor that decoding would not run", "move the constructor's statements to a method");
    }
  }
}
