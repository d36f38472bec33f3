/* Which transactions may share a block. Whatever `prepare` gives, `isProposable` accepts. Neither runs a predicate. */
import type { Protocol } from "../../runtime/protocol.js";
import { decodeCandidate, decodingGas } from "../validate/decode.js";
import { Rejection } from "../validate/receipt.js";
import type { Decoded } from "../wire/transaction.js";

function decoded(transaction: Uint8Array, protocol: Protocol): Decoded | undefined {
  const found = decodeCandidate(transaction, protocol);
  return found instanceof Rejection ? undefined : found.transaction;
}

/** Undefined for bytes that are no transaction. */
export function declaredGas(transaction: Uint8Array, protocol: Protocol): number | undefined {
  return decoded(transaction, protocol)?.gasLimit;
}

/** Undefined, too, for a limit that does not pay for decoding, or a block could be all decoding and count no gas. */
function proposedGas(transaction: Uint8Array, protocol: Protocol): number | undefined {
  const found = decoded(transaction, protocol);
  return found && found.gasLimit >= decodingGas(found, protocol) ? found.gasLimit : undefined;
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
export function prepare(
  waiting: readonly Uint8Array[],
  maxBytes: number,
  maxGas: number,
  protocol: Protocol,
): Uint8Array[] {
  const taken: Uint8Array[] = [];
  let bytes = 0;
  let gas = 0;
  for (const transaction of waiting) {
    const size = sizeInBlock(transaction);
    const limit = proposedGas(transaction, protocol);
    if (limit === undefined || limit > maxGas || size > maxBytes) continue;
    bytes += size;
    gas += limit;
    if (bytes > maxBytes || gas > maxGas) break;
    taken.push(transaction);
  }
  return taken;
}

export function isProposable(transactions: readonly Uint8Array[], maxGas: number, protocol: Protocol): boolean {
  let gas = 0;
  return transactions.every((transaction) => {
    gas += proposedGas(transaction, protocol) ?? Number.POSITIVE_INFINITY;
    return gas <= maxGas;
  });
}
