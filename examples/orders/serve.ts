// The solver as a service: POST an intent's bytes to it, and it fills what it can, a round a second.
// Run: npx tsx examples/orders/serve.ts [CHAIN_URL] [PORT]
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout } from "node:timers/promises";
import { connect, RpcError } from "proviso/client";
import { WALLETS } from "./market.js";
import { Solver, summary } from "./solver.js";

const MOST_BYTES = 16_384;

const [url, port = "8700"] = process.argv.slice(2);
const client = await connect(url);
for (const wallet of WALLETS) {
  if (await client.account(wallet)) continue;
  console.error(`The chain has no ${wallet}. Start proviso dev with the --genesis that genesis.ts prints.`);
  process.exit(2);
}
const solver = new Solver(client, WALLETS);

async function answer(request: IncomingMessage): Promise<[status: number, body: object]> {
  if (request.method !== "POST") return [200, { open: [...solver.book.keys()] }];
  if (!(Number(request.headers["content-length"]) <= MOST_BYTES)) {
    return [413, { refused: `send an intent of at most ${MOST_BYTES} bytes, with its Content-Length` }];
  }
  const taken = await solver.take(Buffer.concat(await request.toArray()));
  return ["id" in taken ? 202 : 422, taken];
}

const server = createServer(async (request, response) => {
  const [status, body] = await answer(request).catch((error) => [503, { refused: error.message }] as const);
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
}).listen(Number(port), "127.0.0.1", () => {
  console.log(`Taking intents at http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});

for (;;) {
  try {
    const round = await solver.round();
    if (round.submitted.length + round.dropped.length > 0) console.log(summary(round));
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    console.error(error.message);
  }
  await setTimeout(1000);
}
