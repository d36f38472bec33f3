import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { adjust, all, genesis, height, replaceState, sign, std, time, transaction } from "proviso";
import { connect, devKey, payment } from "proviso/client";
import { startDev } from "proviso/dev";
import { afterEach, expect, it, vi } from "vitest";
import WebSocket from "ws";
import { folder } from "../../cli/folder.js";
import { rpc } from "../rpc/chains.js";

const { path } = folder();
const running = [];
afterEach(() => Promise.all(running.splice(0).map((chain) => chain.close())));

async function start(options) {
  const chain = await startDev(options);
  running.push(chain);
  return { chain, client: await connect(chain.url, { pollInterval: 10 }) };
}

async function gift(client, amount) {
  const { intent, proposals } = payment({ ...(await client.terms()), from: "/coin/ann", to: "/coin/ben", amount });
  return transaction({ intents: [sign(intent, devKey("ann"))], proposals });
}

/** `fetch` would not send a browser's headers. */
function send(url, headers, { method = "POST", body = '{"id":1,"method":"health"}' } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { method, headers }, (response) => resolve(response.resume())).on("error", reject);
    sent.end(method === "POST" ? body : undefined);
  });
}

const guarded = (predicates, protocol = 2) => genesis({ protocol, accounts: { "/box": { state: 0, predicates } } });
const change = (value) => transaction({ proposals: [replaceState("/box", value)] });

it("starts with funded keys on loopback, and makes a block only when there is work", async () => {
  const { chain, client } = await start();
  expect([chain.host, await client.status()]).toMatchObject(["127.0.0.1", { chainId: "dev", height: 1, protocol: 2 }]);
  expect(await client.submit(await gift(client, 5))).toMatchObject({ accepted: true, height: 2 });
  expect((await client.submit({ proposals: [adjust("/coin/ann", 1)] })).code).toBe("guard-refused");
  expect([await client.get("/coin/ben"), chain.height]).toEqual([1_000_005, 2]);
});

it("moves height and time forward", async () => {
  const opens = new Date(Date.now() + 86_400_000);
  const { chain, client } = await start({ genesis: guarded(all(std.after(time(), opens), std.after(height(), 300))) });
  expect((await chain.advance({ blocks: 300 })).height).toBe(301);
  expect((await client.submit(change(1))).code).toBe("guard-refused");
  expect((await chain.advance({ seconds: 86_400 })).time > opens).toBe(true);
  expect((await client.submit(change(1))).code).toBe("accepted");
  for (const by of [{ blocks: 0 }, { blocks: 100_001 }, { seconds: -1 }, { seconds: 1e12 }, { seconds: Number.NaN }]) {
    await expect(chain.advance(by)).rejects.toThrow(RangeError);
  }
});

it("judges by the present time, however long it has been idle", async () => {
  const now = Date.now();
  const { client } = await start({ genesis: guarded(std.after(time(), new Date(now + 3_600_000))) });
  const clock = vi.spyOn(Date, "now").mockReturnValue(now + 3_700_000);
  expect((await client.submit(change(1)).finally(() => clock.mockRestore())).code).toBe("accepted");
});

it("upgrades a genesis of protocol 1 in its first block", async () => {
  const { client } = await start({ genesis: guarded(all(), 1), chainId: "old", firstHeight: 40 });
  expect(await client.submit({ proposals: [adjust("/box", 2n ** 100n)] })).toMatchObject({
    accepted: true,
    height: 41,
  });
  expect(await client.get("/box", { trust: (at) => client.header(at) })).toBe(2n ** 100n);
});

it("keeps its accounts, blocks and clock, also when it was killed while writing a block", async () => {
  const data = path("chain");
  const first = await start({ data });
  const tx = await gift(first.client, 5);
  const receipt = await first.client.submit(tx);
  const { time: later } = await first.chain.advance({ seconds: 1e6 });
  await expect(startDev({ data })).rejects.toMatchObject({ code: "in-use" });
  await first.chain.close();

  const file = path("chain/blocks.jsonl");
  const whole = readFileSync(file, "utf8");
  appendFileSync(file, `${whole.split("\n").at(-2).replace('"height":3', '"height":4')}\n{"height":5,"ti`);
  const { chain, client } = await start({ data });
  expect([chain.height, await client.get("/coin/ben"), await client.submit(tx)]).toEqual([3, 1_000_005, receipt]);
  expect(readFileSync(file, "utf8")).toBe(whole);
  expect((await chain.advance()).time - later).toBeLessThan(60_000);
  expect(await (await fetch(`${chain.url}/explorer/tx/${receipt.hash}`)).text()).toContain("/coin/ann loses at most 5");
  await chain.close();

  await expect(startDev({ data, genesis: guarded(all()) })).rejects.toMatchObject({ code: "other-chain" });
  writeFileSync(file, whole.split("\n").toSpliced(2, 1).join("\n"));
  await expect(startDev({ data })).rejects.toMatchObject({ code: "damaged" });
});

