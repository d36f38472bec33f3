import { Source } from "./source.js";
import { spellingOf, type Token } from "./syntax/lexer.js";
import { parse, type Role } from "./syntax/parser.js";

const INDENT = "  ";
const OPENERS = new Set(["(", "[", "#[", "{"]);
const CLOSERS = new Set([")", "]", "}"]);

/**
 * Lays a program out: an item or a statement to a line, and even spacing. It changes white space only, and keeps single
 * blank lines and the author's line breaks inside argument lists. Throws `InputError` on a syntax error.
 *
 * @example
 * format("REQUEST( Lt(a,1) )"); // "REQUEST(\n  Lt(a, 1)\n)\n"
 */
export function format(text: string, options: { file?: string } = {}): string {
  const source = new Source(text, options.file);
  const { tokens, roles } = parse(source);
  source.throwIfWrong();

  const output: string[] = [];
  // For each open bracket, the indentation of the lines inside it and of its closer.
  const open: { inner: number; outer: number }[] = [];
  let indent = 0;
  let before: Token | undefined;
  let code: Token | undefined;
  for (const token of tokens.slice(0, -1)) {
    const role = roles.get(token);
    const closed = CLOSERS.has(token.text) ? open.pop() : undefined;
    if (before && startsLine(token, role, before, code)) {
      const continues = open.length === 0 && !role && token.kind !== "comment";
      indent = closed?.outer ?? open.at(-1)?.inner ?? (continues ? 1 : 0);
      const blank = token.breaks > 1 && !closed && !OPENERS.has(before.text);
      output.push(blank ? "\n\n" : "\n", INDENT.repeat(indent));
    } else if (before && hasSpace(before, token)) output.push(" ");
    output.push(spellingOf(token));

    if (OPENERS.has(token.text)) {
      const isBody = open.length === 0 && ["AND", "OR", "REQUEST"].includes(code?.text ?? "");
      // A head's further lines are indented twice, so that they do not read as statements.
      const isHead = !isBody && code !== undefined && roles.get(code) === "item";
      open.push(isBody ? { inner: 1, outer: 0 } : { inner: indent + (isHead ? 2 : 1), outer: indent });
    }
    before = token;
    if (token.kind !== "comment") code = token;
  }
  return before ? `${output.join("")}\n` : "";
}

function startsLine(token: Token, role: Role | undefined, before: Token, code: Token | undefined): boolean {
  if (before.kind === "comment" && before.text.startsWith("//")) return true;
  if (role) return role !== "body-end" || before.text !== "(";
  if (token.breaks === 0) return false;
  if (token.kind === "comment" || before.kind === "comment") return true;
  if (CLOSERS.has(token.text)) return !OPENERS.has(before.text);
  return code?.text === "," || OPENERS.has(before.text);
}

function hasSpace(before: Token, token: Token): boolean {
  if (token.kind === "comment") return true;
  if (CLOSERS.has(token.text) || token.text === "," || token.text === ":") return false;
  if (before.kind === "comment" || before.text === "," || before.text === ":" || before.text === "=") return true;
  if (token.text === "=") return true;
  return before.kind !== "mark" || CLOSERS.has(before.text) ? token.kind !== "mark" : false;
}
