import { Cost } from "../engine/goal.js";

/** One member of a domain. Two rows differ even when their values are equal. */
export class Row<T = unknown> {
  constructor(
    readonly value: T,
    readonly id: number,
  ) {}
}

/** The rows of a domain, for the length of one run. */
export interface Source {
  /** `Cost.partial` until the end of an iterable of unknown length is reached. */
  readonly size: number;
  readonly rows: Iterable<Row>;
  /** A lasting index on the field at these keys. */
  index?(keys: readonly unknown[]): ((value: unknown) => readonly Row[]) | undefined;
  /** Throws if the rows have changed since the run began. */
  checkUnchanged?(): void;
}

/** A domain that depends on no variable. */
export interface Rows {
  readonly kind: "rows";
  open(): Source;
}

/** An iterable that brings a domain of its own, with indexes. */
export const DOMAIN: unique symbol = Symbol("domain");

export function isIterable(item: unknown): item is Iterable<unknown> {
  return typeof item === "object" && item !== null && Symbol.iterator in item;
}

export function isIterator(item: unknown): item is IterableIterator<unknown> {
  return isIterable(item) && "next" in item && typeof item.next === "function";
}

/** A collection is read afresh on each run. An iterator can be read only once, so its rows are kept. */
export function domainOf(items: Iterable<unknown>): Rows {
  if (DOMAIN in items) return items[DOMAIN] as Rows;
  const kept = isIterator(items) ? new LazySource(items) : undefined;
  return { kind: "rows", open: () => kept ?? (isSized(items) ? sourceOf(items) : new LazySource(items)) };
}

function isSized(items: Iterable<unknown>): boolean {
  return Array.isArray(items) || items instanceof Set || items instanceof Map;
}

export function sourceOf(items: Iterable<unknown>): Source {
  const rows = Array.from(items, (item, id) => new Row(item, id));
  return { size: rows.length, rows };
}

/** Reads no further than the search does, so the iterable may be endless. */
class LazySource implements Source {
  size: number = Cost.partial;
  readonly rows: Iterable<Row> = { [Symbol.iterator]: () => this.read() };
  private readonly seen: Row[] = [];
  private readonly iterator: Iterator<unknown>;

  constructor(items: Iterable<unknown>) {
    this.iterator = items[Symbol.iterator]();
  }

  private *read(): Generator<Row> {
    for (let id = 0; id < this.size; id++) {
      if (id === this.seen.length) {
        const next = this.iterator.next();
        if (next.done) this.size = id;
        else this.seen.push(new Row(next.value, id));
      }
      if (id < this.size) yield this.seen[id];
    }
  }
}
