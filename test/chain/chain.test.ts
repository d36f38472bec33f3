import { createHash } from "node:crypto";
import { encode as pack } from "@msgpack/msgpack";
import { all, Chain, create, decode, encode, intent, MemoryState, replaceState } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { afterAll, describe, expect, test } from "vitest";
import { account, at, chainId, fingerprint, hex, mixedBlock, openGenesis, scratch, txOf } from "./workload.js";

const folders = scratch();
afterAll(folders.remove);

function start(options = {}, store = new MemoryState()) {
  return { store, chain: new Chain(store, { chainId, genesis: openGenesis(), workers: 0, ...options }) };
}

const spend = (expiry) => txOf({ intents: [intent({ chainId, expiry, expects: all() })] });
const codes = ({ receipts }) => receipts.map(({ code }) => code);
const records = (store) => [...store.list("/spent")].length;

describe("the application hash", () => {
  test("is the same on any store and any number of workers", async () => {
    const lmdb = [new LmdbStore(folders.path()), new LmdbStore(folders.path(), { cacheBytes: 0 })];
    const chains = [start(), start({ workers: 2 }), start({ workers: 1 }, lmdb[0]), start({}, lmdb[1])];
    const seen = new Set();
    for (let height = 1; height <= 8; height++) {
      const block = mixedBlock(height, 200);
      for (const { chain } of chains) for (const code of codes(await chain.apply(block, at(height)))) seen.add(code);
      expect(new Set(chains.map(({ chain, store }) => hex(chain.hash) + fingerprint(store))).size).toBe(1);
    }
    expect([...seen].sort()).toEqual(["accepted", "account-exists", "guard-refused", "malformed", "no-account"]);
    await Promise.all([...chains.map(({ chain }) => chain.close()), ...lmdb.map((store) => store.close())]);
  });

  test("is what the specification says, by another encoder", async () => {
    const sha256 = (items) =>
      createHash("sha256")
        .update(Buffer.concat(items.map((item) => pack(item))))
        .digest();
    const write = ({ address, account }) => (account ? [address, account.state, account.predicates] : [address]);
    const { chain, store } = start({ blockGasLimit: 1e9 });
    const accounts = [...store.list()].map(([address, account]) => write({ address, account }));
    let expected = sha256(["proviso/genesis/1", chainId, 1, 1e9, ...accounts]);
    expect(hex(chain.hash)).toBe(hex(expected));
    const numbers = { accepted: 0, malformed: 1, "account-exists": 8, "no-account": 9, "guard-refused": 12 };
    for (let height = 1; height <= 4; height++) {
      const { receipts, diff, hash } = await chain.apply(mixedBlock(height, 40, 20_000), at(height));
      const parts = receipts.map(({ code, gasUsed, diff }) => [numbers[code], gasUsed, diff.map(write)]);
      expected = sha256(["proviso/block/1", expected, height, at(height).time, parts, diff.map(write)]);
      expect(hex(hash)).toBe(hex(expected));
    }
  });

  test("does not depend on how the genesis is given", () => {
    const reversed = start({ genesis: [...openGenesis()].reverse() }).chain;
    const adopted = new Chain(openGenesis(), { chainId });
    expect([hex(reversed.hash), hex(adopted.hash)]).toEqual([hex(start().chain.hash), hex(start().chain.hash)]);
  });
});

test("a genesis may come from a buffer that is used again", async () => {
  function* reusing() {
    const shared = account(0);
    for (let i = 0; i < 3; i++) yield [i ? `/${i}` : "/", { ...shared, state: shared.state.fill(i) }];
    shared.state.fill(9);
  }
  const lmdb = new LmdbStore(folders.path());
  const stores = [new MemoryState(), lmdb].map((store) => start({ genesis: reusing() }, store).store);
  for (const store of [...stores, new MemoryState(reusing())]) {
    expect(Array.from(store.list(), ([, { state }]) => decode(state))).toEqual([0, 1, 2]);
  }
  await lmdb.close();
});

describe("pruning", () => {
  test("a record lasts as long as its intent could be replayed", async () => {
    const { chain, store } = start();
    const once = spend(2);
    expect(codes(await chain.apply([once], at(1)))).toEqual(["accepted"]);
    expect(codes(await chain.apply([once, spend(2), spend(9)], at(2)))).toEqual(["replayed", "accepted", "accepted"]);
    expect(records(store)).toBe(3);
    const third = await chain.apply([once], at(3));
    expect(codes(third)).toEqual(["expired"]);
    expect(third.diff.map(({ account }) => account)).toEqual([undefined, undefined]);
    expect(records(store)).toBe(1);
  });

  test("a crowd with one expiry is spread over blocks, across a restart", async () => {
    const crowd = Array.from({ length: 2500 }, (_, i) => [`/spent/1/${i}`, account(null)]);
    const { store } = start({ genesis: [...openGenesis(), ...crowd, ["/spent/2/a", account(null)]] });
    const left = [];
    for (let height = 1; height <= 4; height++) {
      await new Chain(store, { chainId, workers: 0 }).apply(height === 3 ? [spend(50)] : [], at(height));
      left.push(records(store));
    }
    expect(left).toEqual([2501, 1501, 501, 1]);
  });
});

