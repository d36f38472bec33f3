import type { Plan, Relation } from "./goal.js";
import { keyOf, same } from "./identity.js";
import { isKnown } from "./term.js";

type Row = readonly unknown[];

/** Groups items by a key's value, keeping their order. An item whose key is `undefined` is left out. */
export function indexBy<T>(items: Iterable<T>, key: (item: T) => unknown): Map<string | number, T[]> {
  const index = new Map<string | number, T[]>();
  for (const item of items) {
    const value = key(item);
    if (value === undefined) continue;
    const slot = keyOf(value);
    const bucket = index.get(slot);
    if (bucket === undefined) index.set(slot, [item]);
    else bucket.push(item);
  }
  return index;
}

/** A relation that holds for these rows. Each column gets an index when a search first knows a value for it. */
export function facts(name: string, table: Iterable<Row>): Relation {
  const rows = [...table];
  const indexes: Map<string | number, Row[]>[] = [];
  const candidates = (args: Row): Row[] => {
    let fewest = rows;
    for (const [column, term] of args.entries()) {
      if (!isKnown(term)) continue;
      indexes[column] ??= indexBy(rows, (row) => row[column]);
      const bucket = indexes[column].get(keyOf(term)) ?? [];
      if (bucket.length < fewest.length) fewest = bucket;
    }
    return fewest;
  };
  return {
    name,
    check: (args) => candidates(args).some((row) => row.every((item, column) => same(item, args[column]))),
    plan: (args) => planOf(candidates(args)),
  };
}

export function planOf(rows: readonly Row[]): Plan {
  return { cost: rows.length, rows: () => rows };
}
