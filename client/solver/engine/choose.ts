import { type Bound, type Range, rangesOf } from "./bounds.js";
import { planOf } from "./facts.js";
import { Cost, type Goal, type Plan } from "./goal.js";
import { fromInteger } from "./kinds.js";
import type { Recursion } from "./recursion.js";
import { type Frame, type Task, tasksOf } from "./task.js";
import { type Bindings, isKnown, type Unknown, unknownsIn } from "./term.js";

export interface Choice {
  readonly index: number;
  readonly args: readonly unknown[];
  readonly plan?: Plan;
}

/** The task to run next: one that cannot branch if there is any, else the cheapest. None when all must wait. */
export function choose(tasks: readonly Task[], bindings: Bindings, recursion: Recursion): Choice | undefined {
  if (tasks.length === 0) return undefined;
  const open: unknown[][] = [];
  for (const { goal, args: terms } of tasks) {
    if (goal.kind === "holds" && goal.relation.ordered) break;
    const args = bindings.resolveAll(terms);
    if (isImmediate(goal, args, recursion)) return { index: open.length, args };
    open.push(args);
  }
  const planned: Planned[] = [];
  let best: Choice | undefined;
  let lowest = Number.POSITIVE_INFINITY;
  for (let index = 0; index < open.length && lowest > 1; index++) {
    const { goal, frame } = tasks[index];
    const args = open[index];
    const plan = goal.kind === "holds" ? goal.relation.plan?.(args) : undefined;
    const cost =
      plan?.cost ?? (goal.kind === "or" && goal.estimated ? estimate(goal, frame, bindings) : costOf(goal, args));
    if (plan) planned.push({ index, args, plan });
    if (cost < lowest) [best, lowest] = [{ index, args, plan }, cost];
  }
  if (lowest > Cost.bounds) best = fromBounds(tasks, open) ?? best;
  else if (best?.plan && lowest > 1 && lowest < Cost.recursion) {
    const rivals = planned.filter(({ plan }) => rowsOf(plan) > 0 && plan.cost - lowest <= rowsOf(plan) / 2);
    if (rivals.length > 1) best = mostTelling(rivals, tasks, open);
  }
  if (best !== undefined || open.length === tasks.length) return best;
  return { index: open.length, args: bindings.resolveAll(tasks[open.length].args) };
}

type Planned = Choice & { readonly plan: Plan };
/** The resolved arguments of each task that may run. */
type Open = readonly (readonly unknown[])[];

/** 0 when a plan does not know. */
function rowsOf({ cost }: Plan): number {
  return cost % Cost.partial;
}

/**
 * Of plans with about as many rows, the one that leaves other goals closest to being checked, for the fewest rows that
 * arithmetic allows it. A goal counts for a quarter as much with each further unknown that it lacks.
 */
function mostTelling(rivals: readonly Planned[], tasks: readonly Task[], open: Open): Choice {
  const bounds = boundsOf(tasks, open);
  const integers = unknownsIn([...bounds.keys()].flatMap(({ integral, terms }) => (integral ? terms : [])));
  const sure = [...bounds.keys()].filter(({ terms }) => [...unknownsIn(terms)].every((each) => integers.has(each)));
  const ranges = rangesOf(sure);
  if (!(ranges instanceof Map)) return refuted(bounds.get(ranges) as number, open);

  const waiting = new Map<Unknown, Set<Unknown>[]>();
  for (const lacks of open.map((args) => unknownsIn(args))) {
    for (const unknown of lacks) if (!waiting.get(unknown)?.push(lacks)) waiting.set(unknown, [lacks]);
  }
  const merits = rivals.map(({ args, plan }) => {
    const given = [...unknownsIn(plan.against ?? args)];
    let worth = 0;
    for (const lacks of new Set(given.flatMap((unknown) => waiting.get(unknown) ?? []))) {
      worth += 4 ** (given.filter((unknown) => lacks.has(unknown)).length - lacks.size);
    }
    const range = given.length === 1 ? ranges.get(given[0]) : undefined;
    return worth / Math.min(rowsOf(plan), range ? Number(range[1] - range[0]) + 0.5 : Number.POSITIVE_INFINITY);
  });
  return rivals[merits.reduce((best, merit, i) => (merit > merits[best] ? i : best), 0)];
}

