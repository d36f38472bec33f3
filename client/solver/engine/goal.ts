import type { Bound } from "./bounds.js";
import { OpenList, type Unknown, Variable } from "./term.js";

/**
 * Why a search or a query cannot go on. The message may change, and `code` does not.
 *
 * @example
 * try {
 *   select(variable("n", [1, 2])).one();
 * } catch (error) {
 *   if (error instanceof SolverError) error.code; // "answer-count"
 * }
 */
export class SolverError extends Error {
  override readonly name: string = "SolverError";

  constructor(
    message?: string,
    readonly code: "invalid" | "kind-mismatch" | "answer-count" | "incomplete" | "out-of-steps" = "invalid",
  ) {
    super(message);
  }
}

/** A relation that the engine evaluates itself. Arguments arrive resolved: values, `Unknown` or `OpenList`. */
export interface Relation {
  readonly name: string;
  /** Decides once every argument is known. `undefined` is a validator's "failed": neither it nor its negation holds. */
  check(args: readonly unknown[]): boolean | undefined;
  /** A way to find the arguments that are not known, or `undefined` to wait for more. */
  plan?(args: readonly unknown[]): Plan | undefined;
  /** What it says of the integers among its arguments, or with `negated` what its negation says. */
  bound?(args: readonly unknown[], negated?: boolean): Bound | undefined;
  /** The places of the arguments that it can never find, which a report then names alone. */
  readonly inputs?: readonly number[];
  /** Runs where it is written, after the goals before it that can run, and is checked even on unknowns. */
  readonly ordered?: boolean;
}

export interface Plan {
  /** About how many rows there are, or one of `Cost`. The cheapest goal runs first. */
  readonly cost: number;
  /** How it finds them, for a trace. */
  readonly method?: string;
  /** Terms made from the arguments, which the rows are then unified with in their place. */
  readonly against?: readonly unknown[];
  /** The rows tell only part of what the relation says, so its goal stays to be proved. */
  readonly stays?: boolean;
  /** The rows are only some of those that would do, and this says which. The search reports what it may have missed. */
  readonly guess?: string;
  /** Of the rows of a guess, only the first that leads to an answer is wanted. */
  readonly firstFit?: boolean;
  /** One row that stands for all, in place of a guess. It serves when no other goal has any of its unknowns. */
  alone?(): readonly unknown[];
  /** Each row is unified with the arguments, and must make the relation true. `undefined` leaves an argument alone. */
  rows(fresh: () => Unknown): Iterable<readonly unknown[]>;
}

export const Cost = {
  /** For each branch of an `or`. */
  branch: 1e3,
  /** Added by a plan that covers only one kind of value, so that any plan that covers all goes first. */
  partial: 1e9,
  /** Recursion goes after whatever could narrow it. */
  recursion: 1e12,
  /** Trying the integers between two bounds. From here up, a recursive definition leaves the plan to its caller. */
  bounds: 2e14,
  /** A plan that is too long to finish. */
  endless: 5e14,
  /** A plan that makes up a value which nothing else gives. */
  lastResort: 1e15,
} as const;

/** A relation given by a goal. Variables of the body that are not parameters are private. */
export class Definition {
  /** Set after construction, so that definitions can name each other. */
  body: Goal = or();

  constructor(
    readonly name: string,
    readonly parameters: readonly Variable[],
    /** Treats it as recursive even if it is not, so that each use counts towards `depth`. */
    readonly tabled = false,
  ) {}
}

/** `variables` are those that a goal shares with its surroundings. */
export type Goal = { readonly variables: readonly Variable[] } & (
  | { readonly kind: "holds"; readonly relation: Relation; readonly args: readonly unknown[] }
  | { readonly kind: "use"; readonly definition: Definition; readonly args: readonly unknown[] }
  | { readonly kind: "and"; readonly goals: readonly Goal[] }
  | { readonly kind: "or"; readonly goals: readonly Goal[]; readonly estimated: boolean }
  | { readonly kind: "exists"; readonly goal: Goal; readonly negated: boolean }
);

/** Arguments are values, variables, or arrays that hold variables. */
export function holds(relation: Relation, ...args: unknown[]): Goal {
  return { kind: "holds", relation, ...written(relation.name, args) };
}

export function use(definition: Definition, ...args: unknown[]): Goal {
  const { name, parameters } = definition;
  if (args.length !== parameters.length) {
    throw new SolverError(`${name} takes ${parameters.length} arguments, not ${args.length}`);
  }
  return { kind: "use", definition, ...written(name, args) };
}

export function and(goals: readonly Goal[] = []): Goal {
  return { kind: "and", goals, variables: variablesOf(goals) };
}

/** An `estimated` one costs what its branches' plans do, so one that only checks waits for even a long scan. */
export function or(goals: readonly Goal[] = [], estimated = false): Goal {
  return { kind: "or", goals, estimated, variables: variablesOf(goals) };
}

/** Holds once if `goal` has an answer for `locals` (or has none, when negated). It waits for all other variables. */
export function exists(locals: readonly Variable[], goal: Goal, negated = false): Goal {
  return { kind: "exists", goal, negated, variables: goal.variables.filter((each) => !locals.includes(each)) };
}

export function nameOf(goal: Goal): string {
  if (goal.kind === "holds") return goal.relation.name;
  if (goal.kind === "use") return goal.definition.name;
  return goal.kind === "exists" && goal.negated ? "not" : goal.kind;
}

export function variablesIn(args: readonly unknown[], found: Set<Variable> = new Set()): Variable[] {
  for (const argument of args) {
    if (argument instanceof Variable) found.add(argument);
    else if (argument instanceof OpenList) variablesIn(argument.items, found);
  }
  return [...found];
}

function variablesOf(goals: readonly Goal[]): Variable[] {
  const found = new Set<Variable>();
  for (const goal of goals) for (const variable of goal.variables) found.add(variable);
  return [...found];
}

function written(name: string, given: unknown[]): { args: unknown[]; variables: Variable[] } {
  const missing = given.indexOf(undefined);
  if (missing >= 0) throw new SolverError(`argument ${missing + 1} of ${name} is undefined; use null or a variable`);
  const args = given.map(template);
  return { args, variables: variablesIn(args) };
}

function template(argument: unknown): unknown {
  if (!Array.isArray(argument)) return argument;
  const items = argument.map(template);
  return items.some((item) => item instanceof Variable || item instanceof OpenList) ? new OpenList(items) : argument;
}
