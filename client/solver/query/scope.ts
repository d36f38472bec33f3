import { Cost, type Definition, type Goal, holds, type Plan, type Relation, SolverError } from "../engine/goal.js";
import { fingerprint, keyOf, same } from "../engine/identity.js";
import { Variable } from "../engine/term.js";
import { isIterable, Row, type Rows, type Source, sourceOf } from "./domain.js";
import { type Domain, describe, isReady, propertyOf, type Root, readerOf, rootsOf } from "./expression.js";

/** What one evaluation of a query holds: its open domains, the indexes that it builds, and its rules. */
export class Run {
  readonly sources = new Map<Rows, Source>();
  readonly definitions = new Map<unknown, Definition>();
  /** The text of goals that have no relation to name them. */
  readonly labels = new Map<Goal, string>();
  /** The goals that hold variables to their domains. */
  readonly ranges = new Set<Goal>();
  /** Each throws, once the search has ended, if what it watched was a mistake. */
  readonly watchers: { conclude(): void }[] = [];
  private rowsRead = 0;

  source(domain: Rows): Source {
    if (!this.sources.has(domain)) this.sources.set(domain, domain.open());
    return this.sources.get(domain) as Source;
  }

  /** A plan that binds `variable` to each of the rows. */
  binding(variable: unknown, rows: Iterable<Row>, cost: number, method: string): Plan {
    return { cost, method, against: [variable], rows: () => this.read(rows) };
  }

  /**
   * Plans for the rows whose field has one of some values. With no lasting index the first look is a scan. An index is
   * built once the run has read as many rows as building it would, so it at most doubles the work and a join is linear.
   */
  lookup(source: Source, keys: readonly unknown[]): (variable: unknown, wanted: unknown[]) => Plan | undefined {
    const read = (row: Row): unknown => keys.reduce(propertyOf, row.value);
    let index = source.index?.(keys);
    const method = index ? "index" : "hash join";
    return (variable, wanted) => {
      if (index === undefined && source.size < Cost.partial && this.rowsRead >= source.size) {
        index = hashIndex(source.rows, read);
      }
      if (index !== undefined) {
        const rows = wanted.length === 1 ? index(wanted[0]) : wanted.flatMap(index);
        return this.binding(variable, rows, rows.length, method);
      }
      if (wanted.length !== 1 || source.size >= Cost.partial) return undefined;
      const matching = this.filter(source.rows, (row) => same(read(row), wanted[0]));
      return this.binding(variable, matching, source.size / 2, "scan");
    };
  }

  private *filter(rows: Iterable<Row>, keep: (row: Row) => boolean): Generator<Row> {
    for (const row of rows) {
      if (keep(row)) yield row;
      else this.rowsRead++;
    }
  }

  private *read(rows: Iterable<Row>): Generator<[Row]> {
    for (const row of rows) {
      this.rowsRead++;
      yield [row];
    }
  }
}

/** A key with one row holds it bare. Most keys of a join do, and an array for each would keep the collector busy. */
function hashIndex(rows: Iterable<Row>, read: (row: Row) => unknown): (value: unknown) => readonly Row[] {
  const buckets = new Map<string | number, Row | Row[]>();
  for (const row of rows) {
    const key = keyOf(read(row));
    const bucket = buckets.get(key);
    if (Array.isArray(bucket)) bucket.push(row);
    else buckets.set(key, bucket ? [bucket, row] : row);
  }
  return (value) => {
    const bucket = value === undefined ? undefined : buckets.get(keyOf(value));
    return bucket instanceof Row ? [bucket] : (bucket ?? []);
  };
}

/** The engine's variable for each root. A root that two quantifiers bind is two variables. */
export class Scope {
  constructor(
    readonly run: Run,
    private readonly variables: ReadonlyMap<Root, Variable> = new Map(),
  ) {}

  with(roots: readonly Root[]): Scope {
    const added = roots.map((root) => [root, new Variable(root.name)] as const);
    return new Scope(this.run, new Map([...this.variables, ...added]));
  }

  of(roots: readonly Root[]): Variable[] {
    return roots.map((root) => this.variables.get(root) as Variable);
  }

  holds(relation: Relation, roots: readonly Root[]): Goal {
    return holds(relation, ...this.of(roots));
  }

  /** Goals that give these variables the rows of their domains. Only a domain's own rows are ever bound, so all pass. */
  ranges(roots: readonly Root[]): Goal[] {
    const goals = roots.flatMap((root) => {
      if (root.aggregate) throw new SolverError(`${root.name} is an aggregate: test it with having, not where`);
      const { domain } = root;
      if (domain === undefined) return [];
      return domain.kind === "rows" ? this.scan(root, this.run.source(domain)) : this.elements(root, domain);
    });
    for (const goal of goals) this.run.ranges.add(goal);
    return goals;
  }

  private scan(root: Root, source: Source): Goal {
    const plan: Relation["plan"] = ([variable]) => this.run.binding(variable, source.rows, source.size, "scan");
    return this.holds({ name: root.name, check: () => true, plan }, [root]);
  }

  private elements(root: Root, { of }: Domain & { kind: "elements" }): Goal {
    const roots = [root, ...rootsOf([of])];
    const read = readerOf(of, roots);
    const plan: Relation["plan"] = (values) => {
      const collection = read(values);
      if (!isReady(collection)) return undefined;
      const { rows, size } = sourceOf(isIterable(collection) ? collection : []);
      return this.run.binding(values[0], rows, size, "elements");
    };
    const inputs = roots.map((_, place) => place).slice(1);
    return this.holds({ name: `${root.name} in ${describe(of)}`, inputs, check: () => true, plan }, roots);
  }
}

/** Equal for two lists of roots' values exactly when their first `count` are the same rows and values. */
export function combinationOf(values: readonly unknown[], count: number = values.length): string | number {
  if (count === 1) return values[0] instanceof Row ? values[0].id : keyOf(values[0]);
  let key = "";
  for (const value of values.slice(0, count)) key += value instanceof Row ? `${value.id};` : fingerprint(value);
  return key;
}
