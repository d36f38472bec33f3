import type { Protocol } from "../../runtime/protocol.js";
import { LIBRARY, PINNED, parentOf, ROOT } from "../address.js";
import type { State } from "../state.js";
import { type Visit, visitAddresses } from "../tree.js";
import { collectGuards } from "./collect.js";
import type { Candidate } from "./decode.js";
import { Meter } from "./meter.js";
import { Rejection } from "./receipt.js";

/** Sorted addresses. Every address that is written is read as well. */
export interface AccessSet {
  readonly reads: readonly string[];
  readonly writes: readonly string[];
}

/** Turns the addresses that trees refer to into those that running them could read, beyond the proposals' own. */
function reading(read: (address: string) => unknown): Visit {
  let hasPins = false;
  return (address, as) => {
    if (as !== "proposal") read(address);
    if (hasPins || as !== "code" || address.startsWith(LIBRARY)) return;
    hasPins = true;
    read(PINNED);
  };
}

/** Every address that validation could read while the guards stay as they are in this state. */
function possibleReads({ transaction, records }: Candidate, state: State, protocol: Protocol): Set<string> {
  const reads = new Set([ROOT]);
  const add = reading((address) => reads.add(address));
  for (const proposal of transaction.proposals) {
    let address: string | undefined = proposal.address;
    for (; address !== undefined && !reads.has(address); address = parentOf(address)) reads.add(address);
  }
  for (const record of records) reads.add(record);
  for (const { expects } of transaction.intents) visitAddresses(expects, add);
  try {
    const guards = collectGuards(transaction.proposals, new Meter(transaction.gasLimit, state, protocol));
    for (const { tree } of guards) visitAddresses(tree, add);
  } catch (error) {
    // Validation stops no later than this did, and so before any tree runs.
    if (!(error instanceof Rejection)) throw error;
  }
  return reads;
}

export function accessSetOf(candidate: Candidate, state: State, protocol: Protocol): AccessSet {
  const writes = new Set([...candidate.records, ...candidate.transaction.proposals.map(({ address }) => address)]);
  return { reads: [...possibleReads(candidate, state, protocol)].sort(), writes: [...writes].sort() };
}

/**
 * Whether the order of two transactions can matter: one writes what the other reads. A transaction's access set holds
 * only while its guards do, so take it again after running one that it conflicts with.
 */
export function conflicts(a: AccessSet, b: AccessSet): boolean {
  const touches = ({ writes }: AccessSet, other: AccessSet): boolean => {
    const written = new Set(writes);
    return other.reads.some((address) => written.has(address)) || other.writes.some((address) => written.has(address));
  };
  return touches(a, b) || touches(b, a);
}
