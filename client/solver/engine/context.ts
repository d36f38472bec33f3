import { type Goal, nameOf, SolverError, variablesIn } from "./goal.js";
import { Recursion } from "./recursion.js";
import type { Task } from "./task.js";
import { type Bindings, isKnown, substitute, type Variable } from "./term.js";

export const DEFAULT_STEPS = 5_000_000;

export interface Options {
  /** The most goals and rows to try. Past it the search throws `SolverError`. */
  readonly steps?: number;
  /** How deep uses of recursive definitions may nest in a derivation. Unlimited by default. */
  readonly depth?: number;
  readonly trace?: (event: Event) => void;
}

/** A relation or an `exists` is tried, then passes any number of times or fails. Unknowns show as `undefined`. */
export interface Event {
  readonly kind: "try" | "pass" | "fail";
  readonly goal: Goal;
  readonly args: readonly unknown[];
  /** How it finds values; absent when it only checks them. */
  readonly method?: string;
}

/** A goal that could not run, with the variables that nothing gave a value. */
export interface Stuck {
  readonly goal: Goal;
  readonly lacks: readonly Variable[];
}

/** A goal that was given some of the values that would do. */
export interface Guess extends Stuck {
  /** The plan's `guess`. */
  readonly tried: string;
  /** None of them led to an answer. Otherwise one did, and others might have. */
  readonly refused: boolean;
  readonly firstFit?: boolean;
}

/** What all parts of one search share. */
export class Context {
  readonly recursion = new Recursion();
  readonly depth: number;
  readonly trace: Options["trace"];
  steps = 0;
  private readonly budget: number;

  constructor({ steps = DEFAULT_STEPS, depth = Number.POSITIVE_INFINITY, trace }: Options) {
    this.budget = limit("steps", steps);
    this.depth = limit("depth", depth);
    this.trace = trace;
  }

  spend(steps: number, goal: Goal): void {
    this.steps += steps;
    if (this.steps <= this.budget) return;
    throw new SolverError(
      `the search spent its budget of ${this.budget} steps, at ${nameOf(goal)}; narrow it or raise the steps option`,
      "out-of-steps",
    );
  }
}

function limit(name: string, value: number): number {
  if (value === Number.POSITIVE_INFINITY || (Number.isInteger(value) && value >= 0)) return value;
  throw new SolverError(`${name} must be a whole number from 0 up, not ${String(value)}`);
}

export function shown(args: readonly unknown[]): unknown[] {
  return args.map((term) => substitute(term, () => undefined));
}

/** Why a search has no more answers than it has. Of several dead ends it keeps the one with most goals proved. */
export class Report {
  /** The goal that failed on the path that came closest to an answer. */
  closest: { readonly goal: Goal; readonly args: readonly unknown[] } | undefined;
  /** If not empty, some path ended with these goals still waiting, so answers may be missing. */
  stuck: readonly Stuck[] = [];
  /** Whether the `depth` option ended some path. */
  tooDeep = false;
  /** If not empty, answers may be missing. */
  readonly guesses = new Map<Goal, Guess>();
  private closestProgress = -1;
  private stuckProgress = -1;

  noteFailure(goal: Goal, args: readonly unknown[], progress: number): void {
    if (progress <= this.closestProgress) return;
    this.closestProgress = progress;
    this.closest = { goal, args: shown(args) };
  }

  noteGuess(guess: Guess): void {
    if (!this.guesses.get(guess.goal)?.refused) this.guesses.set(guess.goal, guess);
  }

  noteStuck(stuck: () => readonly Stuck[], progress: number): void {
    if (progress <= this.stuckProgress) return;
    this.stuckProgress = progress;
    this.stuck = stuck();
  }
}

export function stuckOn({ goal, frame }: Task, bindings: Bindings): Stuck {
  const unknown = (variable: Variable): boolean => !isKnown(bindings.resolve(frame.get(variable)));
  const inputs = goal.kind === "holds" ? goal.relation.inputs?.map((i) => goal.args[i]) : undefined;
  const lacks = variablesIn(inputs ?? []).filter(unknown);
  return { goal, lacks: lacks.length > 0 ? lacks : goal.variables.filter(unknown) };
}
