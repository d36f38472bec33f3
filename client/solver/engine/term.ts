import { fingerprint, keyOf, same } from "./identity.js";
import { entriesOf } from "./kinds.js";

/** A variable as it is written in a goal. Each use of a definition gets its own copy of its variables. */
export class Variable {
  constructor(readonly name: string) {}
}

/** One copy of a variable during a search: a place in `Bindings`. */
export class Unknown {
  constructor(readonly place: number) {}
}

/** An array of known length, or with `keys` a map of known keys, in which something is not known yet. */
export class OpenList {
  constructor(
    readonly items: readonly unknown[],
    readonly keys?: readonly unknown[],
  ) {}
}

/** Whether a resolved term is a plain value. */
export function isKnown(term: unknown): boolean {
  return !(term instanceof Unknown || term instanceof OpenList);
}

export function itemsOf(term: unknown): readonly unknown[] | undefined {
  if (term instanceof OpenList) return term.keys ? undefined : term.items;
  return Array.isArray(term) ? term : undefined;
}

/** The entries of a map, also of one that is not all known. */
export function pairsOf(term: unknown): [unknown, unknown][] | undefined {
  return term instanceof OpenList ? term.keys?.map((key, i) => [key, term.items[i]]) : entriesOf(term);
}

/** An array, or with `keys` a map. */
export function listOf(items: readonly unknown[], keys?: readonly unknown[]): unknown {
  if (!items.every(isKnown)) return new OpenList(items, keys);
  if (keys === undefined) return items;
  const entries = keys.map((key, i) => [key, items[i]] as const);
  return keys.every((key) => typeof key === "string") ? Object.fromEntries(entries) : new Map(entries);
}

export function unknownsIn(terms: readonly unknown[], found: Set<Unknown> = new Set()): Set<Unknown> {
  for (const term of terms) {
    if (term instanceof Unknown) found.add(term);
    else if (term instanceof OpenList) unknownsIn(term.items, found);
  }
  return found;
}

/** A resolved term with something else in the place of each unknown. */
export function substitute(term: unknown, replace: (unknown: Unknown) => unknown): unknown {
  if (term instanceof Unknown) return replace(term);
  if (!(term instanceof OpenList)) return term;
  const items = term.items.map((item) => substitute(item, replace));
  return listOf(items, term.keys);
}

/** Text that is equal for terms that differ only in which unknowns they hold. `seen` numbers the unknowns. */
export function variantKey(terms: readonly unknown[], seen: Map<number, number>): string {
  let key = "(";
  for (const term of terms) {
    if (term instanceof Unknown) {
      if (!seen.has(term.place)) seen.set(term.place, seen.size);
      key += `?${seen.get(term.place)};`;
    } else key += term instanceof OpenList ? fingerprint(term.keys) + variantKey(term.items, seen) : fingerprint(term);
  }
  return `${key})`;
}

export interface Mark {
  readonly places: number;
  readonly trail: number;
}

/** What each unknown stands for, with a trail to take it back. */
export class Bindings {
  private readonly trail: number[] = [];

  constructor(private readonly terms: unknown[] = []) {}

  copy(): Bindings {
    return new Bindings(this.terms.slice());
  }

  fresh(): Unknown {
    return new Unknown(this.terms.push(undefined) - 1);
  }

  /** Brings in terms of other bindings, with one fresh unknown for each of theirs, as `renaming` records. */
  adopt(term: unknown, renaming: Map<number, Unknown>): unknown {
    return substitute(term, ({ place }) => {
      if (!renaming.has(place)) renaming.set(place, this.fresh());
      return renaming.get(place);
    });
  }

  mark(): Mark {
    return { places: this.terms.length, trail: this.trail.length };
  }

  undo(mark: Mark): void {
    while (this.trail.length > mark.trail) this.terms[this.trail.pop() as number] = undefined;
    if (this.terms.length > mark.places) this.terms.length = mark.places;
  }

  resolve(term: unknown): unknown {
    let current = term;
    while (current instanceof Unknown) {
      const next = this.terms[current.place];
      if (next === undefined) return current;
      current = next;
    }
    return current instanceof OpenList ? listOf(this.resolveAll(current.items), current.keys) : current;
  }

  resolveAll(terms: readonly unknown[]): unknown[] {
    return terms.map((term) => this.resolve(term));
  }

  /** Unifies term by term, passing over each `undefined` on the right. A failure may leave bindings to undo. */
  unifyAll(left: readonly unknown[], right: readonly unknown[]): boolean {
    for (let i = 0; i < right.length; i++) {
      if (right[i] !== undefined && !this.unify(this.resolve(left[i]), this.resolve(right[i]))) return false;
    }
    return true;
  }

  private unify(a: unknown, b: unknown): boolean {
    if (a instanceof Unknown) return a === b || this.bind(a, b);
    if (b instanceof Unknown) return this.bind(b, a);
    if (isKnown(a) && isKnown(b)) return same(a, b);
    const [ours, theirs] = [pairsOf(a), pairsOf(b)];
    if (ours && theirs) {
      const values = new Map(theirs.map(([key, value]) => [keyOf(key), value]));
      const fits = ([key, value]: readonly unknown[]): boolean =>
        values.has(keyOf(key)) && this.unifyAll([value], [values.get(keyOf(key))]);
      return ours.length === theirs.length && ours.every(fits);
    }
    const left = itemsOf(a);
    const right = itemsOf(b);
    return left !== undefined && left.length === right?.length && this.unifyAll(left, right);
  }

  private bind(unknown: Unknown, term: unknown): boolean {
    if (occurs(unknown, term)) return false;
    this.terms[unknown.place] = term;
    this.trail.push(unknown.place);
    return true;
  }
}

function occurs(unknown: Unknown, term: unknown): boolean {
  return term instanceof OpenList ? term.items.some((item) => occurs(unknown, item)) : term === unknown;
}
