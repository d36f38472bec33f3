import type { Protocol } from "../../runtime/protocol.js";
import { spentAddress } from "../spent.js";
import { EncodingError } from "../value/types.js";
import { LimitError } from "../wire/reader.js";
import { type Decoded, readTransaction, type Transaction, writeTransaction } from "../wire/transaction.js";
import { Rejection } from "./receipt.js";

export interface Candidate {
  readonly transaction: Decoded;
  /** Where each intent is recorded once it is spent. */
  readonly records: readonly string[];
}

/** An object takes the same way as bytes from the network, so that the two cannot be judged differently. */
export function decodeCandidate(input: Transaction | Uint8Array, protocol: Protocol): Candidate | Rejection {
  if (!(input instanceof Uint8Array || Array.isArray(input?.intents))) {
    throw new TypeError("expected a transaction, or its encoding as a Uint8Array");
  }
  try {
    const transaction = readTransaction(
      input instanceof Uint8Array ? input : writeTransaction(input, protocol),
      protocol,
    );
    const records = transaction.intents.map(({ expiry }, i) => spentAddress(expiry, transaction.ids[i]));
    return { transaction, records };
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
    return new Rejection(error instanceof LimitError ? "too-large" : "malformed", error.message);
  }
}

export function decodingGas({ bytes, items }: Decoded, { transactionPrices: prices }: Protocol): number {
  return prices.transaction + bytes.length * prices.byte + items * prices.item;
}
