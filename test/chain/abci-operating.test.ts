import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { all, Chain, decode, genesis, replaceState } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { afterAll, describe, expect, test, vi } from "vitest";
import { verifyProof } from "../../dist/host/chain/root/proof.js";
import { finalize, initChain } from "./client.js";
import { making, serve, started, text } from "./serve.js";
import { account, at, chainId, hex, openGenesis, scratch, txOf } from "./workload.js";

const folders = scratch();
afterAll(() => folders.remove());

const open = (state) => ({ state, predicates: all() });
const second = (accounts = {}) => genesis({ protocol: 2, accounts: { "/box": open(1), ...accounts } });
const warnings = ({ log }) => log.filter(({ event }) => event === "warning").map(({ reason }) => reason);

test("an upgrade gives a Chain's hashes, and tells CometBFT the new version once", async () => {
  const upgrades = { 2: 2 };
  const node = await started({}, { upgrades });
  const chain = new Chain(openGenesis(), { chainId, upgrades, workers: 0 });
  const versions = [];
  for (const height of [1, 2, 3]) {
    const txs = [making(`/${height}`)];
    const { appHash, consensusParamUpdates } = await node.block(height, txs);
    expect(hex(appHash)).toBe(hex((await chain.apply(txs, at(height))).hash));
    versions.push([consensusParamUpdates?.version.app, (await node.ask({ info: {} })).info.appVersion]);
  }
  expect(versions).toEqual([
    [undefined, 1n],
    [2n, 2n],
    [undefined, 2n],
  ]);
  expect(node.log).toContainEqual({ event: "upgrade", protocol: 2, height: 2 });
  await expect(serve({ upgrades: { 2: 9 } }, node.store)).rejects.toThrow("this chain made it at height 2");
  await expect(serve({ upgrades: { 3: 9 } })).rejects.toThrow("and not 3");
});

test("warming up leaves no trace in the log, the store or its folder", async () => {
  const folder = folders.path();
  const store = new LmdbStore(folder);
  const first = await started({}, { genesis: second() }, store);
  const { appHash } = await first.block(1);
  await first.server.close();
  const files = readdirSync(folder);
  // As a node that was killed while it warmed up leaves it.
  mkdirSync(`${folder}/scratch`);
  writeFileSync(`${folder}/scratch/data.mdb`, "half");
  const node = await serve({ genesis: second(), warmUp: true }, store);
  expect([node.log, readdirSync(folder)]).toEqual([[], files]);
  expect(hex((await node.block(2)).appHash)).toBe(hex(appHash));
  await node.server.close();
  await store.close();
}, 60_000);

test("a query proves an account, or its absence, against the last hash", async () => {
  const node = await started({}, { genesis: second() });
  const { appHash } = await node.block(1, [txOf({ proposals: [replaceState("/box", 2)] })]);
  const query = async (path, address, prove = true) =>
    (await node.ask({ query: { path, data: text(address), prove } })).query;
  for (const path of ["/account", "/store"]) {
    const [present, absent] = [await query(path, "/box"), await query(path, "/none")];
    expect(present).toMatchObject({ code: 0, proofOps: { ops: [{ type: "ics23:smt", key: text("/box") }] } });
    expect(decode(verifyProof(appHash, "/box", present.proofOps.ops[0].data).state)).toBe(2);
    expect([absent.code, verifyProof(appHash, "/none", absent.proofOps.ops[0].data)]).toEqual([2, undefined]);
  }
  expect((await query("/account", "/box", false)).proofOps).toBeUndefined();
});

test.each([
  [{ query: { path: "/store", data: text("/box") } }],
  [{ query: { path: "/accounts", data: text("/box") } }],
  [{ checkTx: { tx: txOf({ proposals: [replaceState("/box", 2)] }) } }],
  [finalize(1, [txOf({ proposals: [replaceState("/box", 2)] })])],
])("a damaged account stops the node, and is never served: %#", async (request) => {
  const { ask, store, server } = await started({}, { genesis: second() });
  const damaged = account(17384);
  const [get, list] = [store.get.bind(store), store.list.bind(store)];
  store.get = (address) => (address === "/box" ? damaged : get(address));
  store.list = (...range) => [...list(...range)].map(([address]) => [address, store.get(address)]);
  const stopped = expect(server.closed).rejects.toMatchObject({ name: "StoreError", code: "damaged" });
  expect(await ask(request)).toBeUndefined();
  await stopped;
});

test("the set in /validators goes to CometBFT, and so does each change", async () => {
  const [a, b] = [1, 2].map((byte) => new Uint8Array(32).fill(byte));
  const set = (key, power) => ({ version: 1, powers: { [Buffer.from(key).toString("base64")]: power } });
  const node = await serve({ genesis: second({ "/validators": open(set(a, 3_000_000_000)) }) });
  expect((await node.ask(initChain())).initChain.validators).toEqual([
    { pubKey: { ed25519: a }, power: 3_000_000_000n },
  ]);
  const { validatorUpdates } = await node.block(1, [txOf({ proposals: [replaceState("/validators", set(b, 7))] })]);
  expect(validatorUpdates).toEqual([
    { pubKey: { ed25519: a }, power: 0n },
    { pubKey: { ed25519: b }, power: 7n },
  ]);
  expect((await node.block(2)).validatorUpdates).toEqual([]);
});

