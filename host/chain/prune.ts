import type { Protocol } from "../../runtime/protocol.js";
import { byAddress } from "../address.js";
import { spentPrefix } from "../spent.js";
import type { Write } from "../state.js";
import type { ProvenState } from "./root/proven-state.js";
import type { Store } from "./store.js";

export interface Pruned {
  /** The block's diff with the deletions, sorted. */
  readonly diff: readonly Write[];
  readonly unpruned: number;
}

/**
 * Adds to a block's diff the deletion of records that expired before its height, oldest first. Deleting one is a step, and
 * so is moving on to the next expiry. A block may take a step more for each of its own writes, so pruning keeps up.
 */
export function prune(store: Store, from: number, height: number, diff: readonly Write[], protocol: Protocol): Pruned {
  const expired: string[] = [];
  let unpruned = from;
  for (let steps = protocol.pruneSteps + diff.length; unpruned < height && steps > 0; ) {
    for (const [address] of store.list(spentPrefix(unpruned))) {
      expired.push(address);
      if (--steps === 0) break;
    }
    if (steps > 0) {
      steps--;
      unpruned++;
    }
  }
  return { diff: withDeletions(diff, expired), unpruned };
}

/**
 * The same where there is a state root. It takes the oldest expired records that the state holds, and remembers nothing
 * between blocks, so a node that starts from a snapshot relies on nothing outside the root.
 */
export function pruneProven(
  state: ProvenState,
  height: number,
  diff: readonly Write[],
  protocol: Protocol,
): readonly Write[] {
  return withDeletions(diff, state.expired(height, protocol.pruneSteps + diff.length));
}

function withDeletions(diff: readonly Write[], expired: readonly string[]): readonly Write[] {
  if (expired.length === 0) return diff;
  const written = new Set(diff.map(({ address }) => address));
  const deletions = expired
    .filter((address) => !written.has(address))
    .map((address) => ({ address, account: undefined }));
  return [...diff, ...deletions].sort(byAddress);
}
