import { planOf } from "../engine/facts.js";
import { type Plan, type Relation, SolverError } from "../engine/goal.js";
import { keyOf, same } from "../engine/identity.js";
import { equal } from "../engine/relations/numbers.js";
import { Condition } from "./condition.js";
import { isIterable, isIterator } from "./domain.js";
import {
  describe,
  type Expression,
  expressionOf,
  isFree,
  isReady,
  pathOf,
  type Root,
  readerOf,
  rootsOf,
  WAITING,
} from "./expression.js";
import { equatable, type Fits, firstOf, Mismatch, sampleFor, sampleOf, texts } from "./mismatch.js";
import type { Scope } from "./scope.js";
import { show } from "./show.js";

type Values = readonly unknown[];

/** A relation whose `check` is asked about missing arguments too, if it is `total`. Otherwise they fail it. */
export interface Test extends Relation {
  readonly total?: boolean;
  /** The kinds that its first argument and each other one must have, in at least one row. */
  readonly fits?: Fits;
  /** For `fits`, the values that its second argument stands for. */
  readonly among?: readonly unknown[];
}

/** Finds rows for a variable with a domain, given the values of the relation's roots and of its arguments. */
type Finder = (values: Values, args: Values) => Plan | undefined;

/** A relation on expressions, as a relation on the variables that they mention. */
export function relate(
  test: Test,
  args: readonly Expression[],
  finders?: (scope: Scope, roots: readonly Root[]) => Finder[],
): Condition {
  const absent = args.findIndex((arg) => arg.kind === "constant" && arg.value === undefined);
  if (absent >= 0 && !test.total) {
    throw new SolverError(`argument ${absent + 1} of ${test.name} is undefined; to find missing fields, use isNil`);
  }
  const roots = rootsOf(args);
  const readers = args.map((arg) => readerOf(arg, roots));
  const inputs = test.inputs && rootsOf(test.inputs.map((i) => args[i])).map((root) => roots.indexOf(root));
  return new Condition(args, (scope, negated) => {
    const name = `${negated ? "not " : ""}${test.name}(${args.map(describe).join(", ")})`;
    const watched = watch(test, args, name, scope);
    const check = (values: Values): boolean | undefined => {
      const given = readers.map((read) => read(values));
      for (const see of watched) see(given);
      const verdict = given.includes(undefined) && !test.total ? undefined : test.check(given);
      return verdict === undefined ? undefined : verdict !== negated;
    };
    const boundOn: Relation["bound"] = (values) => {
      const given = readers.map((read) => read(values));
      const found = test.bound?.(given, negated);
      return found && { ...found, asksIntegers: true };
    };
    // Only a variable with no domain can be found from its bounds. Asking for the rest would run callbacks for nothing.
    const bound = test.bound && args.some((arg) => arg.kind === "root" && isFree(arg)) ? boundOn : undefined;
    if (negated || !(test.plan || finders)) return scope.holds({ name, check, bound, ordered: test.ordered }, roots);
    const ways = finders?.(scope, roots) ?? [];
    const plan = (values: Values): Plan | undefined => {
      const given = readers.map((read) => read(values));
      if (given.includes(undefined)) return planOf([]);
      if (given.includes(WAITING)) return ways.reduce<Plan | undefined>((p, way) => p ?? way(values, given), undefined);
      const found = test.plan?.(given);
      return found && { ...found, against: given };
    };
    return scope.holds({ name, check, plan, bound, inputs }, roots);
  });
}

