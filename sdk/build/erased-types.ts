// To AssemblyScript an enum is an `i32` and an `Address` is a string. Decoding must tell them apart, also through
// generic functions, so a type argument of a function keeps a note of how it was written. The function is compiled once
// for each such note, and its body sees the plain type.
import * as compiler from "assemblyscript";
import { member } from "./assemblyscript.js";
import { GUEST } from "./sources.js";

/** What a type lost. `key` and `of` are for a container's keys and its elements or values. */
export interface Erased {
  readonly enum?: compiler.Enum;
  readonly address?: true;
  readonly key?: Erased;
  readonly of?: Erased;
}

type Context = Map<string, compiler.Type>;

const notes = new WeakMap<compiler.Type, { plain: compiler.Type; erased: Erased }>();

export function erasedOf(type: compiler.Type): Erased {
  return notes.get(type)?.erased ?? {};
}

export function plainType(type: compiler.Type): compiler.Type {
  return notes.get(type)?.plain ?? type;
}

function print(erased: Erased | undefined): string {
  if (!erased) return "";
  return erased.enum?.internalName ?? (erased.address ? "Address" : `(${print(erased.key)}:${print(erased.of)})`);
}

/** The compiler tells instances of a function apart by the text of their type arguments. */
function noted(plain: compiler.Type, erased: Erased | undefined): compiler.Type {
  if (!erased) return plain;
  const type: compiler.Type = Object.create(plain);
  type.toString = (validWat) => `${plain.toString(validWat)}~${print(erased)}`;
  notes.set(type, { plain, erased });
  return type;
}

export function keepErasedTypes(resolver: compiler.Resolver): void {
  const quietly = member("ReportMode", "Swallow");
  const resolveType = resolver.resolveType.bind(resolver);
  const resolveExplicit = resolver.resolveFunctionInclTypeArguments.bind(resolver);
  const inferCall = resolver.maybeInferCall.bind(resolver);

  /** `node` is known to resolve, so no alias in it is endless. */
  const erase = (
    node: compiler.TypeNode | undefined,
    scope: compiler.Element,
    parameters: ReadonlyMap<string, Erased | undefined>,
  ): Erased | undefined => {
    if (!(node instanceof compiler.NamedTypeNode)) return undefined;
    const name = node.name.identifier.text;
    if (!node.name.next && parameters.has(name)) return parameters.get(name);
    const found = resolver.resolveTypeName(node.name, null, scope, quietly);
    const element = found?.shadowType ?? found;
    const inner = (node.typeArguments ?? []).map((argument) => erase(argument, scope, parameters));
    const [first, second] = inner;
    if (element instanceof compiler.Enum) return { enum: element };
    switch (element?.internalName) {
      case `${GUEST}address/Address`:
        return { address: true };
      case "~lib/array/Array":
      case "~lib/staticarray/StaticArray":
        return first && { of: first };
      case "~lib/set/Set":
      case "~lib/map/Map":
        return (first || second) && { key: first, of: second };
    }
    if (!(element instanceof compiler.TypeDefinition)) return undefined;
    if (element.declaration.range.source.isNative) {
      return { nonnull: first, indexof: first?.key, valueof: first?.of }[name];
    }
    const own = element.typeParameterNodes?.map(({ name }, i) => [name.text, inner[i]] as const);
    return erase(element.typeNode, element, new Map(own));
  };

  const withNotes = (
    instance: compiler.Function | null,
    erased: readonly (Erased | undefined)[],
  ): compiler.Function | null => {
    if (!instance?.typeArguments || !erased.some(Boolean)) return instance;
    const types = instance.typeArguments.map((type, i) => noted(type, erased[i]));
    return resolver.resolveFunction(instance.prototype, types, new Map(instance.contextualTypeArguments));
  };

  resolver.resolveType = (node, flow, scope, context, mode) => {
    const plain: Context | null | undefined =
      context && [...context.values()].some((type) => notes.has(type))
        ? new Map([...context].map(([name, type]) => [name, plainType(type)]))
        : context;
    return resolveType(node, flow, scope, plain, mode);
  };

  resolver.resolveFunctionInclTypeArguments = (prototype, nodes, scope, context, node, mode) => {
    const parameters = new Map([...context].map(([name, type]) => [name, notes.get(type)?.erased]));
    const instance = resolveExplicit(prototype, nodes, scope, context, node, mode);
    return instance && withNotes(instance, nodes?.map((each) => erase(each, scope, parameters)) ?? []);
  };

  // In `param.currentOr(Phase.Commit)`, the member says what the type is.
  resolver.maybeInferCall = (call, prototype, flow, mode) => {
    const instance = inferCall(call, prototype, flow, mode);
    if (call.typeArguments || !instance?.typeArguments?.includes(compiler.Type.i32)) return instance;
    const { currentThisExpression, currentElementExpression } = resolver;
    const erased = (prototype.typeParameterNodes ?? []).map(({ name }, i) => {
      const given = call.args.filter(
        (_, at) => `${prototype.functionTypeNode.parameters[at]?.type.range}` === name.text,
      );
      const [only] = given;
      if (given.length !== 1 || instance.typeArguments?.[i] !== compiler.Type.i32) return undefined;
      if (!(only instanceof compiler.PropertyAccessExpression)) return undefined;
      const element = resolver.lookupExpression(only, flow, compiler.Type.auto, quietly);
      return element instanceof compiler.EnumValue ? { enum: element.parent as compiler.Enum } : undefined;
    });
    Object.assign(resolver, { currentThisExpression, currentElementExpression });
    return withNotes(instance, erased);
  };
}
