import * as compiler from "assemblyscript";

export type EnumName =
  | "BinaryOp"
  | "CommonFlags"
  | "Constraints"
  | "DecoratorFlags"
  | "ExpressionRunnerFlags"
  | "LocalFlags"
  | "OperatorKind"
  | "ParameterKind"
  | "ReportMode"
  | "Token";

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

export function unparenthesized(node: compiler.Node): compiler.Node {
  return node instanceof compiler.ParenthesizedExpression ? unparenthesized(node.expression) : node;
}

/** The compiler's 64-bit integer, which is a pair of halves in JavaScript, as an address. */
export function addressOf(pointer: unknown): number {
  return (pointer as { low: number }).low;
}

let tokens: Map<string, number> | undefined;

/** The token of a binary operator, such as `+=`. */
export function tokenOf(operator: string): number {
  const names = /^(Amper|Aster|Bar|Caret|Equals$|Equals_E|Exclamation_|Greater|Less|Minus|Percent|Plus|Slash)/;
  tokens ??= new Map(
    Object.keys((compiler as unknown as Record<EnumName, object>).Token)
      .filter((name) => names.test(name))
      .map((name) => [compiler.operatorTokenToString(member("Token", name)), member("Token", name)]),
  );
  return tokens.get(operator) as number;
}
