/* Which transactions may share a block. Whatever `prepare` gives, `isProposable` accepts. Neither runs a predicate. */
import type { Protocol } from "../../runtime/protocol.js";
import { decodeCandidate, decodingGas } from "../validate/decode.js";
import { Rejection } from "../validate/receipt.js";
import type { Admission, Admitted } from "./admitted.js";

/** A transaction that is offered for a block, with what the node knows of it. */
export interface Member {
  readonly transaction: Uint8Array;
  /** Zero if it does not decode. */
  readonly gasLimit: number;
  /** Whether it decodes, and its limit pays for that. Otherwise a block could be all decoding and count no gas. */
  readonly isFit: boolean;
  readonly admission: Admission | undefined;
}

/** It decodes only what the mempool has not accepted, and only as far as it is iterated. */
export function* membersOf(
  transactions: readonly Uint8Array[],
  protocol: Protocol,
  admitted: Admitted,
): Iterable<Member> {
  for (const transaction of transactions) {
    const admission = admitted.find(transaction, protocol);
    if (admission) {
      yield { transaction, gasLimit: admission.gasLimit, isFit: true, admission };
      continue;
    }
    const found = decodeCandidate(transaction, protocol);
    const decoded = found instanceof Rejection ? undefined : found.transaction;
    const isFit = decoded !== undefined && decoded.gasLimit >= decodingGas(decoded, protocol);
    yield { transaction, gasLimit: decoded?.gasLimit ?? 0, isFit, admission };
  }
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
export function prepare(waiting: Iterable<Member>, maxBytes: number, maxGas: number): Uint8Array[] {
  const taken: Uint8Array[] = [];
  let bytes = 0;
  let gas = 0;
  for (const { transaction, gasLimit, isFit } of waiting) {
    const size = sizeInBlock(transaction);
    if (!isFit || gasLimit > maxGas || size > maxBytes) continue;
    bytes += size;
    gas += gasLimit;
    if (bytes > maxBytes || gas > maxGas) break;
    taken.push(transaction);
  }
  return taken;
}

export function isProposable(members: Iterable<Member>, maxGas: number): boolean {
  let gas = 0;
  for (const { gasLimit, isFit } of members) {
    gas += gasLimit;
    if (!isFit || gas > maxGas) return false;
  }
  return true;
}
