import { NEWEST } from "../runtime/protocol.js";
import { byAddress } from "./address.js";
import { mergeEdits } from "./edit.js";
import { checkIntent } from "./intent.js";
import { checkOptions } from "./options.js";
import { CHANGES, type Proposal } from "./proposal.js";
import type { Receipt } from "./validate/receipt.js";
import { checkNatural, type Intent } from "./wire/intent.js";
import type { Transaction } from "./wire/transaction.js";

const DEFAULT_GAS_LIMIT = 10_000_000;

/**
 * Puts a transaction together. Several edits of one account become one proposal. The gas limit is 10,000,000 unless
 * given, and a block reserves all of it: see `gasLimitFor`.
 *
 * @example
 * const state = genesis({ protocol: 2, accounts: { "/count": { state: 0, predicates: all() } } });
 * const tx = transaction({ proposals: [adjust("/count", 1)] });
 * new Validator({ chainId: "demo" }).validate(tx, state, { height: 1, time: new Date() }).code; // "accepted"
 */
export function transaction(parts: Partial<Transaction>): Transaction {
  checkOptions("transaction", parts, ["intents", "proposals", "gasLimit"]);
  const intents: readonly Intent[] = [...(parts.intents ?? [])].map(checkIntent);
  const proposals = onePerAddress((parts.proposals ?? []).map(checkProposal).sort(byAddress));
  return { intents, proposals, gasLimit: checkNatural(parts.gasLimit ?? DEFAULT_GAS_LIMIT, "a gas limit") };
}

/**
 * A gas limit from the receipt of a dry run: the gas used, and a share more in case the state changes before the
 * transaction runs. The share is 0.1 unless given.
 *
 * @example
 * const chain = new TestChain({ protocol: 2, accounts: { "/count": { state: 0, predicates: all() } } });
 * const proposals = [adjust("/count", 1)];
 * chain.submit({ proposals, gasLimit: gasLimitFor(chain.explain({ proposals }).receipt) });
 */
export function gasLimitFor(dryRun: Pick<Receipt, "accepted" | "code" | "gasUsed" | "message">, margin = 0.1): number {
  if (!(Number.isFinite(margin) && margin >= 0)) throw new RangeError(`a margin must be from 0 up, not ${margin}`);
  if (typeof dryRun?.gasUsed !== "number") throw new TypeError("gasLimitFor takes the receipt of a dry run");
  if (!dryRun.accepted) {
    throw new RangeError(`the dry run stopped early, so it gives no gas limit: ${dryRun.message ?? dryRun.code}`);
  }
  return Math.min(Math.ceil(dryRun.gasUsed * (1 + margin)), NEWEST.transactionLimits.transactionGas);
}

function onePerAddress(sorted: readonly Proposal[]): Proposal[] {
  const proposals: Proposal[] = [];
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    const { address } = sorted[start];
    while (sorted[end]?.address === address) end++;
    const same = sorted.slice(start, end);
    if (same.length > 1 && same.some(({ change }) => change !== "edit")) {
      throw new TypeError(`a transaction has two proposals for ${address}`);
    }
    proposals.push(same.length > 1 ? mergeEdits(same) : same[0]);
  }
  return proposals;
}

function checkProposal(proposal: Proposal): Proposal {
  if (CHANGES.includes(proposal?.change)) return proposal;
  throw new TypeError("expected a proposal, as made by create, replaceState, adjust, replacePredicates or remove");
}
