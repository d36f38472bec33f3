/* The process that first-block.ts times. It is JavaScript, so that no loader runs beside it. */
import assert from "node:assert";
import { readFileSync } from "node:fs";
import { deserialize } from "node:v8";
import { MemoryState, Validator } from "proviso";

const { accounts, transactions, chainId, block } = deserialize(readFileSync(process.argv[2]));
const state = new MemoryState(accounts);
const validator = new Validator({ chainId, signatureCache: 0 });

async function timed(task) {
  const start = performance.now();
  await task();
  return performance.now() - start;
}

const warmUp = process.argv.includes("--warm-up") ? await timed(() => validator.warmUp(state)) : 0;
const times = [];
while (times.length < 16) {
  times.push(
    await timed(async () => {
      const { receipts } = await validator.validateBlock(transactions, state, block);
      assert(receipts.every(({ accepted }) => accepted));
    }),
  );
}
const warm = times.slice(-5).sort((a, b) => a - b)[2];
console.log(JSON.stringify({ warmUp, first: times[0], warm }));
