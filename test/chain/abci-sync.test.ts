import { writeFileSync } from "node:fs";
import { all, genesis, replaceState } from "proviso";
import { afterAll, expect, test, vi } from "vitest";
import { finalize } from "./client.js";
import { serve, started, text } from "./serve.js";
import { account, fingerprint, scratch, txOf } from "./workload.js";

const folders = scratch();
afterAll(() => folders.remove());

const Offer = { accept: 1, abort: 2, reject: 3, rejectFormat: 4 };
const Chunk = { accept: 1, abort: 2, retry: 3, rejectSnapshot: 5 };
const accounts = genesis({ protocol: 2, accounts: { "/box": { state: 0, predicates: all() } } });
const setting = (n) => [txOf({ proposals: [replaceState("/box", n)] })];
const logged = (node, entry) =>
  vi.waitFor(() => expect(node.log).toContainEqual(expect.objectContaining(entry)), { timeout: 20_000 });

/** A node with a snapshot of height 2, and what a peer learns of it. */
async function source(init = {}) {
  const node = await started(init, { genesis: accounts, snapshots: { folder: folders.path(), interval: 2 } });
  await node.block(1);
  const { appHash } = await node.block(2, setting(2));
  await logged(node, { event: "snapshot", height: 2 });
  const [snapshot] = (await node.ask({ listSnapshots: {} })).listSnapshots.snapshots;
  const { chunk } = (await node.ask({ loadSnapshotChunk: { ...snapshot, chunk: 0 } })).loadSnapshotChunk;
  return { node, offer: { snapshot, appHash }, chunk };
}

const offering = async ({ ask }, offerSnapshot) => (await ask({ offerSnapshot })).offerSnapshot.result;
const applying = async ({ ask }, chunk, sender = "peer") =>
  (await ask({ applySnapshotChunk: { index: 0, chunk, sender } })).applySnapshotChunk;

test("an empty node joins from a snapshot, and fetches a bad chunk again", async () => {
  const { node, offer, chunk } = await source();
  const joiner = await serve({ genesis: accounts });
  expect((await joiner.ask({ checkTx: { tx: setting(9)[0] } })).checkTx.info).toBe("busy");
  expect((await joiner.ask({ query: { path: "/store", data: text("/box") } })).query.code).toBe(3);
  expect(await offering(joiner, offer)).toBe(Offer.accept);
  const refetch = { result: Chunk.retry, refetchChunks: [0], rejectSenders: ["liar"] };
  expect(await applying(joiner, chunk.subarray(1), "liar")).toEqual(refetch);
  expect((await applying(joiner, chunk)).result).toBe(Chunk.accept);
  expect(await joiner.ask({ info: {} })).toEqual(await node.ask({ info: {} }));
  expect(await joiner.block(3, setting(3))).toEqual(await node.block(3, setting(3)));
  expect(fingerprint(joiner.store)).toBe(fingerprint(node.store));
  expect(await offering(joiner, offer)).toBe(Offer.abort);
  await serve({ genesis: accounts }, joiner.store);
});

test("a snapshot is refused for another hash, format or gas limit, or when no peer has its chunk", async () => {
  const { offer, chunk } = await source({ maxGas: 50_000_000n });
  const unaware = await serve();
  expect(await offering(unaware, offer)).toBe(Offer.reject);
  expect(unaware.log.at(-1).reason).toContain("block gas limit is 50000000");
  const joiner = await serve({ maxGas: 50_000_000 });
  expect(await offering(joiner, { ...offer, appHash: new Uint8Array(32) })).toBe(Offer.reject);
  expect(await offering(joiner, { ...offer, snapshot: { ...offer.snapshot, format: 99 } })).toBe(Offer.rejectFormat);
  expect(await offering(joiner, { ...offer, snapshot: { ...offer.snapshot, metadata: text("x") } })).toBe(Offer.reject);
  expect(await offering(joiner, offer)).toBe(Offer.accept);
  const results = [];
  for (let i = 0; i < 6; i++) results.push((await applying(joiner, text("junk"))).result);
  expect(results).toEqual([...Array(4).fill(Chunk.retry), Chunk.rejectSnapshot, Chunk.abort]);
  expect(joiner.store.head()).toBeUndefined();
  expect([await offering(joiner, offer), (await applying(joiner, chunk)).result]).toEqual([Offer.accept, Chunk.accept]);
});

test("old snapshots go, and no block is pruned that one of the rest needs", async () => {
  const snapshots = { folder: folders.path(), interval: 3, keep: 2 };
  const node = await started({}, { genesis: accounts, snapshots, keepBlocks: 2 });
  const retained = [];
  for (let height = 1; height <= 10; height++) {
    await node.ask(finalize(height));
    retained.push(Number((await node.ask({ commit: {} })).commit.retainHeight));
    if (height % 3 === 0) await logged(node, { event: "snapshot", height });
  }
  expect(retained).toEqual([0, 1, 2, 3, 3, 3, 3, 3, 3, 6]);
  expect((await node.ask({ listSnapshots: {} })).listSnapshots.snapshots.map(({ height }) => height)).toEqual([9n, 6n]);
});

test("a snapshot that cannot be written is a warning, and one that meets damage stops the node", async () => {
  const folder = folders.path();
  const cramped = await started({}, { genesis: accounts, snapshots: { folder: `${folder}/below`, interval: 1 } });
  writeFileSync(folder, "a file");
  await cramped.block(1);
  await logged(cramped, { event: "warning", reason: expect.stringContaining("no snapshot of height 1") });
  expect(await cramped.block(2)).toBeDefined();

  const node = await started({}, { genesis: accounts, snapshots: { folder: folders.path(), interval: 1 } });
  const get = node.store.get.bind(node.store);
  node.store.get = (address) => (address === "/box" ? account(17384) : get(address));
  const stopped = expect(node.server.closed).rejects.toMatchObject({ code: "damaged" });
  await node.block(1);
  await stopped;
});
