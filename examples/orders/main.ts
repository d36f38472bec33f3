// A solver takes strangers' intents, and fills them on a development chain. serve.ts runs it as a service.
// Run: npx tsx examples/orders/main.ts
import assert from "node:assert/strict";
import { encodeIntent, type Intent, sign } from "proviso";
import { cancellation, connect, devKey } from "proviso/client";
import { startDev } from "proviso/dev";
import { thefts } from "./greedy.js";
import { market, order, randomOrders, STANDING, WALLETS } from "./market.js";
import { Solver, summary } from "./solver.js";

const chain = await startDev({ genesis: market() });
try {
  const client = await connect(chain.url);
  const solver = new Solver(client, WALLETS);
  const terms = await client.terms();
  const send = (intent: Intent) => solver.take(encodeIntent(intent));
  const round = async (title: string): Promise<void> => {
    const done = await solver.round();
    console.log(`${title}: ${summary(done)}`);
    assert.ok(done.submitted.every(({ receipt }) => receipt.accepted));
  };

  const bens = order(terms, "ben", 37, "/eur", 40, "/usd");
  await send(bens);
  await send(order(terms, "cat", 23, "/eur", 25, "/usd"));
  await round("Ben and Cat buy from Ann's standing order");
  console.log(`  It has ${await client.get(STANDING.address)} left.`);

  const cancelSecret = crypto.getRandomValues(new Uint8Array(32));
  const regretted = order({ ...terms, cancelSecret }, "dan", 10, "/gbp", 500, "/jpy");
  await send(regretted);
  await client.submit({ intents: [cancellation(regretted, cancelSecret)] });
  await round("Dan cancels an order");

  console.log("Ben's order again:", await send(bens));
  console.log(
    "Eve signs for Dan:",
    await send(sign({ ...order(terms, "dan", 9, "/gbp", 1, "/jpy"), calldata: new Map() }, devKey("eve"))),
  );

  for (const intent of randomOrders(terms, 200)) await send(intent);
  await round("200 orders arrive");
  console.log(`  ${solver.book.size} stay in the book.`);

  for (const [title, theft] of Object.entries(thefts(terms))) {
    const receipt = await client.simulate(theft);
    console.log(`A greedy solver ${title}: ${receipt.code}\n  ${receipt.message}`);
    assert.ok(!receipt.accepted);
  }
} finally {
  await chain.close();
}
