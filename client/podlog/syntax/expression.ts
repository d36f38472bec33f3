import { didYouMean, quote } from "../../text/index.js";
import { MAX_NESTING } from "../limits.js";
import type { Expression, Name } from "./ast.js";
import type { Cursor } from "./cursor.js";
import type { Token } from "./lexer.js";
import { bytesOf, isHex, keyOf, numberOf, stringOf } from "./scalars.js";

const MACROS = ["@quote", "@native_predicate", "@self_predicate", "@external_predicate"];
const PREDICATE_MACROS = ["@quote_predicate", "@literal_predicate"];

/** An argument: a variable, a literal or an anchored key. `depth` counts what surrounds it. */
export function parseExpression(cursor: Cursor, depth = 0): Expression {
  let root = parsePrimary(cursor, depth);
  if (root.kind !== "variable" && root.kind !== "hole" && root.kind !== "quote") return root;
  for (let level = depth + 1; cursor.sees(".") || cursor.sees("["); level++) {
    limitNesting(cursor, level);
    const dotted = cursor.next().text === ".";
    const key = dotted ? parseFieldName(cursor) : parseExpression(cursor, level);
    if (!dotted) cursor.expect("]");
    root = { kind: "anchored", root, key, dotted, ...cursor.spanFrom(root) };
  }
  return root;
}

export function holeIndex(token: Token): number {
  return Number(token.text.slice(2, -1));
}

function limitNesting(cursor: Cursor, depth: number): void {
  if (depth <= MAX_NESTING) return;
  cursor.abandon(cursor.peek(), `brackets and keys nest more than ${MAX_NESTING} deep`, "flatten the value");
}

function parseFieldName(cursor: Cursor): Expression {
  const { text, start, end } = cursor.name("a field's name");
  return { kind: "scalar", value: text, start, end };
}

function parsePrimary(cursor: Cursor, depth: number): Expression {
  const token = cursor.peek();
  const span = { start: token.start, end: token.end };
  if (token.kind === "name") return parseNamed(cursor, depth);
  if (token.kind === "macro") return parseMacro(cursor);
  if (cursor.sees("[") || cursor.sees("#[") || cursor.sees("{")) return parseContainer(cursor, depth + 1);
  if (cursor.take("::")) {
    return { kind: "predicate", scope: "built-in", path: cursor.path("a predicate"), ...cursor.spanFrom(token) };
  }
  if (token.kind === "mark" || token.kind === "invalid" || token.kind === "end") {
    cursor.expected("an argument", 'write a variable, a literal, or an anchored key such as pod["key"]');
  }
  cursor.next();
  if (token.kind === "variable") return { kind: "variable", name: token.text.slice(1), marked: true, ...span };
  if (token.kind === "hole") return { kind: "hole", index: holeIndex(token), ...span };
  if (token.kind === "string") return { kind: "scalar", value: stringOf(cursor, token), ...span };
  if (token.kind === "key") return { kind: "scalar", value: keyOf(cursor, token), ...span };
  return { kind: "scalar", value: isHex(token) ? bytesOf(cursor, token) : numberOf(cursor, token), ...span };
}

function parseContainer(cursor: Cursor, depth: number): Expression {
  limitNesting(cursor, depth);
  const open = cursor.next();
  if (open.text !== "{") {
    const items = cursor.list("]", () => parseExpression(cursor, depth));
    return { kind: open.text === "[" ? "array" : "set", items, ...cursor.spanFrom(open) };
  }
  const entries = cursor.list("}", (): [Name, Expression] => {
    if (cursor.peek().kind !== "string") cursor.expected("a string", 'a dictionary is written {"key": value}');
    const key = cursor.next();
    const name = { text: stringOf(cursor, key), start: key.start, end: key.end };
    cursor.expect(":");
    return [name, parseExpression(cursor, depth)];
  });
  return { kind: "dictionary", entries, ...cursor.spanFrom(open) };
}

function parseNamed(cursor: Cursor, depth: number): Expression {
  const path = cursor.path("a name");
  const { start, end } = path;
  const word = path.parts.length === 1 ? path.parts[0].text : undefined;
  if (word === "true" || word === "false") return { kind: "scalar", value: word === "true", start, end };
  if (word === "private") cursor.abandon(path, '"private" is a reserved word', "choose another name");
  if (!cursor.sees("(")) {
    return word ? { kind: "variable", name: word, marked: false, start, end } : { kind: "path", path, start, end };
  }
  limitNesting(cursor, depth + 1);
  cursor.next();
  if (word === "Raw" && !cursor.sees(":", 1)) {
    if (!isHex(cursor.peek())) cursor.expected("0x and hex digits");
    const value = bytesOf(cursor, cursor.next());
    cursor.expect(")");
    return { kind: "scalar", value, ...cursor.spanFrom(path) };
  }
  if (!cursor.sees(")") && !cursor.sees(":", 1)) {
    const help = "pass a variable, and give the inner statement a line of its own";
    cursor.abandon(path, "a statement cannot be an argument", help);
  }
  const entries = cursor.list(")", (): [Name, Expression] => {
    const field = cursor.name("a field's name");
    cursor.expect(":");
    return [field, parseExpression(cursor, depth + 1)];
  });
  return { kind: "record", type: path, entries, ...cursor.spanFrom(path) };
}

function parseMacro(cursor: Cursor): Expression {
  const macro = cursor.next();
  const known = [...MACROS, ...PREDICATE_MACROS];
  if (!known.includes(macro.text)) {
    const help = didYouMean(macro.text, known) ?? `write one of ${MACROS.join(", ")}`;
    cursor.abandon(macro, `unknown form ${quote(macro.text)}`, help);
  }
  cursor.expect("(");
  const builtIn = cursor.take("::") || macro.text === "@native_predicate";
  let path = cursor.path("a name");
  const imported = macro.text === "@external_predicate";
  if (imported && path.parts.length === 1) {
    cursor.expect(",", "write @external_predicate(module, predicate)");
    path = { parts: [...path.parts, cursor.name("a predicate")], ...cursor.spanFrom(path) };
  }
  cursor.expect(")");
  const span = cursor.spanFrom(macro);
  if (macro.text === "@quote" && !builtIn) return { kind: "quote", path, ...span };
  const scope = builtIn ? "built-in" : imported ? "imported" : macro.text === "@self_predicate" ? "local" : "any";
  return { kind: "predicate", scope, path, ...span };
}
