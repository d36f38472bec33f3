import {
  all,
  type Block,
  decode,
  type Intent,
  MemoryState,
  type Proposal,
  replaceState,
  type State,
  std,
  type Transaction,
  type Validator,
} from "proviso";
import { and, assemble, type Condition, pattern, select, type Term, variable } from "proviso/solver";

/** Only the whole tree counts: a further condition, which this solver does not know, makes it no order. */
const limitOrder = pattern({ from: "proposal", gives: "integer", to: "proposal", wants: "integer" }, ($) =>
  all(std.losesAtMost($.from, $.gives), std.gainsAtLeast($.to, $.wants), std.exclusive($.to)),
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
    return sells === buys ? [] : { id, intent, ...terms, sells, buys, market: [sells, buys] as const };
  });
}

/** What the payer gives covers what the payee wants, from another wallet. */
function pays(payer: Term<Order>, payee: Term<Order>): Condition {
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

type Change = readonly [wallet: string, amount: bigint];

/** Each order gives its limit and gets what it asked for. The solver's wallets take the difference. */
export function changesFor(orders: readonly Order[], solver: Uint8Array): Change[] {
  const own = (token: string): string => `${token}/${Buffer.from(solver).toString("hex")}`;
  return orders.flatMap(({ from, gives, sells, to, wants, buys }): Change[] => [
    [from, -gives],
    [own(sells), gives],
    [own(buys), -wants],
    [to, wants],
  ]);
}

/** Proposals state new balances, so they hold only on the state that they were made for. */
export function proposalsFor(changes: readonly Change[], state: State): Proposal[] | undefined {
  const balances = new Map<string, bigint>();
  for (const [wallet, amount] of changes) {
    const balance = balances.get(wallet) ?? balanceOf(wallet, state);
    if (balance === undefined) return undefined;
    balances.set(wallet, balance + amount);
  }
  if ([...balances.values()].some((balance) => BigInt.asUintN(64, balance) !== balance)) return undefined;
  return Array.from(balances, ([wallet, balance]) => replaceState(wallet, balance));
}

/** An order may name any address, so its state may be any bytes. */
function balanceOf(wallet: string, state: State): bigint | undefined {
  const bytes = state.get(wallet)?.state;
  try {
    const value = bytes && decode(bytes);
    return typeof value === "bigint" || Number.isInteger(value) ? BigInt(value as number) : undefined;
  } catch {
    return undefined;
  }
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
      const proposals = ring.every((order) => open.has(order)) && proposalsFor(changesFor(ring, solver), state);
      if (!proposals) continue;
      // Trying it also weeds out orders that are forged, expired or spent.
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
