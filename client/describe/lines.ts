import { isAddress } from "../../host/address.js";
import type { Param } from "../../host/param.js";
import type { Call, Tree } from "../../host/tree.js";
import { toHex } from "../../runtime/bytes.js";
import { clip, printable } from "../../runtime/printable.js";
import { printLine } from "../json/print.js";
import { guardOf } from "../json/tree.js";
import { writeEncoded } from "../json/value.js";
import { previewCode } from "../report/preview.js";
import { alternatives } from "../text/count.js";
import { inlineValue, isLibraryCall } from "./calls.js";
import { SENTENCES } from "./sentences.js";

/** One condition, or the heading of those below it. */
export interface Sentence {
  /** One line of printable text. */
  readonly text: string;
  /** How many headings it stands under. */
  readonly depth: number;
  /** False for code outside the standard library, and where a value is too long to show whole. */
  readonly explained: boolean;
}

const VALUE_WIDTH = 400;
/** A guard that an intent writes is spelled out, and so is one that this guard demands, but no further. */
const NESTED_GUARDS = 2;
const CHANGES = [
  ["create", "created"],
  ["delete", "deleted"],
  ["state", "given a new state"],
  ["predicates", "given a new guard"],
] as const;

/** What must hold for a tree to be true. The sentences at the given depth must all hold. */
export function sentencesOf(tree: Tree, depth = 0, guards = 0): Sentence[] {
  const line = (text: string, at = depth): Sentence => ({ text, depth: at, explained: true });
  if (tree.kind === "call") return callSentences(tree, depth, guards);
  if (tree.kind === "not") return [line("This is false:"), ...asOne(tree.tree, depth + 1, guards)];
  const { kind, trees } = tree;
  if (trees.length === 0) return [line(kind === "all" ? "Anything is allowed" : "Nothing is allowed")];
  if (kind === "all" || trees.length === 1) {
    const conditions = trees.filter((each) => each.kind !== "all" || each.trees.length > 0);
    return (conditions.length > 0 ? conditions : [trees[0]]).flatMap((each) => sentencesOf(each, depth, guards));
  }
  return [line("At least one of these holds:"), ...trees.flatMap((each) => asOne(each, depth + 1, guards))];
}

/** As an indented list, which marks what is not explained. */
export function sentenceLines(sentences: readonly Sentence[]): string[] {
  return sentences.map(
    ({ text, depth, explained }) => `${"  ".repeat(depth + 1)}- ${explained ? "" : "[not explained] "}${text}`,
  );
}

/** Under `any` or `not`, several conditions need a heading that joins them. */
function asOne(tree: Tree, depth: number, guards: number): Sentence[] {
  const sentences = sentencesOf(tree, depth, guards);
  if (sentences.filter((each) => each.depth === depth).length === 1) return sentences;
  const below = sentences.map((each) => ({ ...each, depth: each.depth + 1 }));
  return [{ text: "All of these hold:", depth, explained: true }, ...below];
}

function callSentences(call: Call, depth: number, guards: number): Sentence[] {
  const { name, params } = call;
  const words = new Words(guards < NESTED_GUARDS);
  const template = templateOf(call);
  if (template === undefined) {
    const text = `${name}(${params.map(words.value).join(", ")}) from ${previewCode(call.code)} is true`;
    return [{ text, depth, explained: false }];
  }
  const text = template.replace(/\{([a-z]*)(\d)(…?)\}/g, (_, form: string, digit: string, rest: string) => {
    if (rest) return params.slice(Number(digit)).map(words.value).join(", ");
    const say =
      { a: words.account, forbidden: words.forbidden, thing: words.thing, guard: words.guard }[form] ?? words.value;
    return say(params[Number(digit)]);
  });
  const below = words.spelled ? sentencesOf(words.spelled, depth + 1, guards + 1) : [];
  return [{ text: text.replace(/^the /, "The "), depth, explained: words.whole }, ...below];
}

/** Undefined unless the sentence has a place for each of the call's params, and no more. */
function templateOf(call: Call): string | undefined {
  if (!isLibraryCall(call) || !Object.hasOwn(SENTENCES, call.name)) return undefined;
  return [SENTENCES[call.name]].flat().find((template) => {
    const places = new Set(template.match(/\d(?=\})/g)).size;
    return template.includes("…") ? call.params.length >= places : call.params.length === places;
  });
}

/** Puts params into words, and notes whether any was cut short. */
class Words {
  whole = true;
  /** The guard whose sentences must follow. */
  spelled: Tree | undefined;

  constructor(private readonly spellsGuards: boolean) {}

  readonly guard = (param: Param): string => {
    const bytes = inlineValue(param);
    if (bytes === null) return "the guard that it had";
    this.spelled = this.spellsGuards && bytes instanceof Uint8Array ? guardOf(bytes) : undefined;
    if (this.spelled) return "a guard that allows a change only if:";
    if (bytes !== undefined) this.whole = false;
    return `the guard ${this.value(param)}`;
  };

  readonly value = (param: Param): string => {
    const { source } = param;
    switch (source.kind) {
      case "inline": {
        const value = inlineValue(param);
        const isBytes = value instanceof Uint8Array;
        return this.fit(
          isBytes ? `0x${toHex(value.subarray(0, VALUE_WIDTH))}` : printLine(writeEncoded(source.bytes), VALUE_WIDTH),
        );
      }
      case "account":
        return `the state of ${source.address}`;
      case "proposal":
        return `the new state of ${source.address}`;
      case "calldata":
        return `the solver's value ${printable(JSON.stringify(source.key))}`;
      case "field":
        return `the entry ${this.value(source.key)} of ${this.value(source.base)}`;
      default:
        return `the block's ${source.kind}`;
    }
  };

  readonly account = (param: Param): string => {
    const { source } = param;
    if (source.kind === "proposal") return source.address;
    if (source.kind === "field") return `the entry ${this.value(source.key)} of ${this.account(source.base)}`;
    const address = inlineValue(param);
    return isAddress(address) ? address : this.value(param);
  };

  /** For a call that asks whether the param is there at all. */
  readonly thing = (param: Param): string => {
    const { source } = param;
    if (source.kind === "proposal") return `change to ${source.address}`;
    if (source.kind === "calldata") return this.value(param).replace(/^the solver's (.*)/, "$1 from the solver");
    return source.kind === "account" ? `account ${source.address}` : this.value(param).replace(/^the /, "");
  };

  /** The kinds of change that a list leaves out. */
  readonly forbidden = (param: Param): string => {
    const kinds = inlineValue(param);
    const left = Array.isArray(kinds) ? CHANGES.filter(([kind]) => !kinds.includes(kind)) : [];
    if (left.length === 0) return `changed in a way that ${this.value(param)} does not list`;
    return left.length === CHANGES.length ? "changed" : alternatives(left.map(([, words]) => words));
  };

  private fit(text: string): string {
    if (text.length > VALUE_WIDTH) this.whole = false;
    return clip(text, VALUE_WIDTH);
  }
}
