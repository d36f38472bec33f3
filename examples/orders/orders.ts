// Recognises the two kinds of order: a swap that arrives as an intent, and a standing order that is an account.
import { adjust, all, any, encodeTree, height, type Intent, type Proposal, std, type Tree } from "proviso";
import { type ChainAccount, type Order, orderGuard, walletGuard } from "proviso/client";
import { pattern } from "proviso/solver";

/** At most `gives` leaves `from`, for at least `wants` in `to`. */
export interface Side {
  readonly from: string;
  readonly to: string;
  readonly gives: bigint;
  readonly wants: bigint;
  readonly sells: string;
  readonly buys: string;
}

/** Filled whole or not at all. */
export interface Swap extends Side {
  readonly id: string;
  readonly intent: Intent;
  readonly signers: readonly Uint8Array[];
}

/** Filled in steps. `gives` and `wants` are only its price. */
export interface Standing extends Side {
  readonly order: Order;
}

export const tokenOf = (wallet: string): string => wallet.slice(0, wallet.lastIndexOf("/"));
const isSame = (a: Tree, b: Tree): boolean => Buffer.compare(encodeTree(a), encodeTree(b)) === 0;

const TERMS = { from: "proposal", gives: "integer", to: "proposal", wants: "integer" } as const;
const limitOrder = pattern(TERMS, ($) =>
  all(std.onlyChanges($.from, ["state"]), std.losesAtMost($.from, $.gives), std.receives($.to, $.wants)),
);
const cancellable = pattern({ order: "tree", cancel: "tree" }, ($) => any($.order, $.cancel));

/** A further condition, which this solver does not know, makes it no order. A further way to be true does no harm. */
export function sideOf({ expects, authorizes }: Intent): Side | undefined {
  const terms = limitOrder.match(cancellable.match(expects)?.order ?? expects);
  if (!terms || !authorizes.includes(terms.from) || terms.gives <= 0n || terms.wants <= 0n) return undefined;
  const [sells, buys] = [terms.from, terms.to].map(tokenOf);
  return sells === buys ? undefined : { ...terms, sells, buys };
}

const signed = pattern({ owner: "bytes" }, ($) => std.requireSignature($.owner));
const priced = pattern(
  { sold: "calldata", paid: "calldata", give: "integer", get: "integer", to: "proposal", rest: "rest" },
  ($) => all(std.rateAtLeast($.paid, $.sold, $.get, $.give), std.receives($.to, $.paid), $.rest),
);
const floor = pattern({ sold: "calldata", least: "integer" }, ($) => std.gtEq($.sold, $.least));
const deadline = pattern({ until: "integer" }, ($) => std.ltEq(height(), $.until));

/** The signer whose wallet this is. Any other guard might refuse a payment, so it has none. */
export function ownerOf(account: ChainAccount | undefined): Uint8Array | undefined {
  const [found] = account ? signed.search(account.predicates) : [];
  if (!account || found?.owner.length !== 32) return undefined;
  return isSame(account.predicates, walletGuard(account.address, found.owner)) ? found.owner : undefined;
}

/** Reads the terms out of a guard, and believes them only if they build the very same guard. */
export function standingOf({ address, predicates }: ChainAccount): Standing | undefined {
  try {
    const [[price], [step], [end], [key]] = [
      priced.search(predicates),
      floor.search(predicates),
      deadline.search(predicates),
      signed.search(predicates),
    ] as const;
    if (!price || !step || !key) return undefined;
    const { give, get, to } = price;
    const order = {
      address,
      owner: key.owner,
      to,
      price: { give, get },
      least: step.least,
      until: end && Number(end.until),
    };
    if (!isSame(predicates, orderGuard(order))) return undefined;
    return { order, from: address, to, gives: give, wants: get, sells: tokenOf(address), buys: tokenOf(to) };
  } catch {
    // Anyone can write a guard with terms that the builder refuses, or that takes too long to match.
    return undefined;
  }
}

/** Each side gives its limit and gets what it asked for. The solver's wallets take the difference. */
export function proposalsFor(sides: readonly Side[], wallets: readonly string[]): Proposal[] {
  const own = (token: string): string => wallets.find((wallet) => tokenOf(wallet) === token) as string;
  return sides.flatMap(({ from, gives, sells, to, wants, buys }) => [
    adjust(from, -gives),
    adjust(own(sells), gives),
    adjust(own(buys), -wants),
    adjust(to, wants),
  ]);
}
