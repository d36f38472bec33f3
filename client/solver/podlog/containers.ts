/*
 * How to find the unknown arguments of a container relation. These only propose rows: the relation's check decides.
 */
import { isEmpty } from "../../podlog/empty.js";
import { Cost, isKnown } from "../engine/index.js";
import { changed, type Entry, entriesIn, looseKey } from "./entries.js";

type Args = readonly unknown[];

/** Whole rows, in which `undefined` keeps the argument. */
export interface Candidates {
  readonly cost: number;
  /** As a plan's. */
  readonly guess?: string;
  rows(): Iterable<Args>;
}

export type Generate = (args: Args) => Candidates | undefined;

function one(row: Args): Candidates {
  return { cost: 1, rows: () => [row] };
}

/** A row for each entry that the key may be the key of. */
function eachEntry(
  container: unknown,
  key: unknown,
  row: (entry: Entry) => Args,
  keep?: (entry: Entry) => boolean,
): Candidates {
  const entries = entriesIn(container) ?? new Map<string, Entry>();
  const only = isKnown(key) ? entries.get(looseKey(key)) : undefined;
  return {
    cost: isKnown(key) ? 1 : entries.size,
    *rows() {
      for (const entry of isKnown(key) ? (only ? [only] : []) : entries.values())
        if (!keep || keep(entry)) yield row(entry);
    },
  };
}

function lackedBy(container: unknown): ((entry: Entry) => boolean) | undefined {
  return isKnown(container) ? ([key]) => !entriesIn(container)?.has(looseKey(key)) : undefined;
}

export const entry: Generate = ([container, key]) =>
  isKnown(container) ? eachEntry(container, key, (found) => [undefined, ...found]) : undefined;

export const key: Generate = ([container, sought]) =>
  isKnown(container) ? eachEntry(container, sought, ([found]) => [undefined, found]) : undefined;

export const element: Generate = ([container]) => {
  if (!isKnown(container)) return undefined;
  const entries = entriesIn(container) ?? new Map<string, Entry>();
  return { cost: entries.size, rows: () => Array.from(entries.values(), ([, item]) => [undefined, item]) };
};

export const insert: Generate = ([updated, old, name, value]) => {
  if (isKnown(updated)) {
    const row = (found: Entry): Args => [undefined, isKnown(old) ? old : changed(updated, found[0]), ...found];
    return eachEntry(updated, name, row, lackedBy(old));
  }
  if (![old, name, value].every(isKnown)) return undefined;
  const fits =
    !isEmpty(old) || (Array.isArray(old) && name === 0) || (old instanceof Set && looseKey(name) === looseKey(value));
  return one([changed(fits ? old : {}, name, [name, value])]);
};

export const setInsert: Generate = ([updated, old, item]) => {
  if (isKnown(updated)) return withoutLast(insert([updated, old, item, item]));
  return insert([updated, isKnown(old) && isEmpty(old) ? new Set() : old, item, item]);
};

export const update: Generate = ([updated, old, name, value]) => {
  if (!isKnown(updated))
    return [old, name, value].every(isKnown) ? one([changed(old, name, [name, value])]) : undefined;
  const found = eachEntry(updated, name, (each) => [undefined, updated, ...each]);
  return isKnown(old)
    ? found
    : { ...found, cost: Cost.lastResort, guess: "the old value under the key was taken to be the new one" };
};

export const remove: Generate = ([updated, old, name]) => {
  if (isKnown(old)) {
    const row = ([found]: Entry): Args => [isKnown(updated) ? updated : changed(old, found), undefined, found];
    return eachEntry(old, name, row, lackedBy(updated));
  }
  if (!isKnown(updated) || !isKnown(name)) return undefined;
  const like = isEmpty(updated) ? new Set() : updated;
  const isCertain = updated instanceof Set && updated.size > 0;
  const found = one([undefined, changed(like, name, [name, name])]);
  return isCertain ? found : { ...found, cost: Cost.lastResort, guess: "the deleted value was taken to be its key" };
};

function withoutLast(candidates: Candidates | undefined): Candidates | undefined {
  return (
    candidates && {
      cost: candidates.cost,
      *rows() {
        for (const row of candidates.rows()) yield row.slice(0, -1);
      },
    }
  );
}
