/* Which transactions may share a block. Whatever `prepare` gives, `isProposable` accepts. Neither runs a predicate. */
import { PROFILE } from "../../runtime/profile.js";
import { EncodingError } from "../value/types.js";
import { decodeTransaction } from "../wire/transaction.js";

const PRICES = PROFILE.transactionPrices;

/** Undefined for bytes that are no transaction. */
export function declaredGas(transaction: Uint8Array): number | undefined {
  try {
    return decodeTransaction(transaction).gasLimit;
  } catch (error) {
    if (error instanceof EncodingError) return undefined;
    throw error;
  }
}

/** Undefined, too, for a limit that does not pay for the bytes, or a block could be all decoding and count no gas. */
function proposedGas(transaction: Uint8Array): number | undefined {
  const limit = declaredGas(transaction);
  return limit !== undefined && limit >= PRICES.transaction + transaction.length * PRICES.byte ? limit : undefined;
}

/** CometBFT counts a transaction with its protobuf tag and length. */
function sizeInBlock({ length }: Uint8Array): number {
  let size = length + 2;
  for (let rest = length >>> 7; rest > 0; rest >>>= 7) size++;
  return size;
}

/**
 * Takes transactions in the mempool's order. It stops at the first that must wait for the next block, since those after it
 * may build on it, and passes over one that no block could hold.
 */
export function prepare(waiting: readonly Uint8Array[], maxBytes: number, maxGas: number): Uint8Array[] {
  const taken: Uint8Array[] = [];
  let bytes = 0;
  let gas = 0;
  for (const transaction of waiting) {
    const size = sizeInBlock(transaction);
    const limit = proposedGas(transaction);
    if (limit === undefined || limit > maxGas || size > maxBytes) continue;
    bytes += size;
    gas += limit;
    if (bytes > maxBytes || gas > maxGas) break;
    taken.push(transaction);
  }
  return taken;
}

export function isProposable(transactions: readonly Uint8Array[], maxGas: number): boolean {
  let gas = 0;
  return transactions.every((transaction) => {
    gas += proposedGas(transaction) ?? Number.POSITIVE_INFINITY;
    return gas <= maxGas;
  });
}
