import { Committed } from "../block/overlay.js";
import type { BlockResult } from "../block/schedule.js";
import type { State } from "../state.js";
import type { Receipt } from "../validate/receipt.js";
import type { Block, Validator } from "../validator.js";
import { holds } from "./admitted.js";
import type { Member } from "./proposal.js";

/** How many receipts that are used again make up for one that is not. */
const HITS_PER_MISS = 4;

/**
 * What `validateBlock` gives, without judging again a transaction whose receipt from the mempool still holds. The others
 * go to the validator in runs. These double in length while few receipts hold, so that such a block uses every core.
 */
export async function validateMembers(
  validator: Validator,
  members: readonly Member[],
  state: State,
  block: Block,
): Promise<BlockResult> {
  const committed = new Committed(state);
  const receipts: Receipt[] = [];
  let gasLeft = validator.blockGasLimit;
  let misses = 0;
  while (receipts.length < members.length) {
    const start = receipts.length;
    const { admission, gasLimit } = members[start];
    if (admission && gasLimit <= gasLeft && holds(admission.grounds, committed, block.height)) {
      receipts.push(admission.receipt);
      committed.apply(admission.receipt.diff);
      gasLeft -= gasLimit;
      misses = Math.max(0, misses - 1 / HITS_PER_MISS);
      continue;
    }
    let end = Math.min(members.length, start + 1 + Math.floor(misses));
    while (end < members.length && !members[end].admission) end++;
    const run = members.slice(start, end);
    const transactions = run.map(({ transaction }) => transaction);
    const result = await validator.validatePart(transactions, committed, block, gasLeft);
    if (run.length === members.length) return result;
    committed.apply(result.diff);
    for (const receipt of result.receipts) receipts.push(receipt);
    for (const { gasLimit } of run) if (gasLimit <= gasLeft) gasLeft -= gasLimit;
    misses += run.length;
  }
  return { receipts, diff: committed.diff(), gasUsed: receipts.reduce((sum, { gasUsed }) => sum + gasUsed, 0) };
}
