// A solver fills signed limit orders in pairs and rings of three, and a validator checks its block.
// Run: npx tsx examples/orders/main.ts
import { Validator } from "proviso";
import { thefts } from "./greedy.js";
import { CHAIN, openMarket, SOLVER } from "./market.js";
import { solve } from "./solver.js";

const { state, pool } = await openMarket(1000);
const validator = new Validator({ chainId: CHAIN });
const block = { height: 1, time: new Date() };

const transactions = solve(pool, SOLVER, { validator, state, block });
const [pairs, rings] = [2, 3].map((size) => transactions.filter(({ intents }) => intents.length === size).length);
console.log(`Among ${pool.length} signed orders, the solver found ${pairs} pairs and ${rings} rings of three.`);

// A validator of its own has none of the solver's remembered signatures.
const judge = new Validator({ chainId: CHAIN });
const { receipts, gasUsed } = await judge.validateBlock(transactions, state, block);
const accepted = receipts.filter((receipt) => receipt.accepted).length;
console.log(`The validator accepted ${accepted} of the block's ${receipts.length} transactions, for ${gasUsed} gas.`);
if (accepted < receipts.length) process.exitCode = 1;

for (const [title, theft] of Object.entries(thefts(pool, SOLVER))) {
  const receipt = judge.validate(theft, state, block);
  console.log(`A greedy solver ${title}: ${receipt.code}\n  ${receipt.message}`);
  if (receipt.accepted) process.exitCode = 1;
}
await judge.close();
