import { createHash } from "node:crypto";
import { CommitmentProof } from "cosmjs-types/cosmos/ics23/v1/proofs";
import { all, Chain, create, encode, intent, MemoryState, remove, replaceState } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { afterAll, describe, expect, test } from "vitest";
import { leafOf } from "../../dist/host/chain/root/hashes.js";
import { verifyProof } from "../../dist/host/chain/root/proof.js";
import { Trie } from "../../dist/host/chain/root/trie.js";
import { account, at, chainId, hex, mixedBlock, OwnStore, openGenesis, scratch, seeded, txOf } from "./workload.js";

const folders = scratch();
afterAll(folders.remove);

const sha256 = (...parts) => createHash("sha256").update(Buffer.concat(parts)).digest();
const start = (store = new MemoryState(), genesis = openGenesis(2)) =>
  new Chain(store, { chainId, genesis, workers: 0 });
const damage = (text) => expect.objectContaining({ code: "damaged", message: expect.stringContaining(text) });

/** The specification's definition, with no code in common with the trie. */
function rootOf(accounts) {
  const leaves = Array.from(accounts, ([address, { state, predicates }]) => {
    const key = sha256(Buffer.from(address));
    return { key, hash: sha256(Buffer.of(0), key, sha256(encode({ address, state, predicates }))) };
  });
  function subtree(some, depth) {
    if (some.length < 2) return some[0]?.hash ?? Buffer.alloc(32);
    const side = (bit) => some.filter(({ key }) => ((key[depth >> 3] >> (7 - (depth % 8))) & 1) === bit);
    return sha256(Buffer.of(1), subtree(side(0), depth + 1), subtree(side(1), depth + 1));
  }
  return hex(subtree(leaves, 0));
}

describe("the state root", () => {
  test("follows from the accounts alone, on any store and across restarts", async () => {
    const stores = [new MemoryState(), new OwnStore(), new LmdbStore(folders.path())];
    let chains = stores.map((store) => start(store));
    expect(hex(chains[0].hash)).toBe(rootOf(openGenesis(2)));
    for (let height = 1; height <= 9; height++) {
      if (height % 3 === 0) chains = stores.map((store) => start(store));
      for (const chain of chains) await chain.apply(mixedBlock(height, 60), at(height));
      expect(chains.map(({ hash }) => hex(hash))).toEqual(stores.map((store) => rootOf(store.list())));
      expect(new Set(chains.map(({ hash }) => hex(hash))).size).toBe(1);
    }
    expect(hex(start(new MemoryState(), [...stores[2].list()].reverse()).hash)).toBe(hex(chains[0].hash));
    await stores[2].close();
  });

  test("is that of the last block while candidates are executed, and any of them can be committed", async () => {
    const store = new MemoryState();
    const chain = start(store);
    const first = await chain.execute(mixedBlock(1, 30), at(1));
    await chain.execute(mixedBlock(2, 30), at(1));
    for (const { address } of first.diff)
      expect(verifyProof(chain.hash, address, chain.prove(address))).toBeUndefined();
    chain.commit(first);
    expect(hex((await chain.apply([], at(2))).hash)).toBe(rootOf(store));
  });

  test("survives any inserts, changes and deletions, and old nodes do not pile up", () => {
    const random = seeded(1);
    const [trie, accounts] = [new Trie(), new Map()];
    const memory = [];
    for (let round = 0; round < 300; round++) {
      const writes = new Map();
      for (let left = random(30); left > 0; left--) {
        const n = random(60);
        writes.set(`/${"x".repeat(4 * n)}${n}`, random(round % 50 < 25 ? 4 : 1.1) ? account(random(3)) : undefined);
      }
      const hash = trie.draft(Array.from(writes, ([address, account]) => leafOf({ address, account })));
      if (round % 7 === 0) continue;
      trie.adopt();
      for (const [address, account] of writes) account ? accounts.set(address, account) : accounts.delete(address);
      expect([hex(hash), trie.size]).toEqual([rootOf(accounts), accounts.size]);
      memory.push(trie.image().arrays.reduce((sum, array) => sum + array.byteLength, 0));
    }
    expect(memory.at(-1)).toBeLessThan(1.2 * memory[60]);
  });

  test("pruning takes the oldest expired records, whatever the history", async () => {
    const crowd = Array.from({ length: 1500 }, (_, i) => [`/spent/${i % 2 ? 10 : 9}/${i}`, account(null)]);
    const odd = ["/spent/09/a", "/spent/9x", "/spent/5001/a"].map((address) => [address, account(null)]);
    const store = new MemoryState();
    const chain = new Chain(store, { chainId, genesis: [...openGenesis(2), ...crowd, ...odd], firstHeight: 5000 });
    const left = (prefix) => [...store.list(prefix)].length;
    await chain.apply([txOf({ intents: [intent({ chainId, expiry: 5000, expects: all() })] })], at(5000));
    expect(["/spent/9", "/spent/10", "/spent/5000"].map(left)).toEqual([0, 499, 1]);
    await chain.apply([txOf({ proposals: [create("/spent/9x/a", 1, all())] })], at(5001));
    await chain.apply([], at(5002));
    expect(Array.from(store.list("/spent"), ([address]) => address)).toEqual([
      "/spent/09/a",
      "/spent/9x",
      "/spent/9x/a",
    ]);
  });
});

