/* `npm run bench:memory`: a million transactions in successive blocks, each checked for the mempool first. */
import assert from "node:assert";
import { Validator } from "proviso";
import { figure } from "./section.js";
import { BLOCK, CHAIN_ID, transfers } from "./workload.js";

const BLOCKS = 100;
const EACH = 10_000;

const validator = new Validator({ chainId: CHAIN_ID, workers: 1 });
for (let block = 1; block <= BLOCKS; block++) {
  // The state is made anew, so that what grows, if anything does, is the validator.
  const { state, transactions } = await transfers(EACH, { expiry: block });
  for (const bytes of transactions) validator.validate(bytes, state, BLOCK);
  const { receipts } = await validator.validateBlock(transactions, state, BLOCK);
  assert(receipts.every(({ accepted }) => accepted));
  if (block % 10 !== 0) continue;
  globalThis.gc?.();
  const { rss, heapUsed } = process.memoryUsage();
  console.log(
    `${figure(block * EACH)} transactions: ${figure(rss / 2 ** 20)} MB resident, ${figure(heapUsed / 2 ** 20)} MB of heap`,
  );
}
console.log(`peak: ${figure(process.resourceUsage().maxRSS / 1024)} MB`);
