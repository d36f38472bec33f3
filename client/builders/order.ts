import { adjust } from "../../host/edit.js";
import { intent } from "../../host/intent.js";
import { checkOptions } from "../../host/options.js";
import { calldata, height, proposal } from "../../host/param.js";
import { std } from "../../host/std/index.js";
import { all, any, type Tree } from "../../host/tree.js";
import { checkNatural } from "../../host/wire/intent.js";
import { type Amount, checkAmount } from "./amount.js";
import { walletGuard } from "./guards.js";
import { claimFor, creditFor, type Payee } from "./payee.js";
import type { Offer } from "./transfer.js";

/** An offer to sell, in any number of steps, the balance of an account of its own. */
export interface Order extends Payee {
  /** The order's account. What is paid into it is the most that can be sold. */
  readonly address: string;
  /** The signer who may take the rest back. */
  readonly owner: Uint8Array;
  /** At least `get` arrives for each `give` that leaves. */
  readonly price: { readonly give: Amount; readonly get: Amount };
  /** The smallest fill, except for one that takes all the rest. */
  readonly least: Amount;
  /** The last height at which it can be filled. Without one, it stands until the owner empties it. */
  readonly until?: number;
}

/**
 * The guard of an order's account. Open the order with a `payment` to it, and cancel it with a `payment` from it. It
 * needs protocol 2.
 *
 * @example
 * const order = { address: "/usd/order1", owner, to: "/eur/ann", price: { give: 10, get: 9 }, least: 20 };
 * payment({ chainId, expiry, from: "/usd/ann", to: order.address, amount: 100, guard: orderGuard(order) });
 */
export function orderGuard(order: Order): Tree {
  const { give, get, least } = amountsOf(order);
  const { address, owner, until } = order;
  const self = proposal(address);
  const [sold, received] = keysOf(order).map(calldata);
  const fill = all(
    ...(until === undefined ? [] : [std.ltEq(height(), checkNatural(until, "an order's until, a block height,"))]),
    std.onlyChanges(self, ["state"]),
    std.unchangedBelow(address),
    std.losesAtMost(self, sold),
    any(std.gtEq(sold, least), std.equal(self, 0)),
    std.rateAtLeast(received, sold, get, give),
    claimFor(order, received),
  );
  return any(fill, walletGuard(address, owner));
}

/**
 * The order's side of a transaction that buys `amount` from it, and the `cost` that the buyer's side must bring. The
 * intent only carries the two amounts, and needs no signature.
 *
 * @example
 * const fill = fillOrder(order, { chainId, expiry, amount: 40 });
 * const mine = swap({ chainId, expiry, give: { from: "/eur/ben", amount: fill.cost }, get: { to: "/usd/ben", amount: 40 } });
 */
export function fillOrder(
  order: Order,
  options: { readonly chainId: string; readonly expiry: number; readonly amount: Amount },
): Offer & { readonly cost: bigint } {
  checkOptions("fillOrder", options, ["chainId", "expiry", "amount"]);
  const { give, get } = amountsOf(order);
  const amount = checkAmount(options.amount, "an amount");
  const cost = (amount * get + give - 1n) / give;
  const [sold, received] = keysOf(order);
  const { chainId, expiry } = options;
  return {
    intent: intent({ chainId, expiry, expects: all(), calldata: { [sold]: amount, [received]: cost } }),
    proposals: [adjust(order.address, -amount), creditFor(order, cost)],
    cost,
  };
}

/** A guard reads the calldata of every intent, so each order has keys of its own. */
function keysOf({ address }: Order): string[] {
  return [`${address}:sold`, `${address}:received`];
}

function amountsOf(order: Order): { give: bigint; get: bigint; least: bigint } {
  checkOptions("an order", order, ["address", "owner", "to", "guard", "price", "least", "until"]);
  if (order.address === order.to) throw new TypeError(`the order ${order.address} cannot pay itself`);
  return {
    give: checkAmount(order.price?.give, "a price's give"),
    get: checkAmount(order.price?.get, "a price's get"),
    least: checkAmount(order.least, "an order's least fill"),
  };
}
