import { checkOptions } from "../../../host/options.js";
import { isRecord } from "../../../host/value/types.js";
import { SolverError } from "../engine/goal.js";
import { numberOf } from "../engine/kinds.js";
import { mean, stdDev } from "../query/aggregate.js";
import { sourceOf } from "../query/domain.js";
import { type Root, readerOf, rootsOf, Symbolic } from "../query/expression.js";
import { select } from "../query/query.js";
import { show } from "../query/show.js";
import { type Term, variable } from "../query/term.js";

type Numeric = Symbolic<number | bigint | null | undefined>;

export interface MatchOptions {
  /** Whether a control may match several subjects. Unless it may, the earlier subject gets it. */
  readonly replacement?: boolean;
  /** The most controls for each subject: 1 unless given. */
  readonly count?: number;
  /** The greatest distance that is a match. */
  readonly within?: number;
}

export interface Matches<S, C> {
  /** In the order of the subjects, and for each the nearest first. Of two equally near controls, the earlier is taken. */
  readonly pairs: { subject: S; control: C; distance: number }[];
  /** The subjects with no control left at a finite distance. */
  readonly unmatched: S[];
}

/**
 * The nearest control for each subject. It measures every pair.
 *
 * @example
 * const { pairs } = matchNearest([30, 41], [29, 44, 60], (a, b) => distances.manhattan([a], [b]));
 * pairs.map(({ control }) => control); // [29, 44]
 */
export function matchNearest<S, C>(
  subjects: Iterable<S>,
  controls: Iterable<C>,
  distance: (subject: Term<S>, control: Term<C>) => Numeric,
  options: MatchOptions = {},
): Matches<S, C> {
  checkOptions("matchNearest", options, ["replacement", "count", "within"]);
  const { replacement = false, count = 1, within = Number.MAX_VALUE } = options;
  if (typeof replacement !== "boolean") throw new SolverError(`replacement is true or false, not ${show(replacement)}`);
  if (!(Number.isSafeInteger(count) && count > 0)) throw new SolverError(`count must be 1 or more, not ${show(count)}`);
  if (!(typeof within === "number" && within >= 0))
    throw new SolverError(`within must be from 0 up, not ${show(within)}`);
  const terms = [variable<S>("subject", []), variable<C>("control", [])] as const;
  const roots = terms.map(({ expression }) => expression as Root);
  const term = distance(...terms);
  if (!(term instanceof Symbolic) || rootsOf([term.expression]).some((root) => !roots.includes(root))) {
    throw new SolverError("matchNearest takes a function that makes a term of its subject and its control alone");
  }
  const read = readerOf(term.expression, roots);
  const open = new Set(sourceOf(controls).rows);
  const matches: Matches<S, C> = { pairs: [], unmatched: [] };
  for (const subject of sourceOf(subjects).rows) {
    const nearest: { control: typeof subject; gap: number }[] = [];
    for (const control of open) {
      const found = read([subject, control]);
      if ((found ?? null) === null) continue;
      if (numberOf(found) === undefined)
        throw new SolverError(`a distance must be a number, not ${show(found)}`, "kind-mismatch");
      const gap = Number(numberOf(found));
      if (!Number.isFinite(gap) || gap > within) continue;
      nearest.splice(nearest.findLastIndex((other) => other.gap <= gap) + 1, 0, { control, gap });
      if (nearest.length > count) nearest.pop();
    }
    if (nearest.length === 0) matches.unmatched.push(subject.value as S);
    for (const { control, gap } of nearest) {
      matches.pairs.push({ subject: subject.value as S, control: control.value as C, distance: gap });
      if (!replacement) open.delete(control);
    }
  }
  return matches;
}

interface Difference {
  /** The two means. */
  readonly subjects: number;
  readonly controls: number;
  /** Their gap, as a percentage of the controls' mean. Where that is 0, it is 100 times the gap. */
  readonly relative: number;
  /** The subjects' less the controls', in pooled standard deviations. Undefined unless both sides have two values. */
  readonly standardized: number | undefined;
}

/**
 * How well two sides are balanced in some features, and the `average` of the relative differences.
 *
 * @example
 * compareMeans([{ age: 30 }], [{ age: 40 }], (person) => ({ age: person.get("age") })).average; // 25
 */
export function compareMeans<T, K extends string>(
  subjects: Iterable<T>,
  controls: Iterable<T>,
  features: (member: Term<T>) => Readonly<Record<K, Numeric>>,
): { features: Record<K, Difference>; average: number } {
  const [left, right] = Object.entries({ subjects, controls }).map(([side, members]) => {
    const terms = features(variable(side, members));
    if (!isRecord(terms) || Object.keys(terms).length === 0) {
      throw new SolverError('compareMeans takes a function that gives named terms, as in { age: member.get("age") }');
    }
    return Object.entries<Numeric>(terms).map(([name, term]) => {
      const [centre, spread] = select([mean(term), stdDev(term)]).one();
      if (centre === undefined) throw new SolverError(`none of the ${side} has the feature ${show(name)}`);
      return { name, centre, variance: (spread ?? Number.NaN) ** 2 };
    });
  });
  const differences = left.map(({ name, centre, variance }, i): [string, Difference] => {
    const gap = centre - right[i].centre;
    const pooled = Math.sqrt((variance + right[i].variance) / 2);
    const standardized = Number.isNaN(pooled) ? undefined : gap && gap / pooled;
    const relative = 100 * Math.abs(gap / (right[i].centre || 1));
    return [name, { subjects: centre, controls: right[i].centre, relative, standardized }];
  });
  const average = differences.reduce((sum, [, { relative }]) => sum + relative, 0) / differences.length;
  return { features: Object.fromEntries(differences) as Record<K, Difference>, average };
}
