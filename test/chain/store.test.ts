import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Chain, decode, MemoryState } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { storeContract } from "proviso/store-contract";
import { afterAll, describe, expect, test } from "vitest";
import { account, fingerprint, hex, scratch } from "./workload.js";

const folders = scratch();
afterAll(folders.remove);

const HEAD = Uint8Array.of(1);
const contents = (folder) => readdirSync(folder).map((name) => [name, hex(readFileSync(join(folder, name)))]);
const refusal = (code, message) => expect.objectContaining({ code, message: expect.stringContaining(message) });

async function filledFolder() {
  const folder = folders.path();
  const store = new LmdbStore(folder);
  store.commit([{ address: "/a", account: account(1) }], HEAD);
  await store.close();
  return folder;
}

describe("MemoryState", () => {
  for (const { name, run } of storeContract({ create: () => new MemoryState() })) test(name, run);
});

describe.each([{}, { cacheBytes: 0 }])("LmdbStore with %o", (options) => {
  let folder: string;
  const tests = storeContract({
    create() {
      folder = folders.path();
      return new LmdbStore(folder, options);
    },
    reopen: (store) => store.close().then(() => new LmdbStore(folder, options)),
    dispose: (store) => store.close(),
  });
  for (const { name, run } of tests) test(name, run);
});

test("the contract catches a store that lists by text, or commits in pieces", async () => {
  class Careless extends MemoryState {
    list(prefix = "/", after = "") {
      return [...super.list("/", after)].filter(([address]) => address.startsWith(prefix));
    }
    commit(diff, head) {
      for (const write of diff) this.apply([write]);
      super.commit([], head);
    }
  }
  const failed = [];
  for (const { name, run } of storeContract({ create: () => new Careless() }))
    await run().catch(() => failed.push(name));
  expect(failed).toEqual([expect.stringContaining("diff throws"), expect.stringContaining("a listing holds")]);
});

