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

export function decodeCandidate(input: Transaction | Uint8Array, protocol: Protocol): Candidate | Rejection {
  const bytes = encodedOrRejected(input, protocol);
  if (bytes instanceof Rejection) return bytes;
  try {
    const transaction = readTransaction(bytes, protocol);
    const records = transaction.intents.map(({ expiry }, i) => spentAddress(expiry, transaction.ids[i]));
    return { transaction, records };
  } catch (error) {
    return rejectionFor(error);
  }
}

/** An object takes the same way as bytes from the network, so that the two cannot be judged differently. */
export function encodedOrRejected(input: Transaction | Uint8Array, protocol: Protocol): Uint8Array | Rejection {
  if (input instanceof Uint8Array) return input;
  if (!Array.isArray(input?.intents)) throw new TypeError("expected a transaction, or its encoding as a Uint8Array");
  try {
    return writeTransaction(input, protocol);
  } catch (error) {
    return rejectionFor(error);
  }
}

function rejectionFor(error: unknown): Rejection {
  if (!(error instanceof EncodingError)) throw error;
  return new Rejection(error instanceof LimitError ? "too-large" : "malformed", error.message);
}

export function decodingGas({ bytes, items }: Decoded, { transactionPrices: prices }: Protocol): number {
  return prices.transaction + bytes.length * prices.byte + items * prices.item;
}
