import { didYouMean, quote } from "../../text/index.js";
import type { Source } from "../source.js";
import type { Definition, Item, Name, Origin, Parameter, Path, Statement } from "./ast.js";
import { ABANDONED, Cursor } from "./cursor.js";
import { holeIndex, parseExpression } from "./expression.js";
import { lex, type Token } from "./lexer.js";
import { bytesOf, isHex, stringOf } from "./scalars.js";

/** Where a token stands in the layout, for the formatter. */
export type Role = "item" | "statement" | "body-end";

export interface Syntax {
  items: Item[];
  /** Comments included. */
  tokens: Token[];
  roles: Map<Token, Role>;
}

const KEYWORDS = ["use", "record", "const"];
const DEFINITION_HELP = "a definition is written name(a, b, private: c) = AND( … )";

/** Reads every version of the language. Errors go to `source`, and parsing resumes at the next statement or item. */
export function parse(source: Source, holes: ReadonlyMap<number, number> = new Map()): Syntax {
  const tokens = lex(source, holes);
  const parser = new Parser(
    source,
    tokens.filter((token) => token.kind !== "comment"),
  );
  return { items: parser.document(), tokens, roles: parser.roles };
}

/** For each `(`, the index of its `)`, so that telling a definition's head from a statement takes one step. */
function pairParentheses(tokens: readonly Token[]): Map<number, number> {
  const pairs = new Map<number, number>();
  const open: number[] = [];
  for (const [i, { text }] of tokens.entries()) {
    if (text === "(") open.push(i);
    else if (text === ")") pairs.set(open.pop() ?? -1, i);
  }
  return pairs;
}

class Parser extends Cursor {
  readonly roles = new Map<Token, Role>();
  private readonly pairs = pairParentheses(this.tokens);

  document(): Item[] {
    const items: Item[] = [];
    while (this.peek().kind !== "end") {
      const first = this.at;
      this.roles.set(this.peek(), "item");
      try {
        items.push(this.item());
      } catch (thrown) {
        if (thrown !== ABANDONED) throw thrown;
        this.at = first;
        const name = this.peek(this.seesKeyword() && !this.sees("use") ? 1 : 0);
        if (name.kind === "name") items.push({ kind: "damaged", name });
        do this.next();
        while (!this.seesItem());
      }
    }
    return items;
  }

  private seesKeyword(): boolean {
    return KEYWORDS.includes(this.peek().text) && this.peek(1).kind === "name";
  }

  private seesItem(): boolean {
    const { kind, text } = this.peek();
    if (kind === "end" || this.seesKeyword()) return true;
    if (kind !== "name" || !this.sees("(", 1)) return false;
    const close = this.pairs.get(this.at + 1);
    return text === "REQUEST" || (close !== undefined && this.tokens[close + 1].text === "=");
  }

  private item(): Item {
    if (this.seesKeyword()) {
      const keyword = this.next().text;
      if (keyword === "use") return this.use();
      const name = this.newName("a name");
      this.expect("=");
      if (keyword === "const") return { kind: "const", name, value: parseExpression(this) };
      this.expect("(", "a record is written record Name = (first, second)");
      return { kind: "record", name, fields: this.list(")", () => this.name("a field's name")) };
    }
    const { kind, text } = this.peek();
    if (text === "REQUEST") return { kind: "request", name: this.name("REQUEST"), body: this.body() };
    if (kind !== "name" || !this.sees("(", 1)) {
      const help = didYouMean(
        text,
        [...KEYWORDS, "REQUEST"].filter((word) => word !== text),
      );
      this.expected("a definition, REQUEST, use, record or const", help ?? DEFINITION_HELP);
    }
    if (!this.seesItem() && didYouMean(text, ["REQUEST"])) {
      this.abandon(this.peek(), `unknown block ${quote(text)}`, didYouMean(text, ["REQUEST"]));
    }
    return this.definition();
  }

  private use(): Item {
    const isKeyword = !this.sees(",", 1) && !(this.sees("from", 1) && this.peek(2).kind !== "name");
    if (isKeyword && this.take("module")) {
      const origin = this.origin();
      this.expect("as", "name the module: use module … as name");
      return { kind: "module", name: this.newName("a name for the module"), origin };
    }
    if (isKeyword && this.take("intro")) {
      const name = this.newName("the predicate's name");
      this.expect("(");
      const parameters = this.list(")", () => this.newName("a parameter"));
      this.expect("from");
      return { kind: "intro", name, parameters, origin: this.origin() };
    }
    if (isKeyword) this.take("batch");
    const names = [this.newName("a predicate's name, or _")];
    while (this.take(",")) names.push(this.newName("a predicate's name, or _"));
    this.expect("from", didYouMean(names[0].text, ["module", "intro", "batch"]));
    return { kind: "batch", names, origin: this.origin() };
  }

