import { Cost, type Goal, type Plan } from "./goal.js";
import type { Recursion } from "./recursion.js";
import { type Bindings, isKnown, OpenList, Variable } from "./term.js";

/** The terms that stand for the variables of one use of a definition, or of the request. */
export type Frame = ReadonlyMap<Variable, unknown>;

/** A goal that is still to be proved. An `or` and an `exists` have their shared variables as `args`. */
export interface Task {
  readonly goal: Goal;
  readonly frame: Frame;
  readonly args: readonly unknown[];
}

/** Binds `variables` to `terms`, and every other variable of `body` to a fresh unknown. */
export function openFrame(
  body: Goal,
  variables: readonly Variable[],
  terms: readonly unknown[],
  bindings: Bindings,
): Frame {
  const frame = new Map(variables.map((variable, i) => [variable, terms[i]]));
  for (const variable of body.variables) if (!frame.has(variable)) frame.set(variable, bindings.fresh());
  return frame;
}

export function tasksOf(goal: Goal, frame: Frame): Task[] {
  if (goal.kind === "and") return goal.goals.flatMap((part) => tasksOf(part, frame));
  const args = "args" in goal ? goal.args : goal.variables;
  return [{ goal, frame, args: args.map((argument) => instantiate(argument, frame)) }];
}

function instantiate(argument: unknown, frame: Frame): unknown {
  if (argument instanceof Variable) return frame.get(argument);
  return argument instanceof OpenList ? new OpenList(argument.items.map((item) => instantiate(item, frame))) : argument;
}

export interface Choice {
  readonly index: number;
  readonly args: readonly unknown[];
  readonly plan?: Plan;
}

/** The task to run next: one that cannot branch if there is any, else the cheapest. None when all must wait. */
export function choose(tasks: readonly Task[], bindings: Bindings, recursion: Recursion): Choice | undefined {
  const open: unknown[][] = [];
  for (const { goal, args: terms } of tasks) {
    if (goal.kind === "holds" && goal.relation.ordered) break;
    const args = bindings.resolveAll(terms);
    if (isImmediate(goal, args, recursion)) return { index: open.length, args };
    open.push(args);
  }
  let best: Choice | undefined;
  let lowest = Number.POSITIVE_INFINITY;
  for (let index = 0; index < open.length && lowest > 1; index++) {
    const { goal, frame } = tasks[index];
    const args = open[index];
    const plan = goal.kind === "holds" ? goal.relation.plan?.(args) : undefined;
    const cost =
      plan?.cost ?? (goal.kind === "or" && goal.estimated ? estimate(goal, frame, bindings) : costOf(goal, args));
    if (cost < lowest) [best, lowest] = [{ index, args, plan }, cost];
  }
  if (best !== undefined || open.length === tasks.length) return best;
  return { index: open.length, args: bindings.resolveAll(tasks[open.length].args) };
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
