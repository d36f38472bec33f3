/* What a `Chain` relies on in a store, as tests for any test runner. */
import assert from "node:assert/strict";
import { isAtOrBelow } from "../address.js";
import { intent } from "../intent.js";
import { MemoryState } from "../memory-state.js";
import { create } from "../proposal.js";
import type { Account, Write } from "../state.js";
import { transaction } from "../transaction.js";
import { all } from "../tree.js";
import { encodeTree } from "../wire/tree.js";
import { Chain } from "./chain.js";
import type { Store } from "./store.js";

export interface StoreHarness<S extends Store> {
  /** A new, empty store. */
  create(): S | Promise<S>;
  /** For a durable store: closes it and opens it again. */
  reopen?(store: S): S | Promise<S>;
  dispose?(store: S): unknown;
}

export interface ContractTest {
  readonly name: string;
  /** Rejects if the store breaks the contract. */
  run(): Promise<void>;
}

/** `for (const { name, run } of storeContract({ create })) test(name, run);` */
export function storeContract<S extends Store>(harness: StoreHarness<S>): ContractTest[] {
  return Object.entries(CLAUSES).map(([name, clause]) => ({
    name,
    async run(): Promise<void> {
      let store = await harness.create();
      try {
        await clause(store, async () => {
          store = (await harness.reopen?.(store)) ?? store;
          return store;
        });
      } finally {
        await harness.dispose?.(store);
      }
    },
  }));
}

const text = (content: string): Uint8Array => new TextEncoder().encode(content);
const hex = (bytes: Uint8Array | undefined): string | undefined => bytes && Buffer.from(bytes).toString("hex");
const shown = (account: Account | undefined): unknown => account && [hex(account.state), hex(account.predicates)];
const addresses = (listing: Iterable<[string, Account]>): string[] => Array.from(listing, ([address]) => address);
const gone = (address: string): Write => ({ address, account: undefined });

function put(address: string, state: string = address): Write {
  return { address, account: { state: text(state), predicates: text(`guard of ${address}`) } };
}

function assertHolds(store: Store, writes: readonly Write[], head: string): void {
  for (const { address, account } of writes) {
    assert.deepEqual(shown(store.get(address)), shown(account), `get("${address}") gives the wrong account`);
  }
  assert.equal(hex(store.head()), hex(text(head)), "head() is not what the last whole commit was given");
}

const CLAUSES: Record<string, (store: Store, reopen: () => Promise<Store>) => void | Promise<void>> = {
  "a new store is empty"(store) {
    assert.deepEqual([store.head(), store.get("/"), addresses(store.list())], [undefined, undefined, []]);
  },

  async "a commit creates, replaces and deletes, and lasts"(store, reopen) {
    const first = [put("/"), put("/a"), put("/a/b"), put("/c")];
    store.commit(first, text("1"));
    assertHolds(store, first, "1");
    const second = [gone("/a"), put("/c", "new"), gone("/never")];
    store.commit(second, text("2"));
    const expected = [put("/"), put("/a/b"), ...second];
    assertHolds(store, expected, "2");
    store.commit([], text("3"));
    assertHolds(await reopen(), expected, "3");
  },

  async "any address and any bytes come back as they were"(store, reopen) {
    const large = Uint8Array.from({ length: 1 << 20 }, (_, i) => i % 251);
    const writes = [
      put("/A"),
      put("/a"),
      { address: "/empty", account: { state: new Uint8Array(), predicates: new Uint8Array() } },
      { address: "/large", account: { state: large, predicates: large.subarray(7, 7 + (64 << 10)) } },
      put(`/${"x".repeat(255)}`),
    ];
    store.commit(writes, text("1"));
    assertHolds(await reopen(), writes, "1");
  },

  "bytes that were returned never change"(store) {
    store.commit([put("/a", "one"), put("/b", "two")], text("1"));
    const [got, [[, listed]], head] = [store.get("/a"), [...store.list("/")], store.head()];
    store.get("/b");
    for (const round of ["2", "3", "4"]) {
      store.commit([put("/a", round.repeat(3)), gone("/b")], text(round));
      assertHolds(store, [put("/a", round.repeat(3))], round);
    }
    for (const account of [got, listed]) assert.deepEqual(shown(account), shown(put("/a", "one").account));
    assert.equal(hex(head), hex(text("1")));
  },

  async "a commit whose diff throws part of the way through changes nothing"(store, reopen) {
    const before = [put("/a"), put("/b"), gone("/c")];
    store.commit(before, text("1"));
    function* failing(): Iterable<Write> {
      yield* [put("/a", "new"), gone("/b"), put("/c")];
      throw new Error("the diff broke off");
    }
    assert.throws(() => store.commit(failing(), text("2")));
    assertHolds(store, before, "1");
    assertHolds(await reopen(), before, "1");
  },

  "a listing holds the accounts at or below an address, in byte order"(store) {
    const all = ["/", "/B", "/a", "/a-b", "/a.b/c", "/a/b", "/a/b-c", "/a/b/c", "/a0", "/a_", "/ab", "/z/y/x"];
    store.commit(
      all.map((address) => put(address)),
      text("1"),
    );
    assert.deepEqual(addresses(store.list()), all);
    for (const prefix of [...all, "/a.b", "/z", "/none"]) {
      for (const after of [undefined, ...all, "/a/a", "/zz"]) {
        const expected = all.filter((address) => isAtOrBelow(address, prefix) && address > (after ?? ""));
        assert.deepEqual(
          addresses(store.list(prefix, after)),
          expected,
          `list("${prefix}"${after ? `, "${after}"` : ""}) is wrong`,
        );
      }
    }
    for (const [address, account] of store.list()) assert.deepEqual(shown(account), shown(put(address).account));
  },

  "a long listing is whole, and may be left early"(store) {
    const all = Array.from({ length: 2000 }, (_, i) => `/many/${i}`).sort();
    store.commit(
      all.map((address) => put(address)),
      text("1"),
    );
    for (let i = 0; i < 300; i++) {
      const [[first]] = store.list("/many");
      assert.equal(first, all[0]);
    }
    store.commit(all.slice(0, 700).map(gone), text("2"));
    assert.deepEqual(addresses(store.list("/many")), all.slice(700));
  },

  async "a chain on it has the hashes of one in memory"(store, reopen) {
    const genesis = [["/", { state: Uint8Array.of(0xc0), predicates: encodeTree(all()) }]] as const;
    const options = { chainId: "contract", genesis, workers: 0 };
    const memory = new MemoryState();
    let current = store;
    for (let height = 1; height <= 6; height++) {
      const intents = [intent({ chainId: "contract", expiry: height + 2, expects: all() })];
      const transactions = [transaction({ intents, proposals: [create(`/made-${height}`, height, all())] })];
      const block = { height, time: new Date(height * 1000) };
      const expected = await new Chain(memory, options).apply(transactions, block);
      const actual = await new Chain(current, options).apply(transactions, block);
      assert.deepEqual([actual.receipts[0].code, hex(actual.hash)], ["accepted", hex(expected.hash)]);
      current = await reopen();
    }
    assert.deepEqual(addresses(current.list()), addresses(memory.list()));
  },
};
