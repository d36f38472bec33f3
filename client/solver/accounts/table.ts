import { fingerprint, keyOf } from "../engine/identity.js";
import type { Row } from "../query/domain.js";
import { propertyOf } from "../query/expression.js";
import type { AccountNode } from "./node.js";

export type AccountRow = Row<AccountNode<unknown>>;

const NONE: readonly AccountRow[] = [];

/** The place of the first row at or after an address. */
function placeOf(rows: readonly AccountRow[], address: string): number {
  let [low, high] = [0, rows.length];
  if (high > 0 && rows[high - 1].value.address < address) return high;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle].value.address < address) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Rows stay sorted by address, so that answers do not depend on the diffs that led to a state. */
function replace(rows: AccountRow[], before: AccountRow | undefined, after: AccountRow | undefined): void {
  const place = placeOf(rows, ((before ?? after) as AccountRow).value.address);
  if (after === undefined) rows.splice(place, 1);
  else if (before !== undefined || place === rows.length) rows[place] = after;
  else rows.splice(place, 0, after);
}

/** Rows by any number of values each. */
export class Index {
  private readonly buckets = new Map<string | number, AccountRow[]>();

  constructor(
    private readonly valuesOf: (node: AccountNode<unknown>) => unknown[],
    rows: readonly AccountRow[],
  ) {
    for (const row of rows) this.replace(undefined, row);
  }

  get(value: unknown): readonly AccountRow[] {
    return this.buckets.get(keyOf(value)) ?? NONE;
  }

  replace(before: AccountRow | undefined, after: AccountRow | undefined): void {
    const [old, fresh] = [this.keysOf(before), this.keysOf(after)];
    for (const key of old) {
      const bucket = this.buckets.get(key) as AccountRow[];
      replace(bucket, before, fresh.delete(key) ? after : undefined);
      if (bucket.length === 0) this.buckets.delete(key);
    }
    for (const key of fresh) {
      const bucket = this.buckets.get(key);
      if (bucket) replace(bucket, undefined, after);
      else this.buckets.set(key, [after as AccountRow]);
    }
  }

  private keysOf(row: AccountRow | undefined): Set<string | number> {
    const values = row ? this.valuesOf(row.value) : [];
    return new Set(values.filter((value) => value !== undefined).map(keyOf));
  }
}

/** The accounts of one group, or all of them, with their indexes. */
export class Table {
  readonly rows: AccountRow[] = [];
  /** How many changes it has seen. */
  version = 0;
  private readonly indexes = new Map<string, Index>();

  replace(before: AccountRow | undefined, after: AccountRow | undefined): void {
    this.version++;
    replace(this.rows, before, after);
    for (const index of this.indexes.values()) index.replace(before, after);
  }

  /** The index with this name, built now if there is none. */
  index(name: string, valuesOf: (node: AccountNode<unknown>) => unknown[]): Index {
    if (!this.indexes.has(name)) this.indexes.set(name, new Index(valuesOf, this.rows));
    return this.indexes.get(name) as Index;
  }

  addFieldIndex(keys: readonly unknown[]): void {
    this.index(fingerprint(keys), (node) => [keys.reduce(propertyOf, node)]);
  }

  fieldIndex(keys: readonly unknown[]): Index | undefined {
    return this.indexes.get(fingerprint(keys));
  }

  dropFieldIndex(keys: readonly unknown[]): void {
    this.indexes.delete(fingerprint(keys));
  }
}