  private origin(): Origin {
    const token = this.peek();
    const span = { start: token.start, end: token.end };
    if (token.kind === "string") return { kind: "file", text: stringOf(this, this.next()), ...span };
    if (token.kind === "hole") return { kind: "hole", index: holeIndex(this.next()), ...span };
    if (!isHex(token)) this.expected("a hash or a file", 'write 0x and hex digits, or "./file.podlog"');
    bytesOf(this, this.next());
    return { kind: "hash", text: token.text.toLowerCase(), ...span };
  }

  private definition(): Definition {
    const name = this.newName("a name");
    this.expect("(");
    const publics: Parameter[] = [];
    const privates: Parameter[] = [];
    let section = publics;
    this.list(")", () => {
      if (section === publics && this.sees("private") && this.sees(":", 1)) {
        this.at += 2;
        section = privates;
      }
      section.push(this.parameter());
    });
    this.expect("=", `${DEFINITION_HELP}; a statement on its own goes inside REQUEST( … )`);
    const connective = this.peek().text;
    if (connective !== "AND" && connective !== "OR") {
      this.expected("AND or OR", didYouMean(connective, ["AND", "OR"]) ?? DEFINITION_HELP);
    }
    const keyword = this.next();
    if (this.sees("(") && this.sees(")", 1)) {
      this.source.error(keyword, `${name.text} has no statements`, "write None() for true, or False() for false");
    }
    return { kind: "definition", name, publics, privates, connective, body: this.body() };
  }

  private parameter(): Parameter {
    const name = this.peek().kind === "variable" ? this.variableName() : this.newName("a parameter");
    if (this.sees(":") || this.sees("private")) {
      this.expected('"," or ")"', 'private parameters follow ", private:", and a type follows its parameter directly');
    }
    return { name, type: this.peek().kind === "name" ? this.path("a record") : undefined };
  }

  private variableName(): Name {
    const { text, start, end } = this.next();
    return { text: text.slice(1), start, end };
  }

  private body(): Statement[] {
    const open = this.peek();
    this.expect("(");
    const body: Statement[] = [];
    // Skipping a bad statement may skip the body's end too, which is then no error of its own.
    let skipped = false;
    while (!this.sees(")")) {
      if (this.seesItem()) {
        const place = this.peek().kind === "end" ? this.peek() : open;
        if (!skipped) this.source.error(place, 'the list of statements has no closing ")"', 'add ")" after the last');
        return body;
      }
      const first = this.at;
      try {
        body.push(this.statement());
      } catch (thrown) {
        if (thrown !== ABANDONED) throw thrown;
        skipped = true;
        this.at = first;
        do this.next();
        while (!this.seesItem() && !this.seesStatementLine());
      }
    }
    this.roles.set(this.next(), "body-end");
    return body;
  }

  private seesStatementLine(): boolean {
    const { kind, breaks } = this.peek();
    return kind === "name" && breaks > 0 && this.sees("(", this.sees("::", 1) ? 3 : 1) && !this.sees("Raw");
  }

  private statement(): Statement {
    const first = this.peek();
    this.roles.set(first, "statement");
    if (first.kind === "key") this.abandon(first, "a key is not a statement", "pass it as an argument");
    const callee: Path =
      first.kind === "variable"
        ? { parts: [this.variableName()], start: first.start, end: first.end }
        : this.path("a statement");
    if (["AND", "OR", "NOT"].includes(first.text) && this.sees("(", 2)) {
      const help = first.text === "NOT" ? "use NotEqual or NotContains" : "give it a definition, and call that";
      this.abandon(first, `${first.text} cannot stand inside a list of statements`, help);
    }
    this.expect("(", "a statement is written name(argument, …)");
    const args = this.list(")", () => parseExpression(this));
    const statement = { callee, args, ...this.spanFrom(first) };
    if (this.sees(","))
      this.source.error(this.next(), "statements are separated by white space only", "remove the comma");
    return statement;
  }
}
