import { createHash, randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { Chain, decode, encode, MemoryState } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Restoration, type Snapshot, Snapshots } from "../../dist/host/snapshot/index.js";
import { account, at, chainId, fingerprint, hex, mixedBlock, OwnStore, openGenesis, scratch } from "./workload.js";

const folders = scratch();
afterAll(folders.remove);

const expectation = (appHash, more = {}) => ({ appHash, chainId, blockGasLimit: 1e11, ...more });
const chunksOf = (snapshots, { height, format, chunks }) =>
  Array.from({ length: chunks }, (_, i) => snapshots.chunk(height, format, i));

describe("a snapshot taken while blocks go on", () => {
  const source = new MemoryState();
  const chain = new Chain(source, { chainId, genesis: openGenesis(), workers: 0, upgrades: { 2: 2 } });
  const snapshots = new Snapshots(folders.path(), { chunkAccounts: 8 });
  const blockAt = (height) => mixedBlock(height, 40);
  const hashes = [];
  let snapshot: Snapshot;
  let accounts: string;
  let chunks: Uint8Array[];

  beforeAll(async () => {
    const next = async () =>
      (hashes[chain.height + 1] = (await chain.apply(blockAt(chain.height + 1), at(chain.height + 1))).hash);
    await next();
    expect(await snapshots.take(chain)).toBeUndefined();
    while (chain.height < 4) await next();
    accounts = fingerprint(source);
    const taking = snapshots.take(chain);
    expect(await snapshots.take(chain)).toBeUndefined();
    while (chain.height < 12) {
      await next();
      for (let i = 0; i < 5; i++) await setImmediate();
    }
    snapshot = await taking;
    chunks = chunksOf(snapshots, snapshot);
  });

  test.each([
    ["an LmdbStore", () => new LmdbStore(folders.path())],
    ["an embedder's store", () => new OwnStore()],
  ])("gives %s the state of its height, from chunks in any order, and the same hashes after", async (_, create) => {
    const store = create();
    const restoration = new Restoration(store, snapshot, expectation(hashes[4], { upgrades: { 2: 2 } }));
    for (let i = chunks.length - 1; i > 0; i--) {
      expect([restoration.add(i, chunks[i]), restoration.add(i, chunks[i])]).toEqual(["more", "more"]);
    }
    expect([store.head(), [...store.list()]]).toEqual([undefined, []]);
    expect(restoration.add(0, chunks[0])).toBe("done");
    expect(fingerprint(store)).toBe(accounts);
    const joined = new Chain(store, { chainId, genesis: openGenesis(), workers: 0, upgrades: { 2: 2 } });
    expect([joined.height, joined.protocol]).toEqual([4, 2]);
    for (let height = 5; height <= 12; height++) {
      expect(hex((await joined.apply(blockAt(height), at(height))).hash)).toBe(hex(hashes[height]));
    }
    expect(() => new Restoration(store, snapshot, expectation(hashes[4]))).toThrow(
      "only be restored into an empty store",
    );
    await store.close?.();
  });

  test("refuses a bad chunk, and takes the good one after it", () => {
    const restoration = new Restoration(new MemoryState(), snapshot, expectation(hashes[4]));
    const index = chunks.map((chunk) => inflateRawSync(chunk).length).findIndex((size) => size > 200 && size < 2000);
    const plain = inflateRawSync(chunks[index]);
    const bad = [
      new Uint8Array(),
      randomBytes(100),
      chunks[index].subarray(0, -2),
      chunks[(index + 1) % chunks.length],
      deflateRawSync(Buffer.concat([plain, plain])),
      deflateRawSync(Buffer.alloc(33 << 20), { level: 1 }),
      ...Array.from(plain, (byte, i) => deflateRawSync(plain.with(i, byte ^ 1))),
    ];
    expect(new Set(bad.map((chunk) => restoration.add(index, chunk)))).toEqual(new Set(["bad"]));
    expect([restoration.add(chunks.length, chunks[0]), restoration.add(index, chunks[index])]).toEqual(["bad", "more"]);
  });

  test("is refused unless it is of the expected chain and gives the trusted hash", () => {
    const edited = (edit) => {
      const fields = decode(snapshot.metadata);
      edit(fields);
      const metadata = encode(fields);
      return { ...snapshot, chunks: fields[7].length, metadata, hash: createHash("sha256").update(metadata).digest() };
    };
    for (const [offer, more, message] of [
      [snapshot, { appHash: hashes[5] }, "trusted application hash"],
      [snapshot, { chainId: "other" }, 'the chain "test", not "other"'],
      [snapshot, { blockGasLimit: 5 }, "limit is 100000000000, and this node expects 5"],
      [snapshot, { upgrades: { 2: 3 } }, "this chain made it at height 2"],
      [{ ...snapshot, format: 2 }, {}, "format 2"],
      [{ ...snapshot, height: 5 }, {}, "its own metadata"],
      [{ ...snapshot, metadata: snapshot.metadata.subarray(0, 50) }, {}, "malformed"],
      [edited((fields) => (fields[0] = 3)), {}, "protocol 3"],
      [edited((fields) => fields[7].pop()), {}, "trusted application hash"],
      [edited((fields) => fields[7].push(fields[7][0])), {}, "trusted application hash"],
      [edited((fields) => (fields[7][0][0] = 1e9)), {}, "trusted application hash"],
    ]) {
      const refusal = expect.objectContaining({ name: "SnapshotError", message: expect.stringContaining(message) });
      expect(() => new Restoration(new MemoryState(), offer, expectation(hashes[4], more))).toThrow(refusal);
    }
  });
});

