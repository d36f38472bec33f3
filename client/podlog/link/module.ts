import type { Param } from "../../../host/param.js";
import type { Code } from "../../../host/tree.js";
import type { Value } from "../../../host/value/types.js";
import { counted } from "../../text/count.js";
import type { LibraryPredicate } from "../library.js";
import type { ContainerOrder, Native } from "../natives.js";
import type { Place, Source } from "../source.js";

/** An argument whose names have been looked up. */
export type Operand =
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "value"; readonly value: Value }
  | { readonly kind: "param"; readonly param: Param }
  | { readonly kind: "field"; readonly base: Operand; readonly key: Operand }
  /** An array that holds variables. */
  | { readonly kind: "list"; readonly items: readonly Operand[] }
  | Unresolved;

/** Something from an import that was not found. `check` lets it pass, and `compile` refuses it if it is reached. */
export interface Unresolved {
  readonly kind: "unresolved";
  /** The import; absent after an error that is already reported. */
  readonly origin?: Place;
}

export interface Defined {
  readonly kind: "defined";
  readonly name: string;
  readonly parameters: readonly string[];
  readonly privates: readonly string[];
  readonly connective: "AND" | "OR";
  readonly place: Place;
  /** What a predicate literal stands for. */
  readonly id: Uint8Array;
  readonly body: Statement[];
}

export interface Intro {
  readonly kind: "intro";
  readonly name: string;
  readonly parameters: readonly string[];
  readonly id: Uint8Array;
  readonly code: Code | Unresolved;
}

export type Predicate =
  | Defined
  | Intro
  | { readonly kind: "native"; readonly native: Native }
  | { readonly kind: "library"; readonly library: LibraryPredicate };

export interface Statement {
  readonly callee: Predicate | Unresolved | { readonly kind: "variable"; readonly name: string };
  readonly args: readonly Operand[];
  readonly place: Place;
  readonly module: Module;
}

export interface Constant {
  readonly operand: Operand;
  /** Its text's length, and its nesting, once the constants that it quotes are written out. */
  readonly length: number;
  readonly nesting: number;
}

/** A record's fields, with their indices. */
export type Fields = ReadonlyMap<string, number>;

/** One file, with its names looked up. */
export class Module {
  /** Its own definitions, in the order written. */
  readonly definitions = new Map<string, Defined>();
  /** What `use intro` and `use a, b from` bring in. */
  readonly imported = new Map<string, Predicate | Unresolved>();
  readonly modules = new Map<string, Module | Unresolved>();
  readonly records = new Map<string, Fields>();
  readonly constants = new Map<string, Constant>();
  request: { readonly body: readonly Statement[]; readonly place: Place } | undefined;
  /** Covers the hash, the imports and a template's values. */
  id: Uint8Array = new Uint8Array();
  /** The order that the text shows, and a statement that depends on it. */
  shownOrder: ContainerOrder | undefined;
  firstUpdate: Place | undefined;
  order: ContainerOrder = "new-last";

  constructor(
    readonly source: Source,
    /** Of the text without its comments and white space, as `0x` and hex digits. */
    readonly hash: string,
    /** Whether it writes `?x`. */
    readonly marksVariables: boolean,
  ) {}
}

export function nameOf(predicate: Predicate): string {
  if (predicate.kind === "native") return predicate.native.name;
  return predicate.kind === "library" ? predicate.library.name : predicate.name;
}

/** What is wrong with a call that has this many arguments, and how to write it. */
export function arityFault(predicate: Predicate, given: number): [message: string, help: string] | undefined {
  const { parameters } =
    predicate.kind === "native" ? predicate.native : predicate.kind === "library" ? predicate.library : predicate;
  const { least, most } =
    predicate.kind === "library" ? predicate.library : { least: parameters.length, most: parameters.length };
  if (given >= least && given <= most) return undefined;
  const name = nameOf(predicate);
  const bound = least === most ? "" : given < least ? "at least " : "at most ";
  const hasPrivates = predicate.kind === "defined" && predicate.privates.length > 0 && given > most;
  return [
    `${name} takes ${bound}${counted(given < least ? least : most, "argument")}, not ${given}`,
    `write ${name}(${parameters.slice(0, 12).join(", ")})${hasPrivates ? "; a caller passes no private arguments" : ""}`,
  ];
}
