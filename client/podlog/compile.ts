import { checkOptions } from "../../host/options.js";
import { type Arg, type Param, toParam } from "../../host/param.js";
import { refuseUnderNot, type Tree } from "../../host/tree.js";
import { EncodingError } from "../../host/value/types.js";
import { checkNatural } from "../../host/wire/intent.js";
import { didYouMean, InputError, quote } from "../text/index.js";
import { DEFAULT_DEPTH } from "./limits.js";
import { SELF } from "./link/bodies.js";
import { type CheckOptions, link, type Program } from "./link/link.js";
import { NO_HOLES } from "./link/loader.js";
import { Module, type Operand, type Statement } from "./link/module.js";
import { Budget, USE_INTRO } from "./lower/budget.js";
import { Lowering, Writer } from "./lower/lower.js";
import type { Term } from "./lower/term.js";
import { Instance, Unroller } from "./lower/unroll.js";
import { type Place, refuse, Source, type Warning } from "./source.js";

export interface CompileOptions extends CheckOptions {
  /** Values and params for the request's variables, by name. The others become witnesses. */
  readonly bind?: Readonly<Record<string, Arg>>;
  /** A predicate to compile in place of the request. Its public parameters are the variables. */
  readonly entry?: string;
  /** How deep recursive calls nest before they are false: 8 unless given. */
  readonly depth?: number;
  /** Goes before each witness's key, to keep apart trees that share calldata. */
  readonly prefix?: string;
}

export interface Compiled {
  readonly tree: Tree;
  /** The calldata keys that the tree reads. */
  readonly witnesses: readonly string[];
  readonly warnings: readonly Warning[];
}

export interface Checked {
  /** What `use module 0x…` names this text by. */
  readonly hash: string;
  /** Its definitions. `id` is the value of a predicate literal, and can be bound to a variable. */
  readonly predicates: readonly { name: string; parameters: readonly string[]; id: Uint8Array }[];
  /** The request's variables; `undefined` when there is no request. */
  readonly variables: readonly string[] | undefined;
  readonly warnings: readonly Warning[];
}

/** What the solver needs to know of a compiled tree. */
export interface Compilation extends Compiled {
  readonly root: Instance;
  readonly depth: number;
  readonly variables: ReadonlyMap<string, Term>;
}

const CHECK_OPTIONS = ["file", "resolve", "containerOrder"];
export const COMPILE_OPTIONS = [...CHECK_OPTIONS, "bind", "entry", "depth", "prefix"];

const compilations = new WeakMap<Tree, Compilation>();

/**
 * Checks syntax, names and arity. Throws `InputError`, with every fault that it finds.
 *
 * @example
 * check("REQUEST(Lt(age, limit))").variables; // ["age", "limit"]
 */
export function check(text: string, options: CheckOptions = {}): Checked {
  checkOptions("check", options, CHECK_OPTIONS);
  const program = link(new Source(text, options.file), NO_HOLES, options);
  const [{ hash, definitions, request }] = program.modules;
  return {
    hash,
    predicates: Array.from(definitions.values(), ({ name, parameters, id }) => ({ name, parameters, id })),
    variables: request && variablesOf(request.body),
    warnings: warningsOf(program),
  };
}

/**
 * Compiles a text's request to a tree over the standard library. Throws `InputError`.
 *
 * @example
 * const { tree, witnesses } = compile("REQUEST(Lt(bid, limit))", { bind: { limit: 100 } });
 * witnesses; // ["bid"]
 */
export function compile(text: string, options: CompileOptions = {}): Compiled {
  checkOptions("compile", options, COMPILE_OPTIONS);
  const { tree, witnesses, warnings } = build(link(new Source(text, options.file), NO_HOLES, options), options);
  return { tree, witnesses, warnings };
}

export function compilationOf(tree: Tree): Compilation | undefined {
  return compilations.get(tree);
}

/** With `mayShrink`, when no depth is given and the usual one makes too large a tree, it takes the greatest that fits. */
export function build(
  program: Program,
  options: CompileOptions,
  budget: Budget = new Budget(),
  mayShrink = false,
): Compilation {
  const depth = checkNatural(options.depth ?? DEFAULT_DEPTH, "depth");
  try {
    return buildAt(depth, program, options, budget);
  } catch (error) {
    const fitting = budget.excess && budget.recurs ? deepestBelow(depth, program, options) : undefined;
    if (!fitting || !budget.excess) throw error;
    const option = `--depth ${fitting.depth} or the option depth`;
    if (!mayShrink || options.depth !== undefined) {
      refuse(
        budget.excess.place,
        budget.excess.message,
        `lower the depth to ${fitting.depth}, the greatest that fits, with ${option}, or ${USE_INTRO}`,
      );
    }
    const message = `depth ${depth} makes too large a tree, so the answers are for depth ${fitting.depth}`;
    const note = program.modules[0].source.remark("note", undefined, message, `compile the request with ${option}`);
    return { ...fitting, warnings: [...fitting.warnings, note] };
  }
}

