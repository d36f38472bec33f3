import type { Event, Guess, Stuck } from "../engine/context.js";
import * as engine from "../engine/goal.js";
import { search } from "../engine/search.js";
import type { Condition } from "./condition.js";
import { Row } from "./domain.js";
import { isFree, type Root, rootsOf } from "./expression.js";
import { forgetCopies } from "./plain.js";
import { combinationOf, Run, Scope } from "./scope.js";

export interface QueryOptions {
  /** The most conditions and rows to try: 5,000,000 unless given. Past it the query throws `SolverError`. */
  readonly steps?: number;
  /** How deep uses of recursive rules may nest. Deeper answers are left out. Unlimited unless given. */
  readonly depth?: number;
  readonly trace?: (event: TraceEvent) => void;
}

/** A condition is tried, and then passes any number of times or fails. */
export interface TraceEvent {
  readonly kind: "try" | "pass" | "fail";
  readonly condition: string;
  /** Its variables by name; `undefined` for one with no value yet. */
  readonly values: Readonly<Record<string, unknown>>;
}

/** One step of a query that ran. */
export interface Step {
  readonly step: string;
  /** "scan", "index", "hash join", "elements", "links", "bounds", "solve" or "check"; absent after the search. */
  readonly method?: string;
  /** How many rows came out. */
  readonly rows: number;
}

export interface Problem {
  readonly condition: Condition;
  /** The roots to give values for, once for each distinct combination. */
  readonly wanted: readonly Root[];
  /** Rows of values for some of the wanted roots, which then range over nothing else. */
  readonly given?: { readonly roots: readonly Root[]; readonly rows: readonly (readonly unknown[])[] };
}

export function* solve(problem: Problem, options: QueryOptions, log?: Step[]): Generator<unknown[]> {
  const { condition, wanted, given } = problem;
  const run = new Run();
  forgetCopies();
  const roots = rootsOf([...wanted, ...condition.roots]);
  const scope = new Scope(run).with(roots);
  const ranges = scope.ranges(given ? roots.filter((root) => !given.roots.includes(root)) : roots);
  if (given) ranges.unshift(givenRows(scope, given.roots, given.rows));
  const goal = engine.and([...ranges, condition.compile(scope, false)]);
  const trace = log || options.trace ? observer(run, options, log) : undefined;
  const variables = scope.of(wanted);
  const { answers, report } = search(goal, { steps: options.steps, depth: options.depth, trace, wanted: variables });
  const mayRepeat = roots.some(isFree) || goal.variables.length > wanted.length || branches(goal);
  const seen = new Set<string | number>();
  for (const answer of answers) {
    const values = variables.map((variable) => answer.value(variable));
    if (mayRepeat && seen.size === seen.add(combinationOf(values)).size) continue;
    yield values;
    if (wanted.length === 0) return;
    for (const source of run.sources.values()) source.checkUnchanged?.();
  }
  if (report.stuck.length > 0) throw stuckError(run, report.stuck);
  for (const watcher of run.watchers) watcher.conclude();
  // Where any value would do, one stands for all. But a list that other conditions shape has answers of other shapes.
  const guess = [...report.guesses.values()].find(({ refused, firstFit }) => refused || firstFit);
  if (guess) throw guessError(run, guess);
}

/** Whether two proofs can agree on every variable. */
function branches(goal: engine.Goal): boolean {
  return goal.kind === "and" ? goal.goals.some(branches) : goal.kind === "or" || goal.kind === "use";
}

function givenRows(scope: Scope, roots: readonly Root[], rows: readonly (readonly unknown[])[]): engine.Goal {
  const goal = scope.holds(
    { name: "groups", check: () => true, plan: () => ({ cost: 0, method: "scan", rows: () => rows }) },
    roots,
  );
  scope.run.ranges.add(goal);
  return goal;
}

function labelOf(run: Run, goal: engine.Goal): string {
  return run.labels.get(goal) ?? engine.nameOf(goal);
}

function stuckError(run: Run, stuck: readonly Stuck[]): engine.SolverError {
  const reasons = stuck.slice(0, 3).map(({ goal, lacks }) => {
    return `${labelOf(run, goal)} can never be evaluated: nothing gives ${lacks.map(({ name }) => name).join(" or ")} a value`;
  });
  return new engine.SolverError(`${reasons.join("; ")}. Add a domain, or a condition that finds it`, "incomplete");
}

function guessError(run: Run, { goal, lacks, tried }: Guess): engine.SolverError {
  const names = lacks.map(({ name }) => name).join(" and ");
  const cause = `${labelOf(run, goal)} holds for endless values of ${names}, and ${tried}`;
  return new engine.SolverError(`the search is incomplete: ${cause}. Add a domain, a length or bounds`, "incomplete");
}

function observer(run: Run, { trace }: QueryOptions, log: Step[] | undefined): (event: Event) => void {
  const steps = new Map<engine.Goal, Map<string, { step: string; method: string; rows: number }>>();
  return ({ kind, goal, args, method: how }) => {
    if (run.ranges.has(goal) && how === undefined) return;
    const condition = labelOf(run, goal);
    const unwrap = (value: unknown): unknown => (value instanceof Row ? value.value : value);
    trace?.({ kind, condition, values: Object.fromEntries(goal.variables.map((v, i) => [v.name, unwrap(args[i])])) });
    if (log === undefined) return;
    const method = how ?? "check";
    const byMethod = steps.get(goal) ?? new Map();
    if (!byMethod.has(method)) {
      steps.set(goal, byMethod.set(method, { step: condition, method, rows: 0 }));
      log.push(byMethod.get(method));
    }
    if (kind === "pass") byMethod.get(method).rows++;
  };
}

/** Passes items through, and logs how many there were once the steps before it are logged. */
export function counted<T>(items: Iterable<T>, step: string, log: Step[] | undefined): Iterable<T> {
  if (log === undefined) return items;
  return (function* () {
    let rows = 0;
    try {
      for (const item of items) {
        rows++;
        yield item;
      }
    } finally {
      log.push({ step, rows });
    }
  })();
}
