import { spawn } from "node:child_process";
import { once } from "node:events";
import { all, encodeIntent, intent, proposal, sign, std, withCalldata } from "proviso";
import { cancellation, connect, devKey, orderGuard, payment } from "proviso/client";
import { startDev } from "proviso/dev";
import { afterEach, beforeEach, expect, onTestFinished, test } from "vitest";
import { thefts } from "../../../examples/orders/greedy.js";
import { BALANCE, market, order, randomOrders, STANDING, WALLETS } from "../../../examples/orders/market.js";
import { Solver, summary } from "../../../examples/orders/solver.js";

let [chain, client, solver, terms] = [];
beforeEach(async () => {
  chain = await startDev({ genesis: market() });
  client = await connect(chain.url, { pollInterval: 5 });
  solver = new Solver(client, WALLETS);
  terms = await client.terms();
});
afterEach(() => chain.close());

const send = (each) => solver.take(encodeIntent(each));
const gains = (...wallets) =>
  Promise.all(wallets.map(async (at) => (await client.get(at)) - (at.endsWith("solver") ? 0 : BALANCE)));
async function open(name, standing, amount) {
  const from = standing.address.replace(/-\d+$/, "");
  const guard = orderGuard({ ...standing, owner: devKey(name).publicKey });
  const { intent, proposals } = payment({ ...terms, from, to: standing.address, amount, guard });
  expect((await client.submit({ intents: [sign(intent, devKey(name))], proposals })).code).toBe("accepted");
}

test("fills a ring of three, and keeps what it leaves over", async () => {
  await send(order(terms, "ben", 100, "/gbp", 50, "/chf"));
  await send(order(terms, "cat", 52, "/chf", 700, "/sek"));
  await send(order(terms, "dan", 700, "/sek", 97, "/gbp"));
  expect(summary(await solver.round())).toBe("pairs 0, rings of three 1, partial fills 0, rejected 0, dropped 0");
  expect(await gains("/gbp/ben", "/chf/ben", "/gbp/solver", "/chf/solver")).toEqual([-100, 50, 3, 2]);
  expect(solver.book.size).toBe(0);
});

test("fills standing orders in steps, the cheapest first, and against each other", async () => {
  await open("dan", { address: "/usd/dan-1", to: "/eur/dan", price: { give: 2, get: 1 }, least: 1 }, 30);
  await open("eve", { address: "/usd/eve-1", to: "/eur/eve", price: { give: 9, get: 1 }, least: 1, until: 1 }, 30);
  // 30 for 15 from Dan, and Ann's smallest step, 20 for 18, for the other 10.
  await send(order(terms, "ben", 34, "/eur", 40, "/usd"));
  await send(order(terms, "cat", 35, "/eur", 40, "/usd"));
  expect(summary(await solver.round())).toContain("partial fills 1, rejected 0");
  expect(await gains("/usd/ben", "/eur/dan", "/eur/ann", "/usd/solver", "/eur/solver")).toEqual([40, 15, 18, 10, 1]);
  expect([await client.get(STANDING.address), solver.book.size]).toEqual([280, 1]);

  await open("fay", { address: "/eur/fay-1", to: "/usd/fay", price: { give: 1, get: 1 }, least: 1 }, 90);
  expect(summary(await solver.round())).toContain("partial fills 1, rejected 0");
  expect([await client.get(STANDING.address), await client.get("/eur/fay-1")]).toEqual([180, 0]);
});

