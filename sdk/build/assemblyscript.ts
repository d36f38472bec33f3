import * as compiler from "assemblyscript";

export type EnumName = "NodeKind" | "CommonFlags" | "ParameterKind" | "DecoratorFlags" | "SourceKind";

/** A member of one of the compiler's enums. Their numbers shift between patch releases, so none is compiled in. */
export function member(name: EnumName, key: string): number {
  const value = (compiler as unknown as Record<EnumName, Record<string, number | undefined>>)[name][key];
  if (value === undefined) throw new Error(`this AssemblyScript has no ${name}.${key}`);
  return value;
}

export function hasDecorator(declaration: compiler.DeclarationStatement, name: string): boolean {
  const named = (callee: compiler.Expression): boolean =>
    callee instanceof compiler.IdentifierExpression && callee.text === name;
  return declaration.decorators?.some((decorator) => named(decorator.name)) ?? false;
}