/** Doubles the depth until a tree is too large, and then halves the gap. Most trees that it builds are small. */
function deepestBelow(tooDeep: number, program: Program, options: CompileOptions): Compilation | undefined {
  let best: Compilation | undefined;
  for (let low = -1, high = tooDeep; high - low > 1; ) {
    const depth = Math.min(2 * low + 2, Math.floor((low + high) / 2));
    const budget = new Budget();
    try {
      best = buildAt(depth, program, options, budget);
      low = depth;
    } catch (error) {
      if (!budget.excess) throw error;
      high = depth;
    }
  }
  return best;
}

function buildAt(depth: number, program: Program, options: CompileOptions, budget: Budget): Compilation {
  const { prefix = "" } = options;
  if (typeof prefix !== "string") throw new TypeError("prefix must be a string");
  const { body, place } = goalOf(program.modules[0], options.entry);
  const names = [...new Set([...variablesOf(body), ...(program.mentions.self ? [SELF] : [])])];
  const bound = bindingsOf(options.bind ?? {}, names, options.file);

  const lowering = new Lowering(program, budget);
  const writer = new Writer(lowering);
  const termOf = (name: string): Term => {
    const param = bound.get(name);
    return param ? writer.param(param) : lowering.terms.slot("public", name);
  };
  const variables = new Map(names.map((name) => [name, termOf(name)]));
  const name = options.entry ?? "REQUEST";
  budget.enter({ name, place }, 0);
  const frame = { owner: name, variables: new Map(variables), self: variables.get(SELF) };
  const root = new Instance({ name, place, parameters: [], body: writer.body("AND", body, frame) });

  const unroller = new Unroller(lowering, depth, prefix);
  const tree = unroller.run(root);
  const witnesses = [...unroller.witnesses];
  if (witnesses.length > 0) {
    refuseUnderNot(tree, `it has the witness ${quote(witnesses[0])}, and a solver can make it false with a wrong one`);
  } else if (unroller.cut) refuseUnderNot(tree, `${unroller.cut} is cut off at depth ${depth}, and is false beyond it`);
  const compilation = { tree, witnesses, warnings: warningsOf(program), root, depth, variables };
  compilations.set(tree, compilation);
  return compilation;
}

function goalOf(module: Module, entry: string | undefined): { body: readonly Statement[]; place: Place } {
  const { request, definitions, modules, imported, source } = module;
  const listed = [...definitions.keys()].slice(0, 12).join(", ");
  if (entry === undefined) {
    if (request) return request;
    const help = `add REQUEST( … )${listed && `, or name a predicate with --entry or the option entry: ${listed}`}`;
    throw new InputError({ message: "the text has no REQUEST", file: source.file, help });
  }
  const [first, second] = String(entry).split("::");
  const home = modules.get(first);
  const callee = second
    ? (home instanceof Module ? home : undefined)?.definitions.get(second)
    : (definitions.get(first) ?? imported.get(first));
  if (callee?.kind !== "defined") {
    const help = didYouMean(entry, definitions.keys()) ?? `it defines ${listed || "nothing"}`;
    throw new InputError({ message: `the text defines no predicate ${quote(entry)}`, file: source.file, help });
  }
  const args = callee.parameters.map((name): Operand => ({ kind: "variable", name }));
  return { body: [{ callee, args, place: callee.place, module }], place: callee.place };
}

function variablesOf(body: readonly Statement[]): string[] {
  const names = new Set<string>();
  const visit = (operand: Operand): void => {
    if (operand.kind === "variable") names.add(operand.name);
    else if (operand.kind === "field") [operand.base, operand.key].forEach(visit);
    else if (operand.kind === "list") operand.items.forEach(visit);
  };
  for (const { callee, args } of body) {
    if (callee.kind === "variable") names.add(callee.name);
    args.forEach(visit);
  }
  return [...names];
}

/** A name that matches no variable is an error: the variable that was meant would be left to the solver. */
function bindingsOf(bind: object, variables: readonly string[], file: string | undefined): Map<string, Param> {
  const known = new Set(variables);
  const bound = new Map<string, Param>();
  for (const [written, arg] of bind instanceof Map ? bind : Object.entries(bind)) {
    const name = String(written).replace(/^\?/, "");
    if (!known.has(name)) {
      const help = didYouMean(name, known) ?? `the variables are: ${variables.slice(0, 12).join(", ") || "none"}`;
      throw new InputError({ message: `there is no variable ${quote(name)} to bind`, file, help });
    }
    bound.set(name, paramOf(arg, `the value for ${name}`));
  }
  return bound;
}

export function paramOf(arg: Arg, what: string): Param {
  try {
    return toParam(arg);
  } catch (error) {
    throw error instanceof EncodingError ? new EncodingError(`${what}: ${error.message}`) : error;
  }
}

function warningsOf({ modules }: Program): Warning[] {
  return modules.flatMap(({ source }) => source.warnings);
}