/** Refuses kinds that can never match. Where that shows only as the search runs, it gives what must see each check. */
function watch(
  { fits, among }: Test,
  [first, ...others]: readonly Expression[],
  name: string,
  { run }: Scope,
): ((given: Values) => void)[] {
  if (fits === undefined) return [];
  const watched: ((given: Values) => void)[] = [];
  for (const [i, other] of others.entries()) {
    const [a, b] = [firstOf(first, run) ?? null, (among ? among[0] : firstOf(other, run)) ?? null];
    if (a !== null && b !== null && fits(a, b)) continue;
    const mismatch = new Mismatch(name, fits);
    const [left, right] = [sampleFor(first, run), among ? sampleOf(among) : sampleFor(other, run)];
    if (left && right) mismatch.foresee(left, right);
    // Testing a variable with no domain against each of several kinds is how a rule tells its cases apart.
    if (mismatch.isCleared || (fits === equatable && rootsOf([first, other]).some(isFree))) continue;
    run.watchers.push(mismatch);
    const kinds = among && right?.(among.length);
    watched.push((given) => {
      if (!mismatch.isCleared) for (const value of kinds ?? [given[i + 1]]) mismatch.see(given[0], value);
    });
  }
  return watched;
}

/** Finds the rows for `side`, if it is a field of a variable, from the values that the argument at `other` allows. */
function finder(
  scope: Scope,
  roots: readonly Root[],
  side: Expression,
  other: number,
  allowed: (arg: unknown) => unknown[],
): Finder[] {
  const path = pathOf(side);
  if (path?.root.domain?.kind !== "rows") return [];
  const place = roots.indexOf(path.root);
  const lookup = scope.run.lookup(scope.run.source(path.root.domain), path.keys);
  return [(values, args) => (isReady(args[other]) ? lookup(values[place], allowed(args[other])) : undefined)];
}

export function equality(a: Expression, b: Expression, fits?: Fits): Condition {
  const only = (value: unknown): unknown[] => [value];
  return relate({ name: "eq", check: equal.check, plan: equal.plan, fits }, [a, b], (scope, roots) => [
    ...finder(scope, roots, a, 1, only),
    ...finder(scope, roots, b, 0, only),
  ]);
}

/** The distinct elements of a collection, or the keys of a map, by `keyOf`. */
function elementsOf(collection: unknown): Map<string | number, unknown> | undefined {
  if (!isIterable(collection)) return undefined;
  const items = collection instanceof Map ? collection.keys() : collection;
  return new Map(Array.from(items, (item) => [keyOf(item), item]));
}

/** A constant collection is hashed once on each run, since it may be a query whose answers change. */
export function membership(element: Expression, collection: Expression): Condition {
  const given = collection.kind === "constant" ? collection.value : undefined;
  if (collection.kind === "constant" && given !== undefined && !isIterable(given)) {
    throw new SolverError(`in takes a collection, not ${show(given)}`, "kind-mismatch");
  }
  const lasting = isIterator(given) ? expressionOf([...given]) : collection;
  return new Condition([element, lasting], (scope, negated) => hashed(element, lasting).compile(scope, negated));
}

function hashed(element: Expression, collection: Expression): Condition {
  const constant = collection.kind === "constant" ? elementsOf(collection.value) : undefined;
  const listed = constant && [...constant.values()];
  const allowed = (items: unknown): unknown[] => listed ?? [...(elementsOf(items)?.values() ?? [])];
  const test: Test = {
    name: "in",
    fits: listed && equatable,
    among: listed,
    inputs: [1],
    check: ([item, items]) => (constant ?? elementsOf(items))?.has(keyOf(item)),
    plan: ([, items]) => (isReady(items) ? planOf(allowed(items).map((item) => [item])) : undefined),
  };
  return relate(test, [element, collection], (scope, roots) => finder(scope, roots, element, 1, allowed));
}

export function onText(name: string, decide: (text: string, part: string) => boolean): Test {
  return {
    name,
    fits: texts,
    check: ([a, b]) => (typeof a === "string" && typeof b === "string" ? decide(a, b) : undefined),
  };
}

export const contains: Test = {
  name: "contains",
  fits: (whole, part) => isIterable(whole) || texts(whole, part),
  check([whole, part]) {
    if (typeof whole === "string") return typeof part === "string" ? whole.includes(part) : undefined;
    return Array.isArray(whole) ? whole.some((item) => same(item, part)) : elementsOf(whole)?.has(keyOf(part));
  },
};