describe("proofs", () => {
  const root = [...openGenesis(2)][0];
  const withAccounts = (count) =>
    start(new MemoryState(), [root, ...Array.from({ length: count }, (_, i) => [`/${i}`, account(i)])]);

  test.each([0, 1, 2, 3, 7, 100])("show each account and each absence, beside %i accounts", (count) => {
    const chain = withAccounts(count);
    for (const address of ["/", ...Array.from({ length: count + 60 }, (_, i) => `/${i}`)]) {
      expect(verifyProof(chain.hash, address, chain.prove(address))).toEqual(chain.get(address));
    }
  });

  test("are what ICS-23's own schema reads and writes", () => {
    const chain = withAccounts(20);
    for (const address of ["/3", "/none"]) {
      const proof = chain.prove(address);
      expect(hex(CommitmentProof.encode(CommitmentProof.decode(proof)).finish())).toBe(hex(proof));
    }
    const { key, value, leaf, path } = CommitmentProof.decode(chain.prove("/3")).exist;
    expect(hex(value)).toBe(hex(encode({ address: "/3", ...account(3) })));
    const first = sha256(leaf.prefix, sha256(key), sha256(value));
    expect(hex(path.reduce((hash, { prefix, suffix }) => sha256(prefix, hash, suffix), first))).toBe(hex(chain.hash));
  });

  test("are refused with any byte changed, cut short, for another address or for another root", () => {
    const chain = withAccounts(9);
    const refused = expect.objectContaining({ name: "ProofError" });
    for (const address of ["/3", "/none"]) {
      const proof = chain.prove(address);
      for (let i = 0; i < proof.length; i++) {
        expect(() => verifyProof(chain.hash, address, proof.with(i, proof[i] ^ (1 << (i % 8))))).toThrow(refused);
        expect(() => verifyProof(chain.hash, address, proof.subarray(0, i))).toThrow(refused);
      }
      const withCode = (code) => expect.objectContaining({ name: "ProofError", code });
      expect(() => verifyProof(chain.hash, address, new Uint8Array())).toThrow(withCode("malformed"));
      expect(() => verifyProof(chain.hash, "/4", proof)).toThrow(withCode("other-address"));
      expect(() => verifyProof(withAccounts(8).hash, address, proof)).toThrow(withCode("other-root"));
    }
  });

  test("no pair of true accounts proves the absence of one that exists", () => {
    const chain = withAccounts(7);
    const addresses = Array.from(chain.list(), ([address]) => address);
    const paths = [undefined, ...addresses.map((address) => CommitmentProof.decode(chain.prove(address)).exist)];
    for (const address of addresses) {
      for (const [left, right] of paths.flatMap((left) => paths.map((right) => [left, right]))) {
        const forged = CommitmentProof.encode({ nonexist: { key: Buffer.from(address), left, right } }).finish();
        expect(() => verifyProof(chain.hash, address, forged)).toThrow(
          (left ?? right) ? "does not show" : "not an ICS-23 proof",
        );
      }
    }
  });

  test("protocol 1 has none", () => {
    const chain = start(new MemoryState(), openGenesis());
    expect(chain.canProve).toBe(false);
    expect(() => chain.prove("/")).toThrow("protocol 1 has no state root");
  });
});

describe("a store that gives a wrong account", () => {
  test.each([
    ["changed", "/locked", account(17384), replaceState("/locked", 1), "differs from the state root"],
    ["lost", "/locked", undefined, create("/locked", 1, all()), "is missing"],
    ["made up", "/new", account(1), remove("/new"), "differs from the state root"],
  ])("%s: stops every read, and gives no verdict", async (_, address, wrong, proposal, message) => {
    const store = new MemoryState();
    const chain = start(store);
    store.apply([{ address, account: wrong }]);
    const transaction = txOf({ proposals: [proposal] });
    for (const read of [() => chain.get(address), () => chain.prove(address), () => chain.admit(transaction)])
      expect(read).toThrow(damage(message));
    if (wrong) expect(() => [...chain.list()]).toThrow(damage(address));
    await expect(chain.apply([transaction], at(1))).rejects.toEqual(damage(message));
    expect(() => start(store)).toThrow(damage("do not give its state root"));
  });

  test("a lost record of a spent intent stops the block that would prune it", async () => {
    const store = new MemoryState();
    const chain = start(store, [...openGenesis(2), ["/spent/1/a", account(null)]]);
    await chain.apply([], at(1));
    store.apply([{ address: "/spent/1/a", account: undefined }]);
    await expect(chain.apply([], at(2))).rejects.toEqual(damage("below /spent/1 is missing"));
  });

  test("any changed bit of the head is refused", () => {
    const store = new MemoryState();
    start(store);
    const head = store.head();
    for (let bit = 0; bit < 8 * head.length; bit++) {
      store.commit([], head.with(bit >> 3, head[bit >> 3] ^ (1 << (bit % 8))));
      expect(() => new Chain(store, { chainId })).toThrow(expect.objectContaining({ name: "StoreError" }));
    }
  });

  test("a listing that a commit overtakes is not taken for damage", async () => {
    const chain = start(new MemoryState(), [...openGenesis(2), ["/x", account(1)], ["/y", account(1)]]);
    const seen = [];
    for (const entry of chain.list("/", "/data")) {
      if (seen.push(entry) === 1)
        await chain.apply([txOf({ proposals: [remove("/x"), replaceState("/y", 2)] })], at(1));
    }
    expect(seen.slice(1)).toEqual([["/y", account(2)]]);
  });

  test("another chain's commit is not taken for damage", async () => {
    const store = new MemoryState();
    const [first, second] = [start(store), start(store)];
    await first.apply([txOf({ proposals: [create("/a", 1, all())] })], at(1));
    expect(() => second.get("/a")).toThrow(expect.objectContaining({ code: "in-use" }));
  });
});