/** A wider range comes from the size of integers, and not from any goal. */
const WIDEST = 2n ** 128n;

/** Each integer that the waiting goals leave for the unknown that has fewest. */
function fromBounds(tasks: readonly Task[], open: Open): Choice | undefined {
  const bounds = boundsOf(tasks, open);
  const integers = unknownsIn(
    [...bounds.keys()].flatMap((each) => (each.integral || each.asksIntegers ? each.terms : [])),
  );
  const guessFor = (terms: readonly unknown[]): string | undefined =>
    [...unknownsIn(terms)].every((each) => integers.has(each)) ? undefined : "only integers were tried";
  const ranges = rangesOf([...bounds.keys()]);
  if (!(ranges instanceof Map)) return refuted(bounds.get(ranges) as number, open, guessFor(ranges.terms));
  let [unknown, [low, high]]: [Unknown | undefined, Range] = [undefined, [0n, WIDEST]];
  for (const each of ranges) if (each[1][1] - each[1][0] < high - low) [unknown, [low, high]] = each;
  const index = [...bounds].find(([{ terms }]) => terms.includes(unknown))?.[1];
  if (unknown === undefined || index === undefined) return undefined;
  function* rows(): Generator<unknown[]> {
    for (let value = low; value <= high; value++) yield [fromInteger(value)];
  }
  const plan = {
    cost: Cost.bounds,
    method: "bounds",
    against: [unknown],
    stays: true,
    guess: guessFor([unknown]),
    rows,
  };
  return { index, args: open[index], plan };
}

/** Each with the index of its task. */
function boundsOf(tasks: readonly Task[], open: Open): Map<Bound, number> {
  const bounds = new Map<Bound, number>();
  for (const [index, args] of open.entries()) {
    const { goal } = tasks[index];
    const bound = goal.kind === "holds" ? goal.relation.bound?.(args) : undefined;
    if (bound) bounds.set(bound, index);
  }
  return bounds;
}

function refuted(index: number, open: Open, guess?: string): Choice {
  return { index, args: open[index], plan: { ...planOf([]), method: "bounds", guess } };
}

function isImmediate(goal: Goal, args: unknown[], recursion: Recursion): boolean {
  if (goal.kind === "use") return !recursion.isRecursive(goal.definition);
  return args.every(isKnown) && !(goal.kind === "or" && recursion.isInvolved(goal));
}

function costOf(goal: Goal, args: unknown[]): number {
  if (goal.kind === "or") return Cost.branch * goal.goals.length;
  if (goal.kind !== "use") return Number.POSITIVE_INFINITY;
  const known = args.filter(isKnown).length;
  return Cost.recursion + args.length - known + (known === 0 ? Cost.branch : 0);
}

/** Dearer than any scan or range, but finite: when nothing else can run, an `or` is split all the same. */
const NO_PLAN = 2 * Cost.partial;

/** About how many rows a goal gives when it runs now. */
function estimate(goal: Goal, frame: Frame, bindings: Bindings): number {
  if (goal.kind === "and" || goal.kind === "or") {
    const costs = goal.goals.map((part) => estimate(part, frame, bindings));
    return goal.kind === "or" ? costs.reduce((a, b) => a + b, 0) : costs.reduce((a, b) => Math.min(a, b), NO_PLAN);
  }
  if (goal.kind !== "holds") return goal.kind === "use" ? Cost.branch : NO_PLAN;
  const args = bindings.resolveAll(tasksOf(goal, frame)[0].args);
  return (args.every(isKnown) ? undefined : goal.relation.plan?.(args)?.cost) ?? NO_PLAN;
}
