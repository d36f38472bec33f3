import {
  adjust,
  all,
  type Block,
  type Intent,
  MemoryState,
  type Proposal,
  std,
  type Transaction,
  type Validator,
} from "proviso";
import { and, assemble, type Condition, pattern, select, type Term, variable } from "proviso/solver";

/** Only the whole tree counts: a further condition, which this solver does not know, makes it no order. */
const limitOrder = pattern({ from: "proposal", gives: "integer", to: "proposal", wants: "integer" }, ($) =>
  all(std.onlyChanges($.from, ["state"]), std.losesAtMost($.from, $.gives), std.receives($.to, $.wants)),
);

export interface Order {
  readonly id: number;
  readonly intent: Intent;
  readonly from: string;
  readonly to: string;
  readonly gives: bigint;
  readonly wants: bigint;
  readonly sells: string;
  readonly buys: string;
  readonly market: readonly [sells: string, buys: string];
}

const tokenOf = (wallet: string): string => wallet.slice(0, wallet.lastIndexOf("/"));

export function ordersIn(pool: readonly Intent[]): Order[] {
  return pool.flatMap((intent, id) => {
    const terms = limitOrder.match(intent);
    if (terms === undefined) return [];
    const [sells, buys] = [tokenOf(terms.from), tokenOf(terms.to)];
    // A top-level account belongs to no token.
    return sells === buys || !sells || !buys
      ? []
      : { id, intent, ...terms, sells, buys, market: [sells, buys] as const };
  });
}

/** What the payer gives covers what the payee wants, from another wallet. */
export function pays(payer: Term<Order>, payee: Term<Order>): Condition {
  return and(
    payer.get("sells").eq(payee.get("buys")),
    payer.get("gives").gte(payee.get("wants")),
    payer.get("from").ne(payee.get("to")),
  );
}

/** Each ring of this many orders, once: every order pays the next, and the last pays the first. */
export function rings(orders: readonly Order[], size: number): Iterable<Order[]> {
  const ring = Array.from({ length: size }, (_, i) => variable(`order ${i}`, orders));
  const [first, ...others] = ring;
  return select(ring).where(
    ...ring.map((order, i) => pays(order, ring[(i + 1) % size])),
    ...others.map((order) => first.get("id").lt(order.get("id"))),
    // This follows from the payments, and finds the last order in one look-up.
    ring[size - 1].get("market").eq([first.get("buys"), ring[size - 2].get("sells")]),
  );
}

/** Each order gives its limit and gets what it asked for. The solver's wallets take the difference. */
export function proposalsFor(orders: readonly Order[], solver: Uint8Array): Proposal[] {
  const own = (token: string): string => `${token}/${Buffer.from(solver).toString("hex")}`;
  return orders.flatMap(({ from, gives, sells, to, wants, buys }) => [
    adjust(from, -gives),
    adjust(own(sells), gives),
    adjust(own(buys), -wants),
    adjust(to, wants),
  ]);
}

interface Setting {
  readonly validator: Validator;
  readonly state: MemoryState;
  readonly block: Block;
}

/** A block's worth of transactions: pairs first, and then rings of three among the orders that are left. */
export function solve(pool: readonly Intent[], solver: Uint8Array, setting: Setting): Transaction[] {
  const state = new MemoryState(setting.state.list());
  const open = new Set(ordersIn(pool));
  const transactions: Transaction[] = [];
  for (const size of [2, 3]) {
    for (const ring of rings([...open], size)) {
      if (!ring.every((order) => open.has(order))) continue;
      // Trying it weeds out orders that are forged, expired, spent or not funded.
      const proposals = proposalsFor(ring, solver);
      const intents = ring.map(({ intent }) => intent);
      const { transaction, receipt } = assemble({ intents, proposals }, { ...setting, state });
      if (!receipt.accepted) continue;
      state.apply(receipt.diff);
      transactions.push(transaction);
      for (const order of ring) open.delete(order);
    }
  }
  return transactions;
}
