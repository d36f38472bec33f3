import { among, EVERY } from "../bounds.js";
import { planOf } from "../facts.js";
import { Cost, type Plan, type Relation } from "../goal.js";
import { fingerprint, keyOf, same } from "../identity.js";
import { integerOf } from "../kinds.js";
import { isKnown, itemsOf, listOf, pairsOf, Unknown, variantKey } from "../term.js";

type Args = readonly unknown[];

/** Whether some argument can no longer become an array. */
function anyIsNoList(args: Args): boolean {
  return args.some((term) => !(term instanceof Unknown) && itemsOf(term) === undefined);
}

function onLists(decide: (...lists: Args[]) => boolean): Relation["check"] {
  return (args) => (args.every(Array.isArray) ? decide(...args) : undefined);
}

export const member: Relation = {
  name: "member",
  inputs: [1],
  check: ([element, list]) => (Array.isArray(list) ? list.some((item) => same(item, element)) : undefined),
  bound: ([element, list], negated) => (negated ? undefined : among(element, list)),
  plan([, list]) {
    if (list instanceof Unknown) return undefined;
    const items = itemsOf(list) ?? [];
    return {
      cost: items.length,
      *rows() {
        for (const item of items) yield [item];
      },
    };
  },
};

/** The longest array of unknowns that `length` makes up. */
const MAX_MADE_UP = 4096n;

function sizeOf(container: unknown): number | undefined {
  return container instanceof Set ? container.size : (itemsOf(container) ?? pairsOf(container))?.length;
}

export const length: Relation = {
  name: "length",
  check([container, count]) {
    const [size, wanted] = [sizeOf(container), integerOf(count) ?? -1n];
    return size === undefined || wanted < 0n ? undefined : BigInt(size) === wanted;
  },
  bound: ([, count]) => ({ terms: [count], integral: true, narrow: () => [[0n, EVERY[1]]] }),
  plan([list, count]) {
    if (!(list instanceof Unknown)) return planOf(sizeOf(list) === undefined ? [] : [[undefined, sizeOf(list)]]);
    if (count instanceof Unknown) return undefined;
    const wanted = integerOf(count) ?? -1n;
    if (wanted < 0n) return planOf([]);
    if (wanted > MAX_MADE_UP) return undefined;
    return { cost: Cost.partial, rows: (fresh) => [[listOf(Array.from({ length: Number(wanted) }, fresh))]] };
  },
};

export const append: Relation = {
  name: "append",
  check: onLists((front, back, whole) => same([...front, ...back], whole)),
  plan(args) {
    if (anyIsNoList(args)) return planOf([]);
    const [front, back, whole] = args.map(itemsOf);
    if (front && back) return { cost: 1, rows: () => [[undefined, undefined, listOf([...front, ...back])]] };
    if (whole === undefined) return openEnded(front, back);
    const only = front ? front.length : back && whole.length - back.length;
    const first = Math.max(only ?? 0, 0);
    const last = Math.min(only ?? whole.length, whole.length);
    return {
      cost: Math.max(last - first + 1, 0),
      *rows() {
        for (let cut = first; cut <= last; cut++) yield [listOf(whole.slice(0, cut)), listOf(whole.slice(cut))];
      },
    };
  },
};

/** The most elements that `append` makes up, for other goals to fill. */
const MAX_APPENDED = 8;

/** For a list with a part of unknown length. In an answer, a symbol among the elements stands for any run of them. */
function openEnded(front: Args | undefined, back: Args | undefined): Plan {
  const joined = (a: Args, b: Args): Args => [a, b, [...a, ...b]].map((items) => listOf(items));
  return {
    cost: Cost.lastResort,
    guess: `the shortest list that fits was taken, of up to ${MAX_APPENDED} more elements`,
    firstFit: true,
    alone: () => joined(front ?? [Symbol("...")], back ?? [Symbol("...")]),
    *rows(fresh) {
      const made = (length: number): Args => Array.from({ length }, fresh);
      for (let total = 0; total <= MAX_APPENDED; total++) {
        for (let cut = back ? total : 0; cut <= (front ? 0 : total); cut++) {
          yield joined(front ?? made(cut), back ?? made(total - cut));
        }
      }
    },
  };
}

