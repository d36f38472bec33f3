import { SolverError } from "../engine/goal.js";
import { keyOf } from "../engine/identity.js";
import { show } from "./show.js";
import { counted, type Step } from "./solve.js";

type Produce<T> = (log?: Step[]) => Iterable<T>;

/** Answers that are found afresh, lazily and in the same order, each time they are read. */
export class Answers<T> implements Iterable<T> {
  private readonly produce: Produce<T>;

  /** @internal */
  constructor(produce: Produce<T>) {
    this.produce = produce;
  }

  [Symbol.iterator](): Iterator<T> {
    return this.produce()[Symbol.iterator]();
  }

  all(): T[] {
    return [...this];
  }

  /** The first answer, if there is any. */
  first(): T | undefined {
    return this.limit(1).all()[0];
  }

  /** The only answer. Throws `SolverError` if there is none, or more. */
  one(): T {
    return this.exactly(1)[0];
  }

  /** The answers. Throws `SolverError` if there are fewer or more. */
  exactly(count: number): T[] {
    return this.bounded(checkCount(count, "exactly"), count, "exactly");
  }

  atLeast(count: number): T[] {
    return this.bounded(checkCount(count, "atLeast"), Number.POSITIVE_INFINITY, "at least");
  }

  atMost(count: number): T[] {
    return this.bounded(0, checkCount(count, "atMost"), "at most");
  }

  count(): number {
    let count = 0;
    for (const _ of this) count++;
    return count;
  }

  /** The first `count` answers. The search stops there. */
  limit(count: number): Answers<T> {
    checkCount(count, "limit");
    return this.followedBy(`limit ${count}`, (log) => take(this.produce(log), count));
  }

  /** The first of each set of equal answers. */
  distinct(): Answers<T> {
    return this.followedBy("distinct", (log) => unique([this.produce(log)]));
  }

  /** Set operations compare by value, give no answer twice, and keep the order of the left side. */
  union<U>(other: Iterable<U>): Answers<T | U> {
    return this.followedBy("union", (log) => unique<T | U>([this.produce(log), Answers.read(other, log)]));
  }

  intersection(other: Iterable<T>): Answers<T> {
    return this.followedBy("intersection", (log) => unique([among(this.produce(log), Answers.read(other, log), true)]));
  }

  difference(other: Iterable<T>): Answers<T> {
    return this.followedBy("difference", (log) => unique([among(this.produce(log), Answers.read(other, log), false)]));
  }

  /** Those on one side only: first the left side's, and then the other's. */
  symmetricDifference<U>(other: Iterable<U>): Answers<T | U> {
    return this.followedBy("symmetric difference", (log) => {
      const [left, right]: (T | U)[][] = [[...this.produce(log)], [...Answers.read(other, log)]];
      return unique([among(left, right, false), among(right, left, false)]);
    });
  }

  /** Runs the query, and gives its steps in the order in which they first ran, with the rows that left each. */
  explain(): Step[] {
    const log: Step[] = [];
    Array.from(this.produce(log));
    return log;
  }

  private static read<U>(other: Iterable<U>, log: Step[] | undefined): Iterable<U> {
    return other instanceof Answers ? other.produce(log) : other;
  }

  private followedBy<U>(step: string, produce: Produce<U>): Answers<U> {
    return new Answers((log) => counted(produce(log), step, log));
  }

  private bounded(least: number, most: number, words: string): T[] {
    const answers = [...take(this, most + 1)];
    if (answers.length >= least && answers.length <= most) return answers;
    const wanted = least || (Number.isFinite(most) ? most : 0);
    const found = answers.length > most ? "more" : answers.length || "none";
    throw new SolverError(
      `expected ${words} ${wanted} ${wanted === 1 ? "answer" : "answers"}, but found ${found}`,
      "answer-count",
    );
  }
}

function checkCount(count: number, method: string): number {
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new SolverError(`${method} takes a whole number from 0 up, not ${show(count)}`);
}

function* take<T>(items: Iterable<T>, count: number): Generator<T> {
  let left = count;
  if (left === 0) return;
  for (const item of items) {
    yield item;
    if (--left === 0) return;
  }
}

export function* unique<T>(lists: Iterable<T>[], key: (item: T) => string | number = keyOf): Generator<T> {
  const seen = new Set<string | number>();
  for (const items of lists) {
    for (const item of items) if (seen.size < seen.add(key(item)).size) yield item;
  }
}

function* among<T>(items: Iterable<T>, others: Iterable<T>, wanted: boolean): Generator<T> {
  const keys = new Set(Array.from(others, keyOf));
  for (const item of items) if (keys.has(keyOf(item)) === wanted) yield item;
}
