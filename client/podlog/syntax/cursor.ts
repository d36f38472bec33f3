import { quote, type Span } from "../../text/index.js";
import type { Source } from "../source.js";
import type { Name, Path } from "./ast.js";
import type { Token } from "./lexer.js";

/** Unwinds the parser to the next statement or item. The error is already on the source. */
export const ABANDONED: unique symbol = Symbol("abandoned");

const RESERVED = new Set(["private", "true", "false"]);

/** A position among the tokens that are not comments. */
export class Cursor {
  at = 0;

  constructor(
    readonly source: Source,
    readonly tokens: readonly Token[],
  ) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.at++;
    return token;
  }

  sees(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  take(text: string): boolean {
    if (!this.sees(text)) return false;
    this.at++;
    return true;
  }

  expect(text: string, help?: string): void {
    if (!this.take(text)) this.expected(`"${text}"`, help);
  }

  /** From `first` to the last token taken. */
  spanFrom(first: Span): Span {
    return { start: first.start, end: this.tokens[this.at - 1].end };
  }

  abandon(span: Span, message: string, help?: string): never {
    this.source.error(span, message, help);
    throw ABANDONED;
  }

  expected(what: string, help = `write ${what} here`): never {
    const token = this.peek();
    if (token.kind === "invalid") throw ABANDONED;
    const found = token.kind === "end" ? "the end of the text" : quote(token.text);
    return this.abandon(token, `expected ${what}, found ${found}`, help);
  }

  name(what: string): Name {
    if (this.peek().kind !== "name") this.expected(what);
    const { text, start, end } = this.next();
    return { text, start, end };
  }

  /** A name that is being introduced. */
  newName(what: string): Name {
    const name = this.name(what);
    if (RESERVED.has(name.text)) this.source.error(name, `"${name.text}" is a reserved word`, "choose another name");
    return name;
  }

  path(what: string): Path {
    const parts = [this.name(what)];
    while (this.take("::")) parts.push(this.name('a name after "::"'));
    return { parts, ...this.spanFrom(parts[0]) };
  }

  /** Items separated by commas, after an opening bracket that has been taken, up to and including `close`. */
  list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.take(close)) return items;
    for (;;) {
      items.push(item());
      if (this.take(close)) return items;
      const comma = this.peek();
      if (!this.take(",")) this.expected(`"," or "${close}"`, `separate items with commas, and end with "${close}"`);
      if (this.take(close)) {
        this.source.error(comma, "a comma cannot come last", "remove it");
        return items;
      }
    }
  }
}
