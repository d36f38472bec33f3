/*
 * What goals that still wait say about the integers they wait for. With x > 0, y > 3 and x + y = 6, the sum gives
 * x ≤ 2 and y ≤ 5, so x is 1 or 2. Each goal narrows the ranges of its terms in turn, until none changes.
 */
import { MAX_INTEGER } from "../../../host/value/types.js";
import { integerOf } from "./kinds.js";
import { Unknown } from "./term.js";

/** Both ends are included. */
export type Range = readonly [low: bigint, high: bigint];

export const EVERY: Range = [-MAX_INTEGER, MAX_INTEGER];

export interface Bound {
  readonly terms: readonly unknown[];
  /** It holds for integers only, so it rules out other values of its unknowns too. */
  readonly integral?: boolean;
  /** It may hold for floats too, but its user asks only for the integers. */
  readonly asksIntegers?: boolean;
  /** For each term, a range that holds all its values, given such a range for each. */
  narrow(ranges: readonly Range[]): readonly Range[];
}

/** x < y and y < x would narrow each other for ever. */
const MAX_ROUNDS = 32;

/** The range of each unknown, or the first bound that leaves one of its terms no integer. */
export function rangesOf(bounds: readonly Bound[]): Map<Unknown, Range> | Bound {
  const ranges = new Map<Unknown, Range>();
  const usable = bounds.filter(({ terms }) =>
    terms.every((term) => term instanceof Unknown || integerOf(term) !== undefined),
  );
  const rangeOf = (term: unknown): Range =>
    term instanceof Unknown ? (ranges.get(term) ?? EVERY) : [BigInt(term as number), BigInt(term as number)];
  for (let round = 0, changed = true; changed && round < MAX_ROUNDS; round++) {
    changed = false;
    for (const bound of usable) {
      for (const [i, [from, to]] of bound.narrow(bound.terms.map(rangeOf)).entries()) {
        const term = bound.terms[i];
        const [low, high] = rangeOf(term);
        if (from <= low && to >= high) continue;
        const range: Range = [greatest(low, from), least(high, to)];
        if (range[0] > range[1]) return bound;
        ranges.set(term as Unknown, range);
        changed = true;
      }
    }
    // A chain of goals is followed in one round, whichever way it is written.
    usable.reverse();
  }
  return ranges;
}

/** A longer collection would cost more to read at each step than its bound saves. */
const MAX_AMONG = 256;

/** The bound on a member of an array or a set, if that holds integers only. */
export function among(term: unknown, items: unknown): Bound | undefined {
  const size = Array.isArray(items) ? items.length : items instanceof Set ? items.size : 0;
  const integers = size > MAX_AMONG || size === 0 ? [undefined] : Array.from(items as Iterable<unknown>, integerOf);
  if (!integers.every((integer) => integer !== undefined)) return undefined;
  const range: Range = [least(...integers), greatest(...integers)];
  return { terms: [term], integral: true, narrow: () => [range] };
}

export function least(...integers: bigint[]): bigint {
  return integers.reduce((a, b) => (b - a < 0n ? b : a));
}

export function greatest(...integers: bigint[]): bigint {
  return integers.reduce((a, b) => (b - a > 0n ? b : a));
}
