/*
 * Where a container comes from when no statement computes it. The last arguments of these relations are pairs of a key
 * that the text reads from the container and what it reads there. They select by index, and are never bound here.
 */
import type { Value } from "../../../host/value/types.js";
import { indexed } from "../../podlog/link/literals.js";
import type { SignedRecord } from "../../signed-record.js";
import type { Plan } from "../engine/goal.js";
import { same } from "../engine/identity.js";
import { Cost, isKnown, keyOf, type Relation } from "../engine/index.js";
import { OpenList } from "../engine/term.js";
import { type Entry, entriesIn, looseKey } from "./entries.js";
import type { Decide } from "./natives.js";
import { slotsOf } from "./shapes.js";
import { Shelf, type Sources } from "./sources.js";

export const ORIGIN = "a container";

/** After recursion, which may still compute the container. */
const LATE = 10 * Cost.recursion;
const LATER = Cost.recursion;

function pairs(args: readonly unknown[]): Entry[] {
  return Array.from({ length: args.length / 2 }, (_, i) => [args[2 * i], args[2 * i + 1]]);
}

/** (value, key, signature, ...pairs) */
export function signedBy(sources: Sources, sandbox: Decide): Relation {
  const { records, bySigner, byValue } = sources;
  return {
    name: "SignedBy",
    check: (args) => sandbox(args.slice(0, 3)),
    plan([value, key, signature, ...rest]) {
      if ([value, key, signature].every(isKnown))
        return { cost: 1, rows: () => (sandbox([value, key, signature]) ? [[]] : []) };
      let found: readonly SignedRecord[] = isKnown(key) ? (bySigner.get(keyOf(key)) ?? []) : records.items;
      found = isKnown(value) ? (byValue.get(keyOf(value)) ?? []) : records.narrow(found, pairs(rest));
      return {
        cost: found.length,
        *rows() {
          for (const record of found) yield [record.value, record.key, record.signature];
        },
      };
    },
  };
}

export interface Origin {
  /** A request's variable asks what there is, so it is made up only when nothing has the key. */
  readonly isAsked: boolean;
  /** It is a field of another container, so it comes with that one or is made up. */
  readonly isInner: boolean;
  /** Some container update may give it. */
  readonly isComputed: boolean;
}

const NOTHING = new Shelf([]);

/** (container, ...pairs), of which the first is sure to be read: a record, an account's state, or a made-up value. */
export function origin(sources: Sources, { isAsked, isInner, isComputed }: Origin): Relation {
  return {
    name: ORIGIN,
    inputs: [0],
    check: () => true,
    plan([container, ...rest]) {
      if (isKnown(container)) return { cost: 0, rows: () => [[]] };
      const shelf: Shelf<{ value: Value }> = isInner ? NOTHING : sources.containers;
      if (container instanceof OpenList) return completions(container, shelf, isAsked);
      const entries = pairs(rest);
      const [[key, value]] = entries;
      const holders = isKnown(key) ? shelf.holding(key) : shelf.items;
      const found = shelf.narrow(holders, entries);
      const invents = isKnown(value) && !(isAsked && holders.length > 0);
      if (holders.length === 0 && !invents) return undefined;
      // The more that is still unknown, the likelier it is that another container should go first and give it.
      const doubts = (invents ? 1 + rest.filter((term) => !isKnown(term)).length : 0) + Number(isComputed);
      // With nothing to find, a made-up container waits for the entries that bounds may give.
      const isHasty = invents && found.length === 0 && !rest.every(isKnown);
      return {
        cost: LATE + LATER * Math.min(doubts, 100) + (isHasty ? Cost.bounds : found.length),
        guess: invents ? "beside the records and accounts, only a container of the known entries was tried" : undefined,
        *rows() {
          for (const each of found) yield [each.value];
          if (invents) yield [invent(entries)];
        },
      };
    },
  };
}

/** The records and states that fit a container with gaps, and then the container as it is, for other goals to fill. */
function completions(container: OpenList, shelf: Shelf<{ value: Value }>, isAsked: boolean): Plan {
  const entries = slotsOf(container) as Entry[];
  const fits = ({ value }: { value: Value }): boolean => {
    const held = entriesIn(value);
    const has = ([key, item]: Entry): boolean => {
      const entry = held?.get(looseKey(key));
      return entry !== undefined && (!isKnown(item) || same(entry[1], item));
    };
    return held?.size === entries.length && entries.every(has);
  };
  const found = shelf.narrow(shelf.holding(entries[0][0]), entries).filter(fits);
  const rows = [...found.map(({ value }) => [value]), ...(isAsked && found.length > 0 ? [] : [[]])];
  return { cost: LATE + rows.length, rows: () => rows };
}

/** The container of the known values. A key that nothing gives, as in version 1's `SELF[?one]`, gets a name. */
function invent(entries: readonly Entry[]): Value {
  const names = new Map<unknown, string>();
  const made = new Map<unknown, [Value, Value]>();
  for (const [key, value] of entries) {
    if (!isKnown(value)) continue;
    if (!isKnown(key) && !names.has(key)) names.set(key, `_${names.size + 1}`);
    const name = names.get(key) ?? key;
    made.set(looseKey(name), [name as Value, value as Value]);
  }
  return indexed([...made.values()]);
}
