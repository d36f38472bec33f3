/*
 * A comparison fails on a row whose value is of the wrong kind, because data from strangers may hold anything. When no
 * row has the right kind, the query itself is wrong, and an empty answer would hide that.
 */
import { Float } from "../../../host/value/types.js";
import { Cost, SolverError } from "../engine/goal.js";
import { integerOf, isInstant, kindOf, numberOf } from "../engine/kinds.js";
import { type Expression, pathOf, propertyOf } from "./expression.js";
import type { Run } from "./scope.js";
import { show } from "./show.js";

/** Whether values of these two kinds can ever compare as true; `undefined` when the pair tells nothing. */
export type Fits = (a: unknown, b: unknown) => boolean | undefined;

const isNumber = (value: unknown): boolean => numberOf(value) !== undefined;

export const texts: Fits = (a, b) => typeof a === "string" && typeof b === "string";

export const ordered: Fits = (a, b) => texts(a, b) || [isNumber, isInstant].some((is) => is(a) && is(b));

export const equatable: Fits = (a, b) => {
  if (texts(a, b) || kindOf(a) === kindOf(b)) return true;
  // JavaScript writes 0.5 and 2 alike, so only a float that is marked as one is a mistake beside an integer.
  return isNumber(a) && isNumber(b) && !(a instanceof Float || b instanceof Float) ? undefined : false;
};

const ADVICE: [applies: (pair: readonly unknown[]) => boolean, advice: string][] = [
  [(pair) => pair.some(isInstant), "; write a time as a Date"],
  [(pair) => pair.every(isNumber), "; write a whole float as float(n), or compare with lte and gte"],
  [([a, b]) => kindOf(a) === kindOf(b), ", since it does not take that kind"],
];

/** How many rows to read, in turn, while none fits. The last are read only when some row was of the wrong kind. */
const SAMPLES = [16, 1000, Number.POSITIVE_INFINITY];

/** What one comparison has met in one run. */
export class Mismatch {
  /** Once it is set, there is nothing more to watch for. */
  isCleared = false;
  private example: readonly [unknown, unknown] | undefined;

  constructor(
    private readonly name: string,
    private readonly fits: Fits,
  ) {}

  see(a: unknown, b: unknown): void {
    if ((a ?? null) === null || (b ?? null) === null) return;
    const fits = this.fits(a, b);
    this.isCleared ||= fits === true;
    if (fits === false) this.example ??= [a, b];
  }

  /** Judges it before the search, from whole domains, so that neither an index nor the order of conditions matters. */
  foresee(left: Sample, right: Sample): void {
    for (const rows of SAMPLES) {
      if (this.isCleared || (!Number.isFinite(rows) && !this.example)) break;
      const others = right(rows);
      for (const a of left(rows)) for (const b of others) this.see(a, b);
    }
    this.conclude();
    this.isCleared = true;
  }

  conclude(): void {
    if (this.isCleared || !this.example) return;
    const [a, b] = this.example.map((value) => `${kindOf(value)} (${show(value)})`);
    const advice = ADVICE.find(([applies]) => applies(this.example as readonly unknown[]))?.[1] ?? "";
    throw new SolverError(`${this.name} compares ${a} with ${b}, which can never match${advice}`, "kind-mismatch");
  }
}

/** One value of each kind among the first rows. */
export type Sample = (rows: number) => unknown[];

export function sampleOf<T>(items: Iterable<T>, read: (item: T) => unknown = (item) => item): Sample {
  return (rows) => {
    const kinds = new Map<string, unknown>();
    let left = rows;
    for (const item of items) {
      const value = read(item);
      const kind = value instanceof Float && integerOf(value.value) !== undefined ? "whole" : kindOf(value);
      if (!kinds.has(kind)) kinds.set(kind, value);
      if (--left === 0) break;
    }
    return [...kinds.values()];
  };
}

/** For a constant, or a field of a variable whose rows are all at hand. Reading those runs no callback. */
export function sampleFor(side: Expression, run: Run): Sample | undefined {
  if (side.kind === "constant") return sampleOf([side.value]);
  const path = pathOf(side);
  const source = path?.root.domain?.kind === "rows" ? run.source(path.root.domain) : undefined;
  if (!path || !source || source.size >= Cost.partial) return undefined;
  return sampleOf(source.rows, ({ value }) => path.keys.reduce(propertyOf, value));
}

/** The value of a constant, or of a field in the first row of an array. In most queries it settles the matter. */
export function firstOf(side: Expression, run: Run): unknown {
  if (side.kind === "constant") return side.value;
  if (side.kind === "field") return propertyOf(firstOf(side.inputs[0], run), side.key);
  const rows = side.kind === "root" && side.domain?.kind === "rows" ? run.source(side.domain).rows : undefined;
  return Array.isArray(rows) ? rows[0]?.value : undefined;
}
