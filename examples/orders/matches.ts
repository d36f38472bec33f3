// Finds the sets of orders that pay for each other.
import { and, type Condition, SolverError, select, type Term, variable } from "proviso/solver";
import type { Side, Standing, Swap } from "./orders.js";

/** A swap, or one step of a standing order with the amounts of that step. */
export type Leg = Swap | Standing;

/** What the payer gives covers what the payee wants. */
export function pays<T extends Side>(payer: Term<T>, payee: Term<T>): Condition {
  const [a, b] = [payer, payee] as Term<Side>[];
  return and(a.get("sells").eq(b.get("buys")), a.get("gives").gte(b.get("wants")));
}

/** Each ring of this many swaps, once: every swap pays the next, and the last pays the first. */
export function* rings(swaps: readonly Swap[], size: number): Generator<Swap[]> {
  const rows = swaps.map((swap, place) => ({ ...swap, swap, place, market: [swap.sells, swap.buys] as const }));
  const ring = Array.from({ length: size }, (_, i) => variable(`order ${i}`, rows));
  const [first, ...others] = ring;
  try {
    yield* select(ring.map((order) => order.get("swap"))).where(
      ...ring.map((order, i) => pays(order, ring[(i + 1) % size])),
      ...others.map((order) => first.get("place").lt(order.get("place"))),
      // This follows from the payments, and finds the last order in one look-up.
      ring[size - 1].get("market").eq([first.get("buys"), ring[size - 2].get("sells")]),
    );
  } catch (error) {
    // The search has spent its budget. What it found stands, and the next round has fewer orders.
    if (!(error instanceof SolverError && error.code === "out-of-steps")) throw error;
  }
}

const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const total = (amounts: readonly bigint[]): bigint => amounts.reduce((sum, amount) => sum + amount, 0n);

/** Matches that can all go in one block: no swap is in two, and together they overdraw no balance. */
export function matches(
  swaps: readonly Swap[],
  standing: readonly Standing[],
  balances: ReadonlyMap<string, bigint>,
): Leg[][] {
  const funds = new Map(balances);
  const left = ({ from }: Side): bigint => funds.get(from) ?? 0n;
  const open = new Set(swaps.filter((swap) => swap.gives <= left(swap)));
  const found: Leg[][] = [];
  const take = (legs: Leg[]): void => {
    // An intent bounds its wallet's whole loss, and a claim counts only the net gain.
    const isApart = legs.every((a) => legs.every((b) => a.from !== b.to && (a === b || a.from !== b.from)));
    if (!isApart || legs.some((leg) => leg.gives > left(leg) || ("id" in leg && !open.has(leg)))) return;
    for (const leg of legs) {
      funds.set(leg.from, left(leg) - leg.gives);
      if ("id" in leg) open.delete(leg);
    }
    found.push(legs);
  };

  /** The step that buys as much of an amount as the order has, unless that is too small a step. */
  const step = (order: Standing, amount: bigint): Standing | undefined => {
    const gives = least(amount, left(order));
    if (gives === 0n || gives < least(BigInt(order.order.least), left(order))) return undefined;
    return { ...order, gives, wants: (gives * order.wants + order.gives - 1n) / order.gives };
  };
  const cheapest = standing.toSorted((a, b) => Number(a.wants * b.gives - b.wants * a.gives));
  const facing = (side: Side): Standing[] =>
    cheapest.filter(
      ({ sells, buys, from, to }) => sells === side.buys && buys === side.sells && from !== side.to && to !== side.from,
    );

  for (const size of [2, 3]) for (const ring of rings([...open], size)) take(ring);
  for (const swap of open) {
    const steps: Standing[] = [];
    const lacking = (): bigint => swap.wants - total(steps.map(({ gives }) => gives));
    for (const order of facing(swap)) {
      // Where the smallest step is more than the swap lacks, the solver keeps the rest.
      const smallest = BigInt(order.order.least);
      const next = lacking() > 0n && step(order, lacking() > smallest ? lacking() : smallest);
      if (next) steps.push(next);
    }
    if (lacking() <= 0n && total(steps.map(({ wants }) => wants)) <= swap.gives) take([swap, ...steps]);
  }
  for (const order of cheapest) {
    for (const other of facing(order)) {
      // As much of the one as all that is left of the other can pay for.
      const first = step(order, (left(other) * order.gives) / order.wants);
      const second = first && step(other, first.wants);
      if (first && second && second.wants <= first.gives) take([first, second]);
    }
  }
  return found;
}