describe("blocks", () => {
  test("execute changes nothing, and only one candidate can be committed", async () => {
    const { chain, store } = start();
    const before = [hex(chain.hash), fingerprint(store)];
    const first = await chain.execute([txOf({ proposals: [create("/a", 1, all())] })], at(1));
    const second = await chain.execute([txOf({ proposals: [create("/a", 2, all())] })], at(1));
    expect([hex(chain.hash), fingerprint(store)]).toEqual(before);
    expect(() => chain.commit({ ...first })).toThrow("what execute gave for the next block, at height 1");
    chain.commit(first);
    expect(() => chain.commit(second)).toThrow("at height 2");
    expect(() => chain.commit(first)).toThrow("at height 2");
    expect([chain.height, decode(store.get("/a").state)]).toEqual([1, 1]);
  });

  test("of two at once for one height, one is applied", async () => {
    const { chain } = start();
    const results = await Promise.allSettled([1, 2].map((n) => chain.apply(mixedBlock(n, 5), at(1))));
    expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
    expect(chain.height).toBe(1);
  });

  test("a second chain on one store cannot commit over the first", async () => {
    const { chain, store } = start();
    const second = start({}, store).chain;
    await chain.apply([], at(1));
    await expect(second.apply(mixedBlock(1, 5), at(1))).rejects.toMatchObject({ code: "in-use" });
    expect(hex(start({}, store).chain.hash)).toBe(hex(chain.hash));
  });

  test("heights follow one another and time never goes back", async () => {
    const { chain } = start({ firstHeight: 7 });
    await expect(chain.apply([], at(1))).rejects.toThrow("the next block has the height 7, not 1");
    await expect(chain.apply([], { height: 7, time: 5 })).rejects.toThrow("a block needs a time");
    await expect(chain.apply([], { height: 7, time: {} })).rejects.toThrow("a block needs a time");
    await chain.apply([], at(7));
    await expect(chain.apply([], { ...at(6), height: 8 })).rejects.toThrow("block 8 is before that of block 7");
    expect((await chain.apply([], { ...at(7), height: 8 })).height).toBe(8);
  });

  test("a store that fails leaves the chain where it was", async () => {
    const { chain, store } = start();
    const block = await chain.execute(mixedBlock(1, 5), at(1));
    store.commit = () => {
      throw new Error("no room");
    };
    expect(() => chain.commit(block)).toThrow("no room");
    expect(chain.height).toBe(0);
    delete store.commit;
    chain.commit(block);
    expect(hex(chain.hash)).toBe(hex(block.hash));
  });

  test("admit builds on what it admitted, until a commit", async () => {
    const { chain, store } = start();
    const [made, changed] = [create("/a", 1, all()), replaceState("/a", 2)].map((one) => txOf({ proposals: [one] }));
    const admit = (...transactions) => transactions.map((one) => chain.admit(one).code);
    expect(admit(changed, made, made, changed)).toEqual(["no-account", "accepted", "account-exists", "accepted"]);
    expect(store.get("/a")).toBeUndefined();
    expect(codes(await chain.apply([changed], at(1)))).toEqual(["no-account"]);
    expect(admit(changed, made, spend(1), spend(2))).toEqual(["no-account", "accepted", "expired", "accepted"]);
  });
});

describe("opening a store", () => {
  test("needs only the chain id", async () => {
    const { chain, store } = start({ blockGasLimit: 5e7, firstHeight: 3 });
    await chain.apply(mixedBlock(3, 5), at(3));
    for (const genesis of [undefined, openGenesis()]) {
      const again = new Chain(store, { chainId, genesis });
      expect([again.height, hex(again.hash), again.blockGasLimit]).toEqual([3, hex(chain.hash), 5e7]);
    }
  });

  test.each([
    [{ chainId: "other" }, 'the chain "test", not "other"'],
    [{ genesis: [["/", account(1)]] }, "with another genesis"],
    [{ blockGasLimit: 5 }, "block gas limit is 100000000000, not 5"],
    [{ firstHeight: 2 }, "first height is 1, not 2"],
  ])("refuses another chain's: %#", (options, message) => {
    const { store } = start();
    const before = [hex(store.head()), fingerprint(store)];
    const error = { name: "StoreError", code: "other-chain", message: expect.stringContaining(message) };
    expect(() => start(options, store)).toThrow(expect.objectContaining(error));
    expect([hex(store.head()), fingerprint(store)]).toEqual(before);
  });

  test.each([
    [encode([3]), "unknown-format"],
    [encode([1, 99]), "unknown-format"],
    [encode([1, 1, chainId]), "damaged"],
    [Uint8Array.of(0xc1), "damaged"],
  ])("refuses a head that it cannot read: %#", (head, code) => {
    const store = new MemoryState();
    store.commit([], head);
    expect(() => start({}, store)).toThrow(expect.objectContaining({ code }));
  });

  test("names what is wrong with its arguments", () => {
    expect(() => new Chain(new MemoryState(), { chainId })).toThrow("needs a genesis");
    expect(() => start({}, openGenesis())).toThrow("holds accounts already");
    expect(() => start({ firstHeight: 0 })).toThrow("firstHeight must be");
    expect(() => start({ genesis: [["nowhere", account(1)]] })).toThrow("is not an address");
    expect(() => new Chain({}, { chainId })).toThrow("needs a store");
  });
});