it("refuses other sites' pages, unless their origin is allowed", async () => {
  const log = [];
  const { chain } = await start({ allowOrigins: ["http://localhost:5173/"], log: (entry) => log.push(entry) });
  const { url, port } = chain;
  const statusOf = async (...given) => (await send(...given)).statusCode;
  for (const headers of [{}, { origin: url }, { host: `localhost:${port}`, origin: `http://localhost:${port}` }]) {
    expect(await statusOf(url, headers)).toBe(200);
  }
  for (const method of ["OPTIONS", "POST"]) {
    const { headers } = await send(url, { origin: "http://localhost:5173" }, { method });
    expect(headers["access-control-allow-origin"]).toBe("http://localhost:5173");
  }
  const renamed = { host: `other.test:${port}`, origin: `http://other.test:${port}` };
  for (const headers of [
    { origin: "https://other.test" },
    { origin: "http://localhost:5174" },
    { origin: "null" },
    renamed,
  ]) {
    expect(await statusOf(url, headers)).toBe(403);
  }
  expect(log[0].reason).toContain("--allow-origin");

  const get = { method: "GET" };
  expect(await statusOf(`${url}/status`, { "sec-fetch-site": "cross-site", "sec-fetch-dest": "script" }, get)).toBe(
    403,
  );
  expect(await statusOf(url, { "sec-fetch-site": "cross-site", "sec-fetch-dest": "document" }, get)).toBe(200);
  expect([await statusOf(`${url}/dev_advance`, {}, get), chain.height]).toEqual([405, 1]);
  const socket = new WebSocket(`${url.replace("http", "ws")}/websocket`, { origin: "https://other.test" });
  expect((await new Promise((resolve) => socket.on("error", resolve))).message).toContain("403");
  await expect(startDev({ allowOrigins: ["localhost:5173"] })).rejects.toThrow(/is not an origin/);
});

it("answers bad requests, and goes on", async () => {
  const { chain, client } = await start();
  const post = async (body) => (await (await fetch(chain.url, { method: "POST", body })).json()).error?.code;
  expect(await Promise.all(["{", "5", "null", '{"id":1,"method":"constructor"}'].map(post))).toEqual([
    -32700, -32600, -32600, -32601,
  ]);
  const methods = "abci_query block header blockchain tx tx_search block_search broadcast_tx_sync dev_advance".split(
    " ",
  );
  const names = "path data height minHeight hash query page tx blocks seconds".split(" ");
  for (const value of ["é(", -1, 1e30, { toString: 1 }, [[]]]) {
    for (const method of methods) {
      const { error } = await rpc(chain.url, method, Object.fromEntries(names.map((name) => [name, value])));
      expect(error?.code, method).toBeLessThan(0);
    }
    expect((await rpc(chain.url, "dev_advance", { seconds: value })).error?.code).toBeLessThan(0);
  }
  const { result } = await (await fetch(`${chain.url}/abci_query?path="/store"&data="/coin/ann"`)).json();
  expect([result.response.value, await client.get("/coin/ann")]).toEqual(["zgAPQkA=", 1_000_000]);
  for (const page of ["tx/00", "block/9", "block/x", "account/nobody", "account/%00", "other"]) {
    expect((await fetch(`${chain.url}/explorer/${page}`)).status).toBe(404);
  }
});

it("shows every account of a large state, in pages of a bounded size", async () => {
  const addresses = ["/a", "/a-b", "/a-b/c", "/b", ...Array.from({ length: 700 }, (_, i) => `/a/${i}`)];
  const accounts = Object.fromEntries(addresses.map((address) => [address, { state: 0, predicates: all() }]));
  const { chain } = await start({ genesis: genesis({ protocol: 2, accounts }), data: path("large") });
  const links = new Set(["/"]);
  for (const link of links) {
    if (!/^\/$|^\/explorer\/account\/a($|\?)/.test(link)) continue;
    const text = await (await fetch(chain.url + link)).text();
    expect(text.length).toBeLessThan(100_000);
    for (const [, found] of text.matchAll(/href="([^"]+)"/g)) links.add(found);
  }
  expect(addresses.filter((address) => !links.has(`/explorer/account${address}`))).toEqual([]);
});
