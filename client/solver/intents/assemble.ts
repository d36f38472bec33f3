import { type Calldata, intent, withCalldata } from "../../../host/intent.js";
import type { Proposal } from "../../../host/proposal.js";
import type { State } from "../../../host/state.js";
import { transaction } from "../../../host/transaction.js";
import { all } from "../../../host/tree.js";
import type { Receipt } from "../../../host/validate/receipt.js";
import type { Block, Validator } from "../../../host/validator.js";
import type { Intent } from "../../../host/wire/intent.js";
import type { Transaction } from "../../../host/wire/transaction.js";
import { NEWEST } from "../../../runtime/protocol.js";
import { fitGas } from "../../gas-limit.js";
import { SolverError } from "../engine/goal.js";
import { show } from "../query/show.js";

export interface Parts {
  /** Witnesses join the intent's calldata, which its signatures do not cover. */
  readonly intents?: readonly (Intent | { readonly intent: Intent; readonly witnesses: Calldata })[];
  readonly proposals?: readonly Proposal[];
  /** For guards. They travel in one more intent, which expects nothing and needs no signature. */
  readonly witnesses?: Calldata;
}

export interface AssembleOptions {
  readonly validator: Validator;
  readonly state: State;
  readonly block: Block;
  /** The share of gas to allow beyond the estimate, in case the state changes: 0.1 unless given. */
  readonly margin?: number;
}

export interface Assembled {
  readonly transaction: Transaction;
  /** What the validator says of exactly this transaction. Its `gasUsed` is the estimate. */
  readonly receipt: Receipt;
}

const MOST_GAS = NEWEST.transactionLimits.transactionGas;
/** In blocks. */
const CARRIER_LIFETIME = 300;

/**
 * Puts a transaction together, and finds its gas limit by trying it. It changes no state.
 *
 * @example
 * const { transaction, receipt } = assemble({ intents, proposals }, { validator, state, block });
 * if (receipt.accepted) state.apply(receipt.diff);
 */
export function assemble(parts: Parts, options: AssembleOptions): Assembled {
  const { validator, state, block, margin = 0.1 } = options ?? {};
  if (!(validator && state && block)) throw new SolverError("assemble needs a validator, a state and a block to try");
  if (!(Number.isFinite(margin) && margin >= 0)) throw new SolverError(`margin must be from 0 up, not ${show(margin)}`);
  const intents = (parts.intents ?? []).map((each) =>
    "intent" in each ? withCalldata(each.intent, each.witnesses) : each,
  );
  if (parts.witnesses !== undefined) {
    const expiry = block.height + CARRIER_LIFETIME;
    intents.push(intent({ chainId: validator.chainId, expiry, expects: all(), calldata: parts.witnesses }));
  }
  const built = (gasLimit: number): Transaction => transaction({ intents, proposals: parts.proposals, gasLimit });
  const search = fitGas<Receipt>(MOST_GAS, margin);
  let step = search.next();
  while (!step.done) step = search.next(validator.validate(built(step.value), state, block));
  return { transaction: built(step.value.gasLimit), receipt: step.value.receipt };
}
