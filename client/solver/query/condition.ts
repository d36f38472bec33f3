import * as engine from "../engine/goal.js";
import { type Expression, isFree, type Root, rootsOf, Symbolic } from "./expression.js";
import type { Scope } from "./scope.js";
import { show } from "./show.js";

type Compile = (scope: Scope, negated: boolean) => engine.Goal;

/** Something that is true, false or, as in a validator's trees, failed: then neither it nor its negation holds. */
export class Condition {
  declare private readonly brand: never;
  /** @internal What it reads outside its quantifiers. */
  readonly reads: readonly Expression[];
  /** @internal The variables that it shares with its surroundings. */
  readonly roots: readonly Root[];
  /** @internal */
  readonly compile: Compile;

  /** @internal */
  constructor(reads: readonly Expression[], compile: Compile, roots: readonly Root[] = rootsOf(reads)) {
    this.reads = reads;
    this.roots = roots;
    this.compile = compile;
  }
}

/** A boolean is what a predicate gives on plain values. */
export type Conditions = readonly (Condition | boolean)[];

export function conditionOf(given: Condition | boolean): Condition {
  if (given instanceof Condition) return given;
  if (typeof given === "boolean") return junction([], given);
  const help = (given as unknown) instanceof Symbolic ? "compare the term, as in .eq(true)" : "see predicate()";
  throw new engine.SolverError(`expected a condition but got ${show(given)}: ${help}`);
}

function junction(given: Conditions, every: boolean): Condition {
  const parts = given.map(conditionOf);
  const compile: Compile = (scope, negated) => {
    const goals = parts.map((part) => part.compile(scope, negated));
    return every === negated ? engine.or(goals, true) : engine.and(goals);
  };
  return new Condition(
    parts.flatMap((part) => part.reads),
    compile,
    rootsOf(parts.flatMap((part) => part.roots)),
  );
}

export function and(...conditions: Conditions): Condition {
  return junction(conditions, true);
}

export function or(...conditions: Conditions): Condition {
  return junction(conditions, false);
}

/** Holds when the condition is false. It finds no values: it waits for its variables. */
export function not(condition: Condition | boolean): Condition {
  const { reads, roots, compile } = conditionOf(condition);
  return new Condition(reads, (scope, negated) => compile(scope, !negated), roots);
}

/** The condition where the premise holds, and failed elsewhere. */
export function provided(premise: Condition, condition: Condition): Condition {
  const { reads, roots } = and(premise, condition);
  const compile: Compile = (scope, negated) =>
    engine.and([premise.compile(scope, false), condition.compile(scope, negated)]);
  return new Condition(reads, compile, roots);
}

type Variables = Symbolic<unknown> | readonly Symbolic<unknown>[];

/**
 * Holds when some values of the variables, which are its own, meet all the conditions.
 *
 * @example
 * const [bid, other] = [variable("bid", [3, 9]), variable("other", [3, 9])];
 * select(bid).where(not(exists(other, other.gt(bid)))).all(); // [9]
 */
export function exists(variables: Variables, ...conditions: Conditions): Condition {
  return quantify(localsOf(variables), and(...conditions));
}

/**
 * Holds when all values of the variables (that meet `given`) meet the claim, and so when there are none.
 *
 * @example
 * const [bid, ask] = [variable("bid", [3, 9]), variable("ask", [4, 5])];
 * select(bid).where(forAll(ask, bid.gte(ask))).all(); // [9]
 */
export function forAll(variables: Variables, claim: Condition | boolean): Condition;
export function forAll(variables: Variables, given: Condition | boolean, claim: Condition | boolean): Condition;
export function forAll(variables: Variables, ...conditions: Conditions): Condition {
  const unproved = not(quantify([], conditionOf(conditions[conditions.length - 1])));
  return not(exists(variables, ...conditions.slice(0, -1), unproved));
}

export function quantify(locals: readonly Root[], body: Condition): Condition {
  const roots = rootsOf([...locals, ...body.roots]).filter((root) => !locals.includes(root));
  const stray = roots.find((root) => rootsOf([root]).some((needed) => locals.includes(needed)));
  if (stray) throw new engine.SolverError(`${stray.name} ranges over a quantified variable, so quantify it too`);
  const compile: Compile = (outer, negated) => {
    const scope = outer.with(locals);
    const goal = engine.and([...scope.ranges(locals), body.compile(scope, false)]);
    // A variable with no domain may get its value in here, so the goal must join the search around it.
    if (!negated && roots.some(isFree)) return goal;
    const shared = outer.of(roots);
    const own = goal.variables.filter((variable) => !shared.includes(variable));
    const quantified = engine.exists(own, goal, negated);
    const names = locals.map(({ name }) => name).join(", ");
    scope.run.labels.set(quantified, `${negated ? "no" : "some"} ${names || "proof"}`);
    return quantified;
  };
  return new Condition([], compile, roots);
}

function localsOf(variables: Variables): Root[] {
  return [variables].flat().map((variable) => {
    const expression = variable?.expression;
    if (expression?.kind === "root" && !expression.aggregate) return expression;
    throw new engine.SolverError("exists and forAll take a variable, or an array of variables, before the conditions");
  });
}