describe("LmdbStore", () => {
  test("keeps a hot account as one object, and forgets cold ones", async () => {
    const store = new LmdbStore(folders.path(), { cacheBytes: 100_000 });
    const writes = Array.from({ length: 1000 }, (_, i) => ({ address: `/${i}`, account: account(i) }));
    store.commit(writes, HEAD);
    const [hot, cold] = [store.get("/0"), store.get("/1")];
    for (const { address } of writes.slice(2)) {
      store.get(address);
      expect(store.get("/0")).toBe(hot);
    }
    expect(store.get("/1")).not.toBe(cold);
    expect(store.get("/1")).toEqual(cold);
    await store.close();
  });

  test("lists after any text as MemoryState does", async () => {
    const stores = [new LmdbStore(folders.path()), new MemoryState()];
    const longest = `/a/${"b".repeat(253)}`;
    const writes = ["/", "/a", "/a/b", longest, "/a/c", "/b"].map((address) => ({ address, account: account(1) }));
    for (const store of stores) store.commit(writes, HEAD);
    const odd = ["b".repeat(5000), "a".repeat(5000), "\0", "b\0c", "b c", "é".repeat(3000), "b\ud800", "b\x7f"];
    for (const after of [longest, "z".repeat(5000), ...odd, ...odd.map((rest) => `/a/${rest}`)]) {
      for (const prefix of ["/", "/a"]) {
        const [ours, theirs] = stores.map((store) => [...store.list(prefix, after)]);
        expect(ours).toEqual(theirs);
      }
    }
    await stores[0].close();
  });

  test("keeps its head apart from the accounts", async () => {
    const store = new LmdbStore(await filledFolder());
    expect(store.get("head")).toBeUndefined();
    expect(() => store.commit([{ address: "head", account: undefined }], HEAD)).toThrow("is not an address");
    await store.close();
    await store.close();
    expect(() => store.get("/a")).toThrow("is closed");
  });

  test("refuses a folder in use, until it is closed", async () => {
    const folder = await filledFolder();
    const owner = new LmdbStore(folder);
    expect(() => new LmdbStore(`${folder}/.`)).toThrow(refusal("in-use", "stop the node that has it open"));
    owner.commit([{ address: "/a", account: account(2) }], HEAD);
    await owner.close();
    const next = new LmdbStore(folder);
    expect(decode(next.get("/a").state)).toBe(2);
    await next.close();
  });

  test.each([
    ["format", "proviso-lmdb 2\n", "unknown-format", '"proviso-lmdb 2", and this release reads "proviso-lmdb 1"'],
    ["format", undefined, "unknown-format", "is not a Proviso store"],
    ["data.mdb", undefined, "damaged", "data.mdb is missing"],
    ["data.mdb", "", "damaged", "is not a database"],
    ["data.mdb", "x".repeat(20_000), "damaged", "is not a database"],
  ])("refuses a folder with a wrong %s, and leaves it as it is: %#", async (name, content, code, message) => {
    const folder = await filledFolder();
    if (content === undefined) rmSync(join(folder, name));
    else writeFileSync(join(folder, name), content);
    const before = contents(folder);
    expect(() => new LmdbStore(folder)).toThrow(refusal(code, message));
    expect(contents(folder)).toEqual(before);
  });

  test("refuses a file that is cut short, unless only free pages are lost", async () => {
    const folder = folders.path();
    const writer = new LmdbStore(folder);
    const writes = (count, size) =>
      Array.from({ length: count }, (_, i) => ({ address: `/${i}`, account: account(new Uint8Array(size(i))) }));
    writer.commit(
      writes(300, (i) => (i % 100 === 0 ? 9000 : 50)),
      HEAD,
    );
    writer.commit([{ address: "/large", account: account(new Uint8Array(40_000)) }], HEAD);
    const withLarge = folders.path();
    cpSync(folder, withLarge, { recursive: true });
    writer.commit([{ address: "/large", account: undefined }], HEAD);
    for (let i = 0; i < 8; i++)
      writer.commit(
        writes(1, () => 1),
        HEAD,
      );
    await writer.close();

    const outcomes = new Set();
    for (const whole of [withLarge, folder]) {
      const intact = new LmdbStore(whole);
      const expected = fingerprint(intact);
      await intact.close();
      for (let size = statSync(join(whole, "data.mdb")).size - 4000; size > 0; size -= 4096) {
        const cut = folders.path();
        cpSync(whole, cut, { recursive: true });
        truncateSync(join(cut, "data.mdb"), size);
        let store: LmdbStore;
        try {
          store = new LmdbStore(cut);
        } catch (error) {
          expect(error).toEqual(refusal("damaged", "data.mdb is cut short"));
          outcomes.add("refused");
          continue;
        }
        expect(fingerprint(store)).toBe(expected);
        store.commit(
          writes(300, () => 200),
          HEAD,
        );
        await store.close();
        outcomes.add("opened");
      }
    }
    expect(outcomes).toEqual(new Set(["refused", "opened"]));
  });

  test("refuses a list of free pages that names a page in use, or one far past the end", async () => {
    const folder = await filledFolder();
    const store = new LmdbStore(folder);
    store.commit([{ address: "/a", account: account(2) }], HEAD);
    await store.close();
    const file = join(folder, "data.mdb");
    const whole = readFileSync(file);
    // The second commit's header is on page 0. Its list of free pages has one node, which ends its page with an entry.
    const [entry, mainRoot] = [4096 * (whole.readUInt32LE(88) + 1) - 8, whole.readBigUInt64LE(136)];
    for (const page of [mainRoot, 2n + 2n ** 54n]) {
      whole.writeBigUInt64LE(page, entry);
      writeFileSync(file, whole);
      expect(() => new LmdbStore(folder)).toThrow(refusal("damaged", "damaged list of free pages"));
    }
  });

  test("writes nothing among other files", () => {
    const folder = folders.path();
    mkdirSync(folder);
    writeFileSync(join(folder, "notes.txt"), "mine");
    expect(() => new LmdbStore(folder)).toThrow(refusal("unknown-format", '"notes.txt"'));
    expect(readdirSync(folder)).toEqual(["notes.txt"]);
    expect(() => new LmdbStore(join(folder, "notes.txt"))).toThrow(refusal("io", "cannot open"));
  });

  test("starts again where a creation broke off", async () => {
    const folder = folders.path("with.dot");
    mkdirSync(folder);
    for (const name of ["format.draft", "data.mdb"]) writeFileSync(join(folder, name), "half");
    const store = new LmdbStore(folder);
    expect(store.head()).toBeUndefined();
    await store.close();
    expect(readdirSync(folder).sort()).toEqual(["data.mdb", "format", "lock.mdb", "owner.lock"]);
  });

  test("opens a folder of format 1, and continues its chain", async () => {
    const fixture = new URL("../fixtures/v1/", import.meta.url);
    const { chainId, stored, next } = JSON.parse(readFileSync(new URL("chain.json", fixture), "utf8"));
    const folder = folders.path();
    cpSync(new URL("chain", fixture), folder, { recursive: true });
    const store = new LmdbStore(folder);
    const chain = new Chain(store, { chainId, workers: 0 });
    const position = () => ({ height: chain.height, hash: hex(chain.hash), accounts: fingerprint(store) });
    expect(position()).toEqual(stored);
    expect(decode(store.get("/people/alice").state)).toBe(100);
    expect(store.get("/spent/2/aa")).toBeDefined();
    await chain.apply([Uint8Array.of(0xc1)], { height: 3, time: new Date("2026-01-01T00:00:03Z") });
    expect(store.get("/spent/2/aa")).toBeUndefined();
    expect(position()).toEqual(next);
    await store.close();
  });
});