test("large accounts are spread over more chunks, down to lone accounts and empty subtrees", async () => {
  const large = Array.from({ length: 3 }, (_, i) => [`/large-${i}`, account(new Uint8Array(5 << 20).fill(i))]);
  for (const [more, chunkAccounts] of [
    [large, 4096],
    [
      [
        ["/a", account(1)],
        ["/b", account(2)],
      ],
      1,
    ],
  ]) {
    const chain = new Chain(new MemoryState(), { chainId, genesis: [...openGenesis(2), ...more] });
    await chain.apply([], at(1));
    const snapshots = new Snapshots(folders.path(), { chunkAccounts });
    const snapshot = await snapshots.take(chain);
    expect(snapshot.chunks).toBeGreaterThan(2);
    const restoration = new Restoration(new MemoryState(), snapshot, expectation(chain.hash));
    expect(
      chunksOf(snapshots, snapshot)
        .map((chunk, i) => restoration.add(i, chunk))
        .at(-1),
    ).toBe("done");
  }
});

test("old snapshots are removed, and one that is ended or meets damage leaves nothing", async () => {
  const store = new MemoryState();
  const chain = new Chain(store, { chainId, genesis: openGenesis(2), workers: 0 });
  const folder = folders.path();
  const snapshots = new Snapshots(folder);
  expect(snapshots.list()).toEqual([]);
  for (let height = 1; height <= 4; height++) {
    await chain.apply(mixedBlock(height, 5), at(height));
    await snapshots.take(chain);
  }
  expect(new Snapshots(folder).list().map(({ height }) => height)).toEqual([4, 3]);
  expect([snapshots.chunk(2, 1, 0), snapshots.chunk(4, 2, 0), snapshots.chunk(4, 1, 1)]).toEqual(
    Array(3).fill(undefined),
  );

  await chain.apply([], at(5));
  store.apply([{ address: "/locked", account: account(17384) }]);
  await expect(snapshots.take(chain)).rejects.toMatchObject({ code: "damaged" });
  const ended = snapshots.take(chain);
  await snapshots.close();
  expect([await ended, readdirSync(folder).sort()]).toEqual([undefined, ["3", "4"]]);
});
