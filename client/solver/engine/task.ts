import type { Goal } from "./goal.js";
import { type Bindings, OpenList, Variable } from "./term.js";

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

export function tasksOf(goal: Goal, frame: Frame, tasks: Task[] = []): Task[] {
  if (goal.kind === "and") for (const part of goal.goals) tasksOf(part, frame, tasks);
  else {
    const args = "args" in goal ? goal.args : goal.variables;
    tasks.push({ goal, frame, args: args.map((argument) => instantiate(argument, frame)) });
  }
  return tasks;
}

function instantiate(argument: unknown, frame: Frame): unknown {
  if (argument instanceof Variable) return frame.get(argument);
  return argument instanceof OpenList ? new OpenList(argument.items.map((item) => instantiate(item, frame))) : argument;
}
