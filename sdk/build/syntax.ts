// What can be told of an expression or a statement from its text alone.
import * as compiler from "assemblyscript";
import { member, unparenthesized } from "./assemblyscript.js";

export function isMadeOfLiterals(outer: compiler.Node): boolean {
  const node = unparenthesized(outer);
  if (node instanceof compiler.UnaryPrefixExpression) return isMadeOfLiterals(node.operand);
  if (node instanceof compiler.BinaryExpression) return isMadeOfLiterals(node.right) && isMadeOfLiterals(node.left);
  return node instanceof compiler.IntegerLiteralExpression;
}

/** Evaluating it a second time could change nothing. */
export function isRepeatable(outer: compiler.Node): boolean {
  const node = unparenthesized(outer);
  if (node instanceof compiler.PropertyAccessExpression) return isRepeatable(node.expression);
  if (node instanceof compiler.ElementAccessExpression)
    return [node.expression, node.elementExpression].every(isRepeatable);
  return node instanceof compiler.IdentifierExpression || node instanceof compiler.LiteralExpression;
}

/** `for (let i = …; i < bound; i++)`, whose body leaves `i` alone. */
export function countingLoop({
  initializer,
  condition,
  incrementor,
  body,
}: compiler.ForStatement): { step: compiler.Node; bound: compiler.Expression } | undefined {
  if (!(initializer instanceof compiler.VariableStatement && condition instanceof compiler.BinaryExpression))
    return undefined;
  if (!(incrementor instanceof compiler.UnaryExpression) || incrementor.operator !== member("Token", "Plus_Plus"))
    return undefined;
  const name = `${incrementor.operand.range}`;
  if (!/^\w+$/.test(name) || !initializer.declarations.some((each) => each.name.text === name)) return undefined;
  if (
    condition.operator !== member("Token", "LessThan") ||
    `${condition.left.range}` !== name ||
    !isRepeatable(condition.right)
  )
    return undefined;
  // Text in a string or a comment may look like an assignment, which only keeps a check that was not needed.
  const assigns = new RegExp(
    `\\b${name}[\\s)!]*(\\+\\+|--|([-+*/%&|^]|\\*\\*|<<|>>>?)?=(?!=)|/[*/])|(\\+\\+|--)[\\s(]*(${name}\\b|/[*/])`,
  );
  return assigns.test(`${body.range}`) ? undefined : { step: incrementor, bound: condition.right };
}

/** The `x` of `x` or `owner.x`. */
export function lastNameOf(outer: compiler.Node): string | undefined {
  const node = unparenthesized(outer);
  if (node instanceof compiler.PropertyAccessExpression) return node.property.text;
  return node instanceof compiler.IdentifierExpression ? node.text : undefined;
}

/** The `x` of `<u8>x`, `x as u8` or `u8(x)`. */
export function castOperand(outer: compiler.Node): compiler.Node | undefined {
  const node = unparenthesized(outer);
  if (node instanceof compiler.AssertionExpression) return unparenthesized(node.expression);
  const isCast = node instanceof compiler.CallExpression && /^[ui](8|16|32|64|size)$/.test(`${node.expression.range}`);
  return isCast && node.args.length === 1 ? unparenthesized(node.args[0]) : undefined;
}

/** Such as `10 ** decimals` or `1 << bit`, which have no width of their own. */
export function isPowerOfLiteral(outer: compiler.Node): boolean {
  const node = unparenthesized(outer);
  const powers = [member("Token", "Asterisk_Asterisk"), member("Token", "LessThan_LessThan")];
  return (
    node instanceof compiler.BinaryExpression &&
    powers.includes(node.operator) &&
    node.left instanceof compiler.IntegerLiteralExpression
  );
}
