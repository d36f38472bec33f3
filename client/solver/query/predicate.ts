import { SolverError } from "../engine/goal.js";
import { relate } from "./comparison.js";
import type { Condition } from "./condition.js";
import { expressionOf, holdsTerm, type Operands } from "./expression.js";
import { forgetCopies, plain } from "./plain.js";
import { show } from "./show.js";

/** On plain values it gives its answer. With a term among them it gives a condition. */
export interface Predicate<A extends unknown[]> {
  (...values: A): boolean;
  (...operands: Operands<A>): Condition;
}

/**
 * A plain function as a condition. It runs once its arguments are known, and fails when one is missing.
 *
 * @example
 * const isEven = predicate((n: number) => n % 2 === 0);
 * const n = variable("n", [1, 2, 3]);
 * select(n).where(isEven(n)).all(); // [2]
 */
export function predicate<A extends unknown[]>(test: (...values: A) => boolean): Predicate<A> {
  const name = nameOf(test, "predicate");
  return symbolic(name, false, (values) => {
    const answer: unknown = test(...(values.map((value) => plain(value)) as A));
    if (typeof answer === "boolean") return answer;
    throw new SolverError(`${name} gave ${show(answer)}, not a boolean; for a builder of trees, use sandboxed()`);
  });
}

export function nameOf(given: unknown, taker: string): string {
  if (typeof given === "function") return given.name || taker;
  throw new SolverError(`${taker} takes a function, not ${show(given)}`);
}

export function symbolic<A extends unknown[]>(
  name: string,
  total: boolean,
  check: (values: readonly unknown[]) => boolean | undefined,
): Predicate<A> {
  const apply = (...args: unknown[]): boolean | Condition => {
    if (holdsTerm(args)) return relate({ name, total, check }, args.map(expressionOf));
    forgetCopies();
    return check(args) === true;
  };
  return apply as Predicate<A>;
}
