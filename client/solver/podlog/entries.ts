import type { Value } from "../../../host/value/types.js";
import { isEmpty, normalForm } from "../../podlog/empty.js";
import { keyOf } from "../engine/index.js";
import { entriesOf } from "../engine/kinds.js";

export type Entry = readonly [key: unknown, value: unknown];
export type Entries = ReadonlyMap<string | number, Entry>;

/** A key for a `Map`, equal for the values that Podlog's `Equal` takes for one. */
export function looseKey(value: unknown): string | number {
  return keyOf(normalForm(value as Value) ?? value);
}

export function looselySame(a: unknown, b: unknown): boolean {
  return a === b || looseKey(a) === looseKey(b);
}

const indexes = new WeakMap<object, Entries | undefined>();

/** A container's entries by `looseKey`: an array maps indices to elements, and a set maps each element to itself. */
export function entriesIn(container: unknown): Entries | undefined {
  if (typeof container !== "object" || container === null) return undefined;
  if (!indexes.has(container)) {
    const listed = list(container);
    indexes.set(container, listed && new Map(listed.map((entry) => [looseKey(entry[0]), entry])));
  }
  return indexes.get(container);
}

function list(container: object): Entry[] | undefined {
  if (Array.isArray(container)) return container.map((item, index) => [index, item]);
  if (container instanceof Set) return Array.from(container, (item) => [item, item]);
  return isEmpty(container) ? [] : entriesOf(container);
}

/** A container of the same kind as `like`, without the entry for `key` and with `added`. */
export function changed(like: unknown, key: unknown, ...added: Entry[]): unknown {
  const entries = new Map(entriesIn(like));
  if (added.length === 0) entries.delete(looseKey(key));
  for (const entry of added) entries.set(looseKey(key), entry);
  const listed = [...entries.values()];
  if (Array.isArray(like)) return listed.map(([, item]) => item);
  if (like instanceof Set) return new Set(listed.map(([element]) => element));
  return listed.every(([name]) => typeof name === "string") ? Object.fromEntries(listed) : new Map(listed);
}
