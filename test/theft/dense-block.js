// A block of transactions that take about 8 MB each once decoded. Prints the codes of its receipts.
import { setTimeout } from "node:timers/promises";
import { all, call, encodeTransaction, genesis, intent, MemoryState, transaction, Validator } from "proviso";

const expects = all(...new Array(300).fill(call("/code", "p", ...new Array(128).fill(0))));
const bytes = encodeTransaction(
  transaction({ intents: [intent({ chainId: "test", expiry: 1, expects })], gasLimit: 0 }),
);
const validator = new Validator({ chainId: "test", workers: 1 });
const state = new MemoryState(genesis());
const run = (count) => validator.validateBlock(new Array(count).fill(bytes), state, { height: 1, time: new Date() });

// The first block starts the worker.
await run(4);
await setTimeout(500);
const { receipts } = await run(40);
console.log([...new Set(receipts.map(({ code }) => code))].join());
