import type { State } from "../../host/state.js";
import type { Explanation } from "../../host/validate/explanation.js";
import { EncodingError } from "../../host/value/types.js";
import { intentId } from "../../host/wire/intent.js";
import { decodeTransaction, type Transaction } from "../../host/wire/transaction.js";
import { toHex } from "../../runtime/bytes.js";
import { type Description, describe } from "../describe/index.js";
import { type Outline, outline } from "../report/outline.js";

/** What the explorer shows of a transaction. It is made while the state before the transaction is at hand. */
export interface Report {
  readonly outline: Outline;
  readonly intents: readonly (Omit<Description, "text"> & { readonly id: string })[];
}

export function reportOf(bytes: Uint8Array, explanation: Explanation, before: State, fact: string): Report {
  const transaction = decoded(bytes);
  const intents = transaction.intents.map((intent) => {
    const { summary, sentences, warnings } = describe(intent);
    return { id: toHex(intentId(intent)), summary, sentences, warnings };
  });
  return { outline: outline(explanation, transaction, before, [fact]), intents };
}

function decoded(bytes: Uint8Array): Transaction {
  try {
    return decodeTransaction(bytes);
  } catch (error) {
    if (error instanceof EncodingError) return { intents: [], proposals: [], gasLimit: 0 };
    throw error;
  }
}
