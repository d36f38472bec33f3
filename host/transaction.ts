import { byAddress } from "./address.js";
import { checkOptions } from "./options.js";
import { CHANGES, type Proposal } from "./proposal.js";
import { checkNatural, type Intent } from "./wire/intent.js";
import type { Transaction } from "./wire/transaction.js";

const DEFAULT_GAS_LIMIT = 10_000_000;

/** Puts a transaction together. The gas limit is 10,000,000 unless given. */
export function transaction(parts: Partial<Transaction>): Transaction {
  checkOptions("transaction", parts, ["intents", "proposals", "gasLimit"]);
  const intents: readonly Intent[] = [...(parts.intents ?? [])];
  const proposals: readonly Proposal[] = (parts.proposals ?? []).map(checkProposal).sort(byAddress);
  proposals.forEach(({ address }, i) => {
    if (address === proposals[i - 1]?.address) throw new TypeError(`a transaction has two proposals for ${address}`);
  });
  return { intents, proposals, gasLimit: checkNatural(parts.gasLimit ?? DEFAULT_GAS_LIMIT, "a gas limit") };
}

function checkProposal(proposal: Proposal): Proposal {
  if (CHANGES.includes(proposal?.change)) return proposal;
  throw new TypeError("expected a proposal, as made by create, replaceState, replacePredicates or remove");
}
