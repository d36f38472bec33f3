import { type Transaction, transaction } from "proviso";
import { order, WALLETS } from "./market.js";
import { proposalsFor, type Side, sideOf } from "./orders.js";

/** Transactions in which a solver keeps more than the orders allow. Each conserves every token. */
export function thefts(terms: { chainId: string; expiry: number }): Record<string, Transaction> {
  const pair = [order(terms, "ben", 100, "/gbp", 90, "/chf"), order(terms, "cat", 100, "/chf", 90, "/gbp")];
  /** Fills the orders as if the first had other terms. */
  const instead = (intents: typeof pair, changed: Partial<Side>): Transaction => {
    const sides = intents.map((intent) => sideOf(intent) as Side);
    return transaction({ intents, proposals: proposalsFor(sides.with(0, { ...sides[0], ...changed }), WALLETS) });
  };
  return {
    "pays one unit too little": instead(pair, { wants: 89n }),
    "takes one unit too much": instead(pair, { gives: 101n }),
    // Each of Ben's orders sees his wallet gain enough. It is refused because the claims of `receives` add up.
    "fills two orders with one payment": instead([order(terms, "ben", 100, "/sek", 90, "/chf"), ...pair], {
      wants: 0n,
    }),
  };
}