export const reverse: Relation = {
  name: "reverse",
  check: onLists((a, b) => same(a.toReversed(), b)),
  plan(args) {
    if (anyIsNoList(args)) return planOf([]);
    const [a, b] = args.map(itemsOf);
    if (a) return planOf([[undefined, listOf(a.toReversed())]]);
    return b && planOf([[listOf(b.toReversed())]]);
  },
};

export const permutation: Relation = {
  name: "permutation",
  check: onLists((a, b) => a.map(fingerprint).sort().join("") === b.map(fingerprint).sort().join("")),
  plan(args) {
    if (anyIsNoList(args)) return planOf([]);
    const from = isKnown(args[0]) || args[1] instanceof Unknown ? 0 : 1;
    const source = itemsOf(args[from]);
    if (source === undefined) return undefined;
    const target = itemsOf(args[1 - from]);
    if (target !== undefined && target.length !== source.length) return planOf([]);
    const free = target?.filter((term) => !isKnown(term)).length ?? source.length;
    let cost = 1;
    for (let n = 2; n <= free && cost < Cost.partial; n++) cost *= n;
    return {
      cost: cost < Cost.partial ? cost : Cost.endless,
      *rows() {
        for (const order of arrangements(source, target)) yield from === 0 ? [undefined, order] : [order];
      },
    };
  },
};

/** Each distinct order of `source` that can match `target`, starting with the order as given. */
function* arrangements(source: Args, target: Args | undefined): Generator<unknown> {
  const seen = new Map<number, number>();
  const pool = source.map((term) => ({ term, key: variantKey([term], seen) }));
  const order = new Array<unknown>(source.length);
  const places: number[] = [];
  for (let place = 0; place < source.length; place++) {
    // A known element of the target takes its twin at once. Only a known source is sure to have no better match.
    if (target === undefined || !isKnown(target[place]) || !source.every(isKnown)) places.push(place);
    else {
      const key = variantKey([target[place]], seen);
      const twin = pool.findIndex((item) => item.key === key);
      if (twin < 0) return;
      order[place] = pool.splice(twin, 1)[0].term;
    }
  }
  const firsts = new Map(pool.map(({ key }, i) => [key, i] as const).reverse());
  const ranks = pool.map(({ key }) => firsts.get(key) as number).sort((a, b) => a - b);
  do {
    for (const [i, place] of places.entries()) order[place] = pool[ranks[i]].term;
    yield listOf([...order]);
  } while (advance(ranks));
}

/** Steps to the next order in lexicographic sequence, which never repeats one when ranks are equal. */
function advance(ranks: number[]): boolean {
  const pivot = ranks.findLastIndex((rank, i) => rank < ranks[i + 1]);
  if (pivot < 0) return false;
  const swap = ranks.findLastIndex((rank) => rank > ranks[pivot]);
  [ranks[pivot], ranks[swap]] = [ranks[swap], ranks[pivot]];
  for (let i = pivot + 1, j = ranks.length - 1; i < j; i++, j--) [ranks[i], ranks[j]] = [ranks[j], ranks[i]];
  return true;
}

function distinct(items: Args): boolean {
  return new Set(items.map(keyOf)).size === items.length;
}

export const allDifferent: Relation = {
  name: "all_different",
  check: onLists(distinct),
  // Two equal elements refute it before the others are known.
  plan: ([list]) => (distinct((itemsOf(list) ?? []).filter(isKnown)) ? undefined : planOf([])),
};

/** (value, domain, ...exclusions): one of the domain and none of the exclusions, which differ from each other. */
export const isNoteq: Relation = {
  name: "is_noteq",
  check([value, domain, ...exclusions]) {
    const inside = member.check([value, domain]);
    return inside && distinct([value, ...exclusions]);
  },
  bound: member.bound,
  plan([, domain, ...exclusions]) {
    if (!isKnown(domain) || !exclusions.every(isKnown)) return undefined;
    const items = itemsOf(domain) ?? [];
    return planOf(items.filter((item) => distinct([item, ...exclusions])).map((item) => [item]));
  },
};
