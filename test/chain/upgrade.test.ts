import { cpSync, readFileSync } from "node:fs";
import {
  all,
  Chain,
  decode,
  encode,
  encodeTree,
  genesis,
  MemoryState,
  remove,
  replacePredicates,
  replaceState,
  verifyProof,
} from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { afterAll, describe, expect, test } from "vitest";
import {
  account,
  at,
  chainId,
  fingerprint,
  hex,
  mixedBlock,
  OwnStore,
  openGenesis,
  scratch,
  txOf,
} from "./workload.js";

const folders = scratch();
afterAll(folders.remove);

const start = (store, upgrades, more = {}) =>
  new Chain(store, { chainId, genesis: openGenesis(), workers: 0, upgrades, ...more });
const codes = ({ receipts }) => receipts.map(({ code }) => code);
const refusal = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

async function advance(chain, to) {
  while (chain.height < to) await chain.apply(mixedBlock(chain.height + 1, 20), at(chain.height + 1));
  return hex(chain.hash);
}

describe("an upgrade", () => {
  test("gives the same hashes whenever a node learns of it, on any store, and none changes before it", async () => {
    const [replayed, never] = [start(new MemoryState(), { 2: 3 }), start(new MemoryState())];
    const stores = [new OwnStore(), new LmdbStore(folders.path())];
    for (let height = 1; height <= 6; height++) {
      const hash = await advance(replayed, height);
      expect([replayed.protocol, hash === (await advance(never, height))]).toEqual(height < 3 ? [1, true] : [2, false]);
      // Restarted before every block, and told of the upgrade only for that very block.
      for (const store of stores) expect(await advance(start(store, height === 3 ? { 2: 3 } : {}), height)).toBe(hash);
    }
    await stores[1].close();
  });

  test("writes the library and the mark before the block's transactions, and leaves the rest", async () => {
    const accounts = { "/open": { state: 1, predicates: all() } };
    const store = new MemoryState(genesis({ accounts }));
    const chain = new Chain(store, { chainId, upgrades: { 2: 1 }, workers: 0 });
    const deletion = txOf({ proposals: [remove("/")] });
    expect(chain.admit(deletion).message).toContain("records the protocol");
    const block = await chain.execute([deletion], at(1));
    expect([block.receipts[0].message, chain.protocol, chain.canProve]).toEqual([
      chain.admit(deletion).message,
      1,
      false,
    ]);
    chain.commit(block);
    const born = new Chain(new MemoryState(genesis({ protocol: 2, accounts })), { chainId });
    expect(hex(chain.hash)).toBe(hex(born.hash));
  });

  test("keeps the mark through a change of the root's guard in that block, and gives a rootless state a root", async () => {
    const store = new MemoryState();
    const block = await start(store, { 2: 1 }).apply(
      [txOf({ proposals: [replacePredicates("/", all(all()))] })],
      at(1),
    );
    expect([codes(block), hex(store.get("/").predicates)]).toEqual([
      ["accepted"],
      `930002${hex(encodeTree(all(all())))}`,
    ]);
    const rootless = start(new MemoryState(), { 2: 1 }, { genesis: [["/a", account(1)]] });
    expect(codes(await rootless.apply([txOf({ proposals: [replaceState("/a", 2)] })], at(1)))).toEqual(["accepted"]);
    expect(rootless.get("/")).toEqual(genesis({ protocol: 2 }).get("/"));
  });

  test("that fails to commit leaves the old protocol, and can be tried again", async () => {
    const [store, reference] = [new MemoryState(), start(new MemoryState(), { 2: 1 })];
    const chain = start(store, { 2: 1 });
    store.commit = () => {
      throw new Error("no room");
    };
    await expect(advance(chain, 1)).rejects.toThrow("no room");
    expect([chain.protocol, fingerprint(store)]).toEqual([1, fingerprint(openGenesis())]);
    delete store.commit;
    expect(await advance(chain, 2)).toBe(await advance(reference, 2));
  });

  test("of a store that the first release wrote keeps its accounts, and can prove them", async () => {
    const fixture = new URL("../fixtures/v1/", import.meta.url);
    const { chainId } = JSON.parse(readFileSync(new URL("chain.json", fixture), "utf8"));
    const folder = folders.path();
    cpSync(new URL("chain", fixture), folder, { recursive: true });
    const store = new LmdbStore(folder);
    const alice = store.get("/people/alice");
    await new Chain(store, { chainId, upgrades: { 2: 3 } }).apply([], { height: 3, time: new Date("2027-01-01") });
    await store.close();
    const again = new LmdbStore(folder);
    const chain = new Chain(again, { chainId });
    expect(verifyProof(chain.hash, "/people/alice", chain.prove("/people/alice"))).toEqual(alice);
    expect(verifyProof(chain.hash, "/spent/2/aa", chain.prove("/spent/2/aa"))).toBeUndefined();
    await again.close();
  });
});

describe("at start", () => {
  test.each([
    [{}, {}, 3, "has reached height 3 under protocol 1"],
    [{}, {}, 1, "has reached height 3 under protocol 1"],
    [{ 2: 2 }, {}, 3, "made it at height 2"],
    [{ 2: 2 }, {}, 9, "made it at height 2"],
    [{}, { genesis: openGenesis(2) }, 9, "started with that protocol"],
  ])("a height that contradicts the store is refused: %#", async (upgrades, more, height, message) => {
    const store = new MemoryState();
    await advance(start(store, upgrades, more), 3);
    expect(() => start(store, { 2: height }, more)).toThrow(refusal("other-chain", message));
  });

  test("a plan that cannot hold is refused before the genesis is stored", () => {
    const store = new MemoryState();
    expect(() => start(store, { 2: 4 }, { firstHeight: 5 })).toThrow("first height is 5");
    expect(() => start(store, { 3: 4 })).toThrow("knows the protocols 1 and 2, and not 3");
    expect(() => start(store, { 1: 4 })).toThrow("protocol 1, which is the first");
    expect(() => start(store, { 2: 1.5 })).toThrow("whole number from 1");
    expect(() => start(store, [4])).toThrow("upgrades must be an object");
    expect(store.head()).toBeUndefined();
  });

  test("a protocol that this release does not know stops it", async () => {
    expect(() => start(new MemoryState(), {}, { genesis: openGenesis(3) })).toThrow(
      refusal("unknown-format", "protocol 3"),
    );
    const store = new MemoryState();
    start(store);
    store.commit([], encode(decode(store.head()).with(1, 3)));
    expect(() => start(store)).toThrow(refusal("unknown-format", "follows protocol 3"));
  });
});
