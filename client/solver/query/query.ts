import { checkOptions } from "../../../host/options.js";
import { SolverError } from "../engine/goal.js";
import { numberOf } from "../engine/kinds.js";
import { order } from "./aggregate.js";
import { Answers, unique } from "./answers.js";
import { relate } from "./comparison.js";
import { and, type Condition, type Conditions, conditionOf } from "./condition.js";
import {
  describe,
  type Expression,
  expressionOf,
  holdsTerm,
  type Root,
  readerOf,
  rootsOf,
  type Symbolic,
  shapeOf,
} from "./expression.js";
import { checkGrouped, groupRows, inputsOf } from "./group.js";
import { combinationOf } from "./scope.js";
import { show } from "./show.js";
import { counted, type QueryOptions, type Step, solve } from "./solve.js";

type Values = readonly unknown[];

/** What a selection's terms stand for. */
export type Selected<S> = S extends Symbolic<infer T> ? T : { -readonly [K in keyof S]: Selected<S[K]> };
type Selection = Symbolic<unknown> | readonly Selection[] | { readonly [name: string]: Selection };

interface Clauses {
  readonly selection: Expression;
  readonly where: readonly Condition[];
  readonly groupBy: readonly Expression[];
  readonly having: readonly Condition[];
  readonly orderBy: readonly { readonly key: Expression; readonly sign: number }[];
  readonly options: QueryOptions;
}

/** A query never changes: each method gives a new one. */
export class Query<T> extends Answers<T> {
  private readonly clauses: Clauses;

  /** @internal */
  constructor(clauses: Clauses) {
    super((log) => answersOf(clauses, log) as Iterable<T>);
    this.clauses = clauses;
  }

  /** Adds conditions that must all hold. Their order does not matter. */
  where(...conditions: Conditions): Query<T> {
    return new Query({ ...this.clauses, where: [...this.clauses.where, ...conditions.map(conditionOf)] });
  }

  groupBy(...keys: Symbolic<unknown>[]): Query<T> {
    return new Query({ ...this.clauses, groupBy: [...this.clauses.groupBy, ...keys.map(termOf("groupBy"))] });
  }

  /** Adds conditions on the groups' keys and aggregates. */
  having(...conditions: Conditions): Query<T> {
    return new Query({ ...this.clauses, having: [...this.clauses.having, ...conditions.map(conditionOf)] });
  }

  /** A later key breaks the ties of an earlier one. What is nil or missing comes last. */
  orderBy(key: Symbolic<unknown>, direction: "ascending" | "descending" = "ascending"): Query<T> {
    if (direction !== "ascending" && direction !== "descending") {
      throw new SolverError(`orderBy takes "ascending" or "descending", not ${show(direction)}`);
    }
    const added = { key: termOf("orderBy")(key), sign: direction === "ascending" ? 1 : -1 };
    return new Query({ ...this.clauses, orderBy: [...this.clauses.orderBy, added] });
  }

  /** The `count` answers at the least finite distance, nearest first. `orderBy` breaks ties. */
  nearest(distance: Symbolic<number | bigint | undefined>, count = 1): Answers<T> {
    const key = termOf("nearest")(distance);
    const check = ([value]: Values): boolean => Number.isFinite(Number(numberOf(value)));
    const query = new Query<T>({ ...this.clauses, orderBy: [{ key, sign: 1 }, ...this.clauses.orderBy] });
    const finite = relate({ name: "finite", check }, [key]);
    return (finite.roots.some((root) => root.aggregate) ? query.having(finite) : query.where(finite)).limit(count);
  }

  with(options: QueryOptions): Query<T> {
    checkOptions("with", options, ["steps", "depth", "trace"]);
    return new Query({ ...this.clauses, options: { ...this.clauses.options, ...options } });
  }
}

/**
 * A query for a term, or an array or record of terms: one answer for each combination of the variables in them.
 *
 * @example
 * const age = variable("age", [20, 30, 70]);
 * select(age).where(age.lt(select(mean(age)))).all(); // [20, 30]
 */
export function select<const S extends Selection>(selection: S): Query<Selected<S>> {
  if (!holdsTerm(selection)) throw new SolverError(`select takes a term, or an array or record of terms`);
  return new Query({ selection: shapeOf(selection), where: [], groupBy: [], having: [], orderBy: [], options: {} });
}

function termOf(method: string): (term: unknown) => Expression {
  return (term) => {
    if (holdsTerm(term)) return expressionOf(term);
    throw new SolverError(`${method} takes a term, such as order.get("price"), not ${show(term)}`);
  };
}

function* answersOf(clauses: Clauses, log: Step[] | undefined): Generator<unknown> {
  const { selection, where, groupBy, having, orderBy, options } = clauses;
  const read = [selection, ...orderBy.map(({ key }) => key)];
  const aggregates = rootsOf([...read, ...having.flatMap(({ roots }) => roots)]).filter((root) => root.aggregate);
  const isGrouped = groupBy.length + aggregates.length + having.length > 0;
  // A subquery has one value, which is the same in every group.
  const subqueries = (expressions: readonly Expression[]): Root[] =>
    rootsOf(expressions).filter((root) => root.isSubquery);
  let roots = isGrouped ? inputsOf(groupBy, aggregates) : rootsOf(read);
  let rows: Iterable<Values> = solve({ condition: and(...where), wanted: roots }, options, log);
  if (isGrouped) {
    const tested = [...read, ...having.flatMap(({ reads }) => reads)];
    checkGrouped(tested, [...groupBy, ...subqueries(tested)]);
    const given = groupRows(rows, groupBy, aggregates);
    log?.push({ step: `group by ${groupBy.map(describe).join(", ") || "nothing"}`, rows: given.length });
    roots = [...roots, ...aggregates];
    const added = subqueries(read).filter((root) => !roots.includes(root));
    const problem = { condition: and(...having), wanted: [...roots, ...added], given: { roots, rows: given } };
    rows = having.length + added.length === 0 ? given : solve(problem, options, log);
    roots = problem.wanted;
  }
  if (orderBy.length > 0) {
    rows = sorted(rows, roots, orderBy);
    if (!isGrouped) rows = firstOfEach(rows, roots, rootsOf([selection]));
    rows = counted(rows, `order by ${orderBy.map(({ key }) => describe(key)).join(", ")}`, log);
  }
  const answer = readerOf(selection, roots);
  for (const row of counted(rows, "select", log)) yield answer(row);
}

function sorted(rows: Iterable<Values>, roots: readonly Root[], orderBy: Clauses["orderBy"]): Values[] {
  const readers = orderBy.map(({ key }) => readerOf(key, roots));
  const keyed = Array.from(rows, (row) => ({ row, keys: readers.map((read) => read(row) ?? null) }));
  keyed.sort((a, b) => {
    for (let i = 0; i < orderBy.length; i++) {
      const [x, y] = [a.keys[i], b.keys[i]];
      const sign = x === null || y === null ? Number(x === null) - Number(y === null) : order(x, y) * orderBy[i].sign;
      if (sign !== 0) return sign;
    }
    return 0;
  });
  return keyed.map(({ row }) => row);
}

/** Sorting by a variable that is not selected must not repeat answers. The selected roots come first in a row. */
function firstOfEach(rows: Iterable<Values>, roots: readonly Root[], selected: readonly Root[]): Iterable<Values> {
  return roots.length === selected.length ? rows : unique([rows], (row) => combinationOf(row, selected.length));
}