test("refuses what it cannot fill, and is not misled by calldata or by a guard that only looks like an order's", async () => {
  const honest = order(terms, "ben", 36, "/eur", 40, "/usd");
  const refusals = [
    [{ ...honest, calldata: order(terms, "ben", 1, "/eur", 1, "/usd").calldata }, "owner did not sign"],
    [sign({ ...honest, calldata: new Map() }, devKey("eve")), "owner did not sign"],
    [order(terms, "ben", BALANCE + 1, "/eur", 1, "/usd"), "holds less than"],
    [order(terms, "nobody", 1, "/eur", 1, "/usd"), "must both be wallets"],
    [order({ ...terms, expiry: 1 }, "ben", 1, "/eur", 1, "/usd"), "expired"],
    [order({ ...terms, chainId: "other" }, "ben", 1, "/eur", 1, "/usd"), "is for the chain"],
    [intent({ ...terms, expects: all() }), "takes swaps among"],
  ];
  for (const [each, reason] of refusals) expect((await send(each)).refused).toContain(reason);
  expect(await solver.take(Uint8Array.of(0xc1))).toHaveProperty("refused");

  const lure = { ...STANDING, address: "/usd/lure", price: { give: 100, get: 1 } };
  const guard = all(orderGuard(lure), std.gainsAtLeast(proposal(lure.address), 0));
  const funding = payment({ ...terms, from: "/usd/eve", to: lure.address, amount: 99, guard });
  expect(
    (await client.submit({ intents: [sign(funding.intent, devKey("eve"))], proposals: funding.proposals })).code,
  ).toBe("accepted");
  await send(withCalldata(honest, { [`${STANDING.address}:sold`]: 1 }));
  expect(summary(await solver.round())).toContain("partial fills 1, rejected 0");
});

test("drops what is cancelled, filled by a rival, expired or no longer funded", async () => {
  const cancelSecret = new Uint8Array(32);
  const orders = [
    order({ ...terms, cancelSecret }, "ben", 1, "/gbp", 99, "/jpy"),
    order(terms, "cat", 36, "/eur", 40, "/usd"),
    order({ ...terms, expiry: chain.height + 2 }, "dan", 1, "/gbp", 99, "/jpy"),
    order(terms, "cat", BALANCE, "/eur", 1, "/jpy"),
    order(terms, "eve", 1, "/gbp", 99, "/jpy"),
  ];
  for (const each of orders) await send(each);
  const rival = new Solver(client, WALLETS);
  await rival.take(encodeIntent(orders[1]));
  await rival.round();
  await client.submit({ intents: [cancellation(orders[0], cancelSecret)] });
  const { dropped, submitted } = await solver.round();
  const reasons = [/used already/, /used already/, /expired/, /holds less/];
  expect(dropped.map(({ reason }) => reason)).toEqual(reasons.map((reason) => expect.stringMatching(reason)));
  expect([submitted.length, solver.book.size]).toEqual([0, 1]);
});

test("a round's matches never collide, even where they would overdraw a wallet together", async () => {
  for (const each of randomOrders(terms, 40)) await send(each);
  for (const name of ["cat", "dan"]) {
    await send(order(terms, "ben", 6000, "/gbp", 6000, "/jpy"));
    await send(order(terms, name, 6000, "/jpy", 6000, "/gbp"));
  }
  const { submitted } = await solver.round();
  expect(submitted.length).toBeGreaterThan(1);
  expect(submitted.map(({ receipt }) => receipt.code)).toEqual(submitted.map(() => "accepted"));
  expect(submitted.filter(({ legs }) => legs[0].gives === 6000n)).toHaveLength(1);
});

test("each theft is refused by the call that is there for it", async () => {
  const receipts = await Promise.all(Object.values(thefts(terms)).map((theft) => client.simulate(theft)));
  const refusals = receipts.map(({ code, refusal }) => refusal?.calls[0].name ?? code);
  expect(refusals).toEqual(["receives", "loses_at_most", "overclaimed"]);
});

test("the service takes an intent over HTTP, and fills it", async () => {
  const service = spawn(process.execPath, ["--import", "tsx", "examples/orders/serve.ts", chain.url, "0"]);
  onTestFinished(() => service.kill());
  const [url] = /http:\S+/.exec(await once(service.stdout, "data"));
  const post = async (body) => (await fetch(url, { method: "POST", body })).status;
  const mine = order(terms, "ben", 36, "/eur", 40, "/usd");
  expect([await post("junk"), await post(new Uint8Array(16_385)), await post(encodeIntent(mine))]).toEqual([
    422, 413, 202,
  ]);
  expect((await client.waitForIntent(mine)).changed).toContain(STANDING.address);
});