test("CometBFT may prune all but the last keepBlocks", async () => {
  const { ask } = await started({}, { keepBlocks: 2 });
  const retained = [];
  for (const height of [1, 2, 3]) {
    await ask(finalize(height));
    retained.push((await ask({ commit: {} })).commit.retainHeight);
  }
  expect(retained).toEqual([0n, 1n, 2n]);
  await expect(serve({ keepBlocks: 1 })).rejects.toThrow("keepBlocks must be a whole number from 2, not 1");
});

test("a node that halts commits its last block, votes for no other, and stops", async () => {
  const { ask, block, server, store, log } = await started({}, { haltHeight: 2 });
  await block(1);
  await block(2);
  expect((await ask({ processProposal: {} })).processProposal.status).toBe(2);
  expect((await ask(finalize(3))).exception.error).toBe("the node has halted at height 2");
  await server.closed;
  expect(log).toContainEqual({ event: "halt", height: 2 });
  await expect(serve({ haltHeight: 2 }, store)).rejects.toThrow("is to halt at height 2, and has reached 2");
  expect((await (await serve({}, store)).block(3)).appHash).toHaveLength(32);
});

describe("warnings", () => {
  test("name a max_gas that refuses everything, at genesis and at every later start", async () => {
    const first = await started({ maxGas: 0n });
    await first.block(1);
    const next = await serve({}, first.store);
    await next.ask({ info: {} });
    for (const node of [first, next]) expect(warnings(node)).toEqual([expect.stringContaining("so every transaction")]);
    expect(warnings(await started({ maxGas: 10_000_000n }))).toEqual([]);
  });

  test("name key types that /validators cannot hold", async () => {
    const node = await started({ consensusParams: { validator: { pubKeyTypes: ["secp256k1"] } } });
    expect(warnings(node)).toEqual([expect.stringContaining("lacks ed25519")]);
  });

  test("name another version of ABCI", async () => {
    const [known, later] = [await serve(), await serve()];
    await known.ask({ info: { abciVersion: "2.0.0" } });
    await later.ask({ info: { abciVersion: "2.1.0" } });
    expect([warnings(known), warnings(later)]).toEqual([[], [expect.stringContaining('ABCI "2.1.0"')]]);
  });

  test("say what to do when CometBFT leaves right after the handshake", async () => {
    const first = await started();
    await first.block(1);
    const node = await serve({}, first.store);
    await node.ask({ info: {} });
    node.socket.destroy();
    await vi.waitFor(() => expect(warnings(node)).toEqual([expect.stringContaining("delete the node's folder too")]));
  });
});

test("metrics count what the node did, on loopback", async () => {
  const { ask, block, server } = await started({}, { metrics: { port: 0 } });
  await ask({ checkTx: { tx: text("junk") } });
  const [{ gasUsed }] = (await block(1, [making("/a"), text("junk")])).txResults;
  const url = `http://${server.metrics.host}:${server.metrics.port}`;
  expect(server.metrics.host).toBe("127.0.0.1");
  expect((await (await fetch(`${url}/metrics`)).text()).split("\n")).toEqual(
    expect.arrayContaining([
      "proviso_height 1",
      "proviso_protocol 1",
      `proviso_gas_used_total ${gasUsed}`,
      'proviso_checks_total{code="malformed"} 1',
      'proviso_transactions_total{code="accepted"} 1',
      'proviso_transactions_total{code="malformed"} 1',
      'proviso_request_seconds_count{method="commit"} 1',
      expect.stringMatching(/^process_resident_memory_bytes \d+/),
    ]),
  );
  expect((await fetch(url)).status).toBe(404);
  await expect(serve({ metrics: server.metrics })).rejects.toMatchObject({ code: "EADDRINUSE" });
  await server.close();
  await expect(fetch(`${url}/metrics`)).rejects.toThrow();
});

test("a Unix socket is closed to other users, and takes no other's place", async () => {
  const path = folders.path("abci.sock");
  const { ask, server } = await serve({ path, port: undefined });
  expect((await ask({ info: {} })).info.data).toBe("proviso");
  expect(statSync(path).mode & 0o777).toBe(0o660);
  await expect(serve({ path, port: undefined })).rejects.toMatchObject({ code: "EADDRINUSE" });
  await server.close();
  expect(existsSync(path)).toBe(false);
  writeFileSync(path, "a file");
  await expect(serve({ path, port: undefined })).rejects.toMatchObject({ code: "EADDRINUSE" });
  await expect(serve({ path: folders.path("x".repeat(104)), port: undefined })).rejects.toThrow("1 to 103 bytes");
  await expect(serve({ path })).rejects.toThrow("not both");
});
