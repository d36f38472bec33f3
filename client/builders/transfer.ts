import { sha256 } from "#platform";
import { adjust } from "../../host/edit.js";
import { intent, withCalldata } from "../../host/intent.js";
import { checkOptions } from "../../host/options.js";
import { calldata, proposal } from "../../host/param.js";
import type { Proposal } from "../../host/proposal.js";
import { std } from "../../host/std/index.js";
import { all, any, type Tree } from "../../host/tree.js";
import { encode } from "../../host/value/encode.js";
import type { Intent } from "../../host/wire/intent.js";
import { encodeTree } from "../../host/wire/tree.js";
import { equalBytes } from "../../runtime/bytes.js";
import { type Amount, checkAmount } from "./amount.js";
import { claimFor, creditFor, type Payee } from "./payee.js";

interface Terms {
  readonly chainId: string;
  /** The last height at which the intent can be used. */
  readonly expiry: number;
  /** What the payer spends beyond the amount, on a chain that demands a fee. */
  readonly fee?: { readonly to: string; readonly amount: Amount };
  /** 32 random bytes that `cancellation` takes. One secret serves any number of intents. */
  readonly cancelSecret?: Uint8Array;
  /** Random unless given. */
  readonly salt?: Uint8Array;
}

interface Credit extends Payee {
  readonly amount: Amount;
}

export interface PaymentOptions extends Terms, Credit {
  readonly from: string;
}

export interface SwapOptions extends Terms {
  /** The most that leaves. */
  readonly give: { readonly from: string; readonly amount: Amount };
  /** The least that arrives. */
  readonly get: Credit;
}

/** An intent, not yet signed, and its own side of a transaction. */
export interface Offer {
  readonly intent: Intent;
  readonly proposals: Proposal[];
}

const TERMS = ["chainId", "expiry", "fee", "cancelSecret", "salt"];
const CANCEL = "cancel";

/**
 * A payment that holds whatever the two balances are when it runs. It needs protocol 2.
 *
 * @example
 * const { intent, proposals } = payment({ chainId, expiry, from: "/coin/ann", to: "/coin/ben", amount: 5 });
 * transaction({ intents: [sign(intent, ann)], proposals });
 */
export function payment(options: PaymentOptions): Offer {
  checkOptions("payment", options, [...TERMS, "from", "to", "amount", "guard"]);
  return offer(options, options, options);
}

/**
 * One side of an exchange, filled whole or not at all. It needs protocol 2.
 *
 * @example
 * swap({ chainId, expiry, give: { from: "/usd/ann", amount: 20 }, get: { to: "/eur/ann", amount: 18 } });
 */
export function swap(options: SwapOptions): Offer {
  checkOptions("swap", options, [...TERMS, "give", "get"]);
  if (!options.give || !options.get) throw new TypeError("a swap needs give: { from, amount } and get: { to, amount }");
  checkOptions("a swap's give", options.give, ["from", "amount"]);
  checkOptions("a swap's get", options.get, ["to", "amount", "guard"]);
  return offer(options, options.give, options.get);
}

/**
 * A payment or a swap that was made with a `cancelSecret`, in a form that spends it and moves nothing. Once a
 * transaction that holds it is accepted, the intent cannot be used. The payer may still lose its fee.
 *
 * @example
 * transaction({ intents: [cancellation(signed, secret)] });
 */
export function cancellation(cancelled: Intent, secret: Uint8Array): Intent {
  const preimage = preimageOf(secret, cancelled.salt);
  const { expects } = cancelled;
  const branch = expects.kind === "any" ? expects.trees[1] : undefined;
  const lock = branch?.kind === "all" ? branch.trees[0] : undefined;
  if (!lock || !equalBytes(encodeTree(lock), encodeTree(lockOf(preimage)))) {
    throw new TypeError("the intent was not made with this cancelSecret");
  }
  return withCalldata(cancelled, { [CANCEL]: preimage });
}

function offer(terms: Terms, give: SwapOptions["give"], get: Credit): Offer {
  const { chainId, expiry, fee, cancelSecret, salt = crypto.getRandomValues(new Uint8Array(16)) } = terms;
  const { from } = give;
  const payer = proposal(from);
  if (from === get.to) throw new TypeError(`${from} cannot pay itself`);
  if (fee) checkOptions("a fee", fee, ["to", "amount"]);
  const [given, wanted] = [checkAmount(give.amount, "an amount"), checkAmount(get.amount, "an amount")];
  const charge = fee ? checkAmount(fee.amount, "a fee", 0n) : 0n;

  const loses = (most: bigint): Tree[] => [std.onlyChanges(payer, ["state"]), std.losesAtMost(payer, most)];
  let expects = all(...loses(given + charge), claimFor(get, wanted));
  if (cancelSecret !== undefined) {
    // The signature counts on this branch too, so it must bound the account as well.
    const kept = charge > 0n ? any(std.isMissing(payer), all(...loses(charge))) : std.isMissing(payer);
    expects = any(expects, all(lockOf(preimageOf(cancelSecret, salt)), kept));
  }
  const proposals = [
    adjust(from, -given - charge),
    creditFor(get, wanted),
    ...(fee && charge > 0n ? [adjust(fee.to, charge)] : []),
  ];
  return { intent: intent({ chainId, expiry, salt, authorizes: [from], expects }), proposals };
}

/** Differs for each salt, so that cancelling one intent gives away no other. */
function preimageOf(secret: Uint8Array, salt: Uint8Array): Uint8Array {
  if (!(secret instanceof Uint8Array) || secret.length !== 32) throw new TypeError("a cancelSecret must be 32 bytes");
  return sha256(encode(["proviso/cancel/1", secret, salt]));
}

function lockOf(preimage: Uint8Array): Tree {
  return std.hashLock(sha256(preimage), calldata(CANCEL));
}
