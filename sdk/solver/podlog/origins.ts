/*
 * Where a container comes from when no statement computes it. The last arguments of these relations are pairs of a key
 * that the text reads from the container and what it reads there. They select by index, and are never bound here.
 */
import type { Value } from "../../../host/value/types.js";
import { indexed } from "../../podlog/link/literals.js";
import { Cost, isKnown, keyOf, type Relation } from "../engine/index.js";
import { Unknown } from "../engine/term.js";
import { type Entry, looseKey } from "./entries.js";
import type { Decide } from "./natives.js";
import type { SignedRecord, Sources } from "./sources.js";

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
  /** Some container update may give it. */
  readonly isComputed: boolean;
}

/** (container, ...pairs), of which the first is sure to be read: a record, an account's state, or a made-up value. */
export function origin(sources: Sources, { isAsked, isComputed }: Origin): Relation {
  return {
    name: ORIGIN,
    inputs: [0],
    check: () => true,
    plan([container, ...rest]) {
      if (!(container instanceof Unknown)) return { cost: 0, rows: () => [[]] };
      const entries = pairs(rest);
      const [[key]] = entries;
      const shelf = sources.containers;
      const holders = isKnown(key) ? shelf.holding(key) : shelf.items;
      const found = shelf.narrow(holders, entries);
      const known = entries.filter((entry) => entry.every(isKnown));
      const invents = known[0] === entries[0] && !(isAsked && holders.length > 0);
      if (holders.length === 0 && !invents) return undefined;
      const doubts = (invents ? 1 + entries.length - known.length : 0) + (isComputed ? 1 : 0);
      return {
        cost: LATE + LATER * Math.min(doubts, 100) + found.length,
        *rows() {
          for (const { value } of found) yield [value];
          if (invents)
            yield [
              indexed([...new Map(known.map((entry) => [looseKey(entry[0]), entry])).values()] as [Value, Value][]),
            ];
        },
      };
    },
  };
}
