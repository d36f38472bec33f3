import { type Intent, type Transaction, transaction } from "proviso";
import { select, variable } from "proviso/solver";
import { type Order, ordersIn, pays, proposalsFor, rings } from "./solver.js";

/** Transactions in which a solver keeps more than the orders allow. Each conserves every token. */
export function thefts(pool: readonly Intent[], solver: Uint8Array): Record<string, Transaction> {
  const orders = ordersIn(pool);
  /** Fills the orders as if the first had other terms. */
  const instead = (filled: Order[], terms: Partial<Order>): Transaction => {
    const proposals = proposalsFor(filled.with(0, { ...filled[0], ...terms }), solver);
    return transaction({ intents: filled.map(({ intent }) => intent), proposals });
  };

  const [pair] = rings(orders, 2);
  const [a, b, c] = ["a", "b", "c"].map((name) => variable(name, orders));
  // Two that fill each other, and before them a third that pays into the same wallet as one of the two.
  const [sameWallet] = select([a, b, c]).where(
    pays(b, c),
    pays(c, b),
    a.get("to").eq(b.get("to")),
    a.get("from").ne(b.get("from")),
    a.get("wants").lte(b.get("wants")),
  );
  return {
    "pays one unit too little": instead(pair, { wants: pair[0].wants - 1n }),
    "takes one unit too much": instead(pair, { gives: pair[0].gives + 1n }),
    // Each order sees the wallet gain enough. It is refused because the claims of `receives` add up.
    "fills two orders with one payment": instead(sameWallet, { wants: 0n }),
  };
}
