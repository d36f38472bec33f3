import { quote, type Span } from "../../text/index.js";
import type { Source } from "../source.js";

export type TokenKind =
  | "name"
  | "variable"
  | "macro"
  | "number"
  | "string"
  /** A whole `PublicKey(…)` or `SecretKey(…)`, because base64 may hold `//`. */
  | "key"
  | "hole"
  | "mark"
  | "comment"
  /** Already reported. */
  | "invalid"
  | "end";

export interface Token extends Span {
  kind: TokenKind;
  text: string;
  /** Line ends between the previous token, comments included, and this one. */
  breaks: number;
}

const SPACE = /[^\S\ufeff]*/y;
// No pattern backtracks further than it has read, and each is tried once per token: lexing is linear.
const PATTERNS: [TokenKind, RegExp][] = [
  ["comment", /\/\/[^\n]*/y],
  ["key", /(?:Public|Secret)Key\s*\(\s*[A-Za-z0-9+/=]+\s*\)/y],
  ["name", /[A-Za-z_]\w*/y],
  ["mark", /::|#\[|[()[\]{},:=.]/y],
  ["variable", /\?[A-Za-z_]\w*/y],
  ["macro", /@[A-Za-z_]\w*/y],
  ["number", /-?\d\w*(?:\.\d\w*)?(?:(?<=\d[eE])[+-]\d+)?/y],
];
const STRAY = /'[^'\n]{0,80}'|[“”‘][^“”’\n]{0,80}[“”’]|[\p{L}\p{M}][\p{L}\p{M}\w]*|./suy;
const STRAY_HELP: [RegExp, string][] = [
  [/^['“”‘’`]/, 'a string takes straight double quotes: "text"'],
  [/^\p{L}/u, "a name is made of ASCII letters, digits and _"],
  [/^[#%]/, "a comment starts with //, and a set with #["],
  [/^;/, "statements are separated by white space only"],
  [/^\?/, "a variable's name follows the ? directly"],
  [/^[<>+*!&|-]/, "Podlog has no operators: write a statement, such as Lt(a, b) or Sum(a, b, total)"],
];

/** Every token, comments included, then one of kind `end`. `holes` maps a template's placeholders' starts to ends. */
export function lex(source: Source, holes: ReadonlyMap<number, number>): Token[] {
  const { text } = source;
  const tokens: Token[] = [];
  for (let at = 0; ; ) {
    const start = matchEnd(SPACE, text, at);
    let breaks = 0;
    for (let i = at; i < start; i++) if (text[i] === "\n") breaks++;
    if (start === text.length) {
      // The end is shown right after the last token, where the missing text belongs.
      tokens.push({ kind: "end", text: "", start: at, end: at, breaks });
      return tokens;
    }
    const hole = holes.get(start);
    const [kind, end] = hole === undefined ? scan(source, start) : (["hole", hole] as const);
    tokens.push({ kind, text: text.slice(start, end), start, end, breaks });
    at = end;
  }
}

/** A token without the white space that it may hold. */
export function spellingOf({ kind, text }: Token): string {
  if (kind === "key") return text.replace(/\s/g, "");
  return kind === "comment" ? text.trimEnd() : text;
}

function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function scan(source: Source, start: number): [TokenKind, number] {
  const { text } = source;
  if (text[start] === '"') return scanString(source, start);
  if (text.startsWith("/*", start)) {
    const close = text.indexOf("*/", start + 2);
    if (close >= 0) return ["comment", close + 2];
    source.error({ start, end: start + 2 }, "this comment never ends", "close it with */");
    return ["invalid", text.length];
  }
  for (const [kind, pattern] of PATTERNS) {
    const end = matchEnd(pattern, text, start);
    if (end > start) return [kind, end];
  }
  const end = matchEnd(STRAY, text, start);
  const stray = text.slice(start, end);
  const help = STRAY_HELP.find(([pattern]) => pattern.test(stray))?.[1] ?? "remove it";
  source.error({ start, end }, `unexpected ${quote(stray)}`, help);
  return ["invalid", end];
}

function scanString(source: Source, start: number): [TokenKind, number] {
  const { text } = source;
  let at = start + 1;
  for (; at < text.length && text[at] !== "\n"; at++) {
    if (text[at] === '"') return ["string", at + 1];
    if (text[at] === "\\" && at + 1 < text.length && text[at + 1] !== "\n") at++;
  }
  source.error({ start, end: at }, "this string never ends", 'close it with " on the same line; a line break is \\n');
  return ["invalid", at];
}
