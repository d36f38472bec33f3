import { printParseErrorCode, visit } from "jsonc-parser";
import { grouped } from "../text/count.js";
import { InputError, locate, quote, type Span } from "../text/index.js";

/** A piece of JSON and its place. A number keeps its spelling, so that nothing is rounded. */
export type Node =
  | (Span & { type: "null"; value: null })
  | (Span & { type: "boolean"; value: boolean })
  | (Span & { type: "number"; value: string })
  | StringNode
  | ArrayNode
  | ObjectNode;
export type StringNode = Span & { type: "string"; value: string };
type ArrayNode = Span & { type: "array"; value: Node[] };
/** Keys and their values alternate. */
export type ObjectNode = Span & { type: "object"; value: Node[] };

// Enough for the deepest value inside the deepest tree.
const MAX_DEPTH = 500;
const MAX_ITEMS = 2_000_000;

const SYNTAX_ERRORS: Record<string, [message: string, help?: string]> = {
  InvalidNumberFormat: ["this is not a number"],
  PropertyNameExpected: ["expected a key in double quotes"],
  ValueExpected: ["expected a value"],
  ColonExpected: ['expected ":"'],
  CommaExpected: ['expected "," before this'],
  CloseBraceExpected: ['expected "}"'],
  CloseBracketExpected: ['expected "]"'],
  EndOfFileExpected: ["expected nothing more"],
  UnexpectedEndOfComment: ["this comment never ends"],
  UnexpectedEndOfString: ["this string does not end on its line"],
  UnexpectedEndOfNumber: ["this number is cut short"],
  InvalidUnicode: ["a \\u escape takes four hex digits"],
  InvalidEscapeCharacter: ["this string has an unknown escape", "write a backslash as \\\\"],
  InvalidCharacter: ["this string holds a control character", "write it as an escape, such as \\t"],
};

/** Parses JSON that may have comments and trailing commas. Refuses a repeated key. */
export function parseJson(text: string, file?: string): Node {
  function fail({ start, end }: Span, message: string, help?: string): never {
    throw new InputError({ message, file, span: { start, end }, help }, text);
  }
  let items = costlyCharacters(text);
  const top: ArrayNode = { type: "array", value: [], start: 0, end: 0 };
  const open: (ArrayNode | ObjectNode)[] = [top];

  function add(node: Node): void {
    if (++items > MAX_ITEMS) throw tooManyItems(file);
    open[open.length - 1].value.push(node);
  }
  function begin(type: "array" | "object", start: number): void {
    const node = { type, value: [], start, end: start + 1 };
    if (open.length > MAX_DEPTH) fail(node, `the JSON nests more than ${MAX_DEPTH} deep`);
    add(node);
    open.push(node);
  }
  function end(offset: number): void {
    const node = open.pop() as ArrayNode | ObjectNode;
    node.end = offset + 1;
    // An array that grew by pushing keeps spare room, many times the size of a short one.
    node.value = node.value.slice();
    if (node.type === "array") return;
    const seen = new Map<string, Node>();
    for (const [key] of membersOf(node)) {
      const first = seen.get(key.value);
      if (first) fail(key, `repeated key ${quote(key.value)}`, `keep either this one or that on line ${lineOf(first)}`);
      seen.set(key.value, key);
    }
  }
  const lineOf = (node: Node): number => locate(text, node.start).line;

  if (items > MAX_ITEMS) throw tooManyItems(file);
  if (!/\S/.test(text)) fail({ start: 0, end: 0 }, "expected JSON, and there is no text");
  visit(
    text,
    {
      onObjectBegin: (start) => begin("object", start),
      onArrayBegin: (start) => begin("array", start),
      onObjectEnd: (offset) => text[offset] === "}" && end(offset),
      onArrayEnd: (offset) => text[offset] === "]" && end(offset),
      onObjectProperty: (value, start, length) => add({ type: "string", value, start, end: start + length }),
      onLiteralValue(literal, start, length) {
        const type = literal === null ? "null" : typeof literal;
        const value = type === "number" ? text.slice(start, start + length) : literal;
        add({ type, value, start, end: start + length } as Node);
      },
      onError(code, start, length) {
        const span = { start, end: start + length };
        const known = SYNTAX_ERRORS[printParseErrorCode(code)];
        if (known) fail(span, ...known);
        const word = text.slice(start, span.end);
        fail(span, `${quote(word)} is not JSON`, helpFor(word));
      },
    },
    { allowTrailingComma: true },
  );
  return top.value[0];
}

function helpFor(word: string): string {
  if (word === "NaN" || word === "Infinity") return `write { "$float": "${word}" }`;
  return word.startsWith("```") ? "remove the Markdown fence" : "write strings and keys in double quotes";
}

export function* membersOf({ value }: ObjectNode): Generator<[key: StringNode, value: Node]> {
  for (let i = 0; i + 1 < value.length; i += 2) yield [value[i] as StringNode, value[i + 1]];
}

/** The scanner allocates for each escape and for each blank of a run, so those count as items too. */
function costlyCharacters(text: string): number {
  let count = 0;
  let run = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    run = code === 0x20 || code === 0x09 ? run + 1 : 0;
    if (code === 0x5c || run > 4 * MAX_DEPTH) count++;
  }
  return count;
}

function tooManyItems(file: string | undefined): InputError {
  const message = `the JSON holds more than ${grouped(MAX_ITEMS)} keys, values and escapes`;
  return new InputError({ message, file });
}
