import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { all, Chain, create, MemoryState, raw, replaceState } from "proviso";
import { parseState } from "proviso/json";
import { LmdbStore } from "proviso/lmdb";
import { describe, expect, test } from "vitest";
import { folder } from "../cli/folder.js";
import { account, at, chainId, fingerprint, hex, mixedBlock, openGenesis, txOf } from "./workload.js";

const here = folder();
const store = (...args) => here.json("store", ...args);
const damage = (text) => expect.objectContaining({ code: "damaged", message: expect.stringContaining(text) });

function open(name, options = {}) {
  const lmdb = new LmdbStore(here.path(name));
  return { lmdb, chain: new Chain(lmdb, { chainId, workers: 0, ...options }) };
}

async function advance(chain, to) {
  while (chain.height < to) await chain.apply(mixedBlock(chain.height + 1, 30), at(chain.height + 1));
  return hex(chain.hash).toUpperCase();
}

/** Changes a bit in every copy of some text. */
function flip(file, text) {
  const bytes = readFileSync(here.path(file));
  for (let found = bytes.indexOf(text); found >= 0; found = bytes.indexOf(text, found + 1))
    bytes[found + text.length - 1] ^= 1;
  writeFileSync(here.path(file), bytes);
}

test("a running node's store is backed up and exported, and both start chains", async () => {
  const { lmdb, chain } = open("live", { genesis: openGenesis(2) });
  const hash = await advance(chain, 3);
  const accounts = new MemoryState(lmdb.list());
  expect(store("backup", "--data", "live", "copy")).toMatchObject({ status: 0, data: { height: 3, hash } });
  expect(store("export", "--data", "live", "next.json", "--chain-id", "next").status).toBe(0);
  expect(store("rollback", "--data", "live")).toMatchObject({
    status: 2,
    data: { error: expect.stringContaining("in use") },
  });

  const copy = open("copy");
  expect(await advance(copy.chain, 5)).toBe(await advance(chain, 5));
  const next = parseState(here.read("next.json"));
  const records = [...accounts.list("/spent")].map(([address]) => ({ address, account: undefined }));
  accounts.apply(records);
  expect([next.chainId, records.length > 0, fingerprint(next.state)]).toEqual(["next", true, fingerprint(accounts)]);
  await Promise.all([lmdb.close(), copy.lmdb.close()]);
});

test("a changed bit is named, never served, and never backed up", async () => {
  const genesis = [...openGenesis(2), ["/ann", account("balance 1000")], ["/zoe-the-last", account(1)]];
  const { lmdb, chain } = open("flipped", { genesis });
  await advance(chain, 2);
  await lmdb.close();
  flip("flipped/data.mdb", "balance 1000");
  flip("flipped/data.mdb", "/zoe-the-last");
  const problems = [
    "the accounts do not give the state root",
    "the account /ann has changed",
    "the account /zoe-the-lasu should not exist",
    "the account /zoe-the-last is missing",
  ];
  expect(store("verify", "--data", "flipped")).toMatchObject({ status: 1, data: { whole: false, problems } });
  expect([here.proviso("store", "backup", "--data", "flipped", "bad").status, existsSync(here.path("bad"))]).toEqual([
    1,
    false,
  ]);

  const again = open("flipped");
  expect(() => again.lmdb.get("/ann")).toThrow(damage('"/ann" differs'));
  expect(() => again.lmdb.get("/zoe-the-last")).toThrow(damage("is missing"));
  await expect(again.chain.apply([txOf({ proposals: [replaceState("/ann", 0)] })], at(3))).rejects.toEqual(
    damage("/ann"),
  );
  await again.lmdb.close();
});

test("the commands on protocol 1 say what they cannot check, and what an upgrade would change", async () => {
  cpSync(new URL("../fixtures/v1/chain", import.meta.url), here.path("first"), { recursive: true });
  const { status, stdout } = here.proviso("store", "verify", "--data", "first");
  expect([status, stdout]).toEqual([0, expect.stringMatching(/No damage was found.*\n.*would not show/)]);
  expect(store("rollback", "--data", "first").data.error).toContain("cannot go back");
  expect([store("verify", "--data", "mistyped").status, existsSync(here.path("mistyped"))]).toEqual([2, false]);

  const wide = raw(Uint8Array.of(0xc7, 9, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0));
  const { lmdb, chain } = open("old", { genesis: openGenesis() });
  await chain.apply([txOf({ proposals: [create("/validators", 1, all()), create("/wide", wide, all())] })], at(1));
  await lmdb.close();
  const accounts = [{ address: "/validators" }, { address: "/wide", effect: "its state becomes a value" }];
  expect(store("check-upgrade", "--data", "old")).toMatchObject({ status: 1, data: { next: 2, accounts } });
  expect(store("rollback", "--data", "old")).toMatchObject({ status: 0, data: { from: 1, height: 0 } });
});

test("any block can be rolled back, the upgrade too, but only once", async () => {
  const upgrades = { 2: 3 };
  const lmdb = new LmdbStore(here.path("rolled"));
  const start = () => new Chain(lmdb, { chainId, genesis: openGenesis(), workers: 0, upgrades });
  const reference = new Chain(openGenesis(), { chainId, workers: 0, upgrades });
  start();
  expect(lmdb.rollBack()).toBe(false);
  for (let height = 1; height <= 6; height++) {
    const before = [hex(lmdb.head()), fingerprint(lmdb)];
    await start().apply(mixedBlock(height + 1, 60, 3000), at(height));
    expect([lmdb.rollBack(), lmdb.rollBack(), hex(lmdb.head()), fingerprint(lmdb)]).toEqual([true, false, ...before]);
    expect(await advance(start(), height)).toBe(await advance(reference, height));
  }
  await lmdb.close();
});

describe("the file trie", () => {
  /** The hash, and whether starting had to read every account. */
  function restart(lmdb) {
    let listed = false;
    lmdb.list = (prefix, after) => {
      listed ||= prefix === undefined;
      return LmdbStore.prototype.list.call(lmdb, prefix, after);
    };
    const chain = new Chain(lmdb, { chainId, workers: 0 });
    delete lmdb.list;
    return { chain, listed };
  }

  test("spares a restart the accounts, also after a rollback, and does not grow for ever", async () => {
    const { lmdb, chain } = open("kept", { genesis: openGenesis(2) });
    await chain.apply([txOf({ proposals: Array.from({ length: 500 }, (_, i) => create(`/${i}`, 0, all())) })], at(1));
    const sizes = [];
    for (let height = 2; height <= 22; height++) {
      const proposals = Array.from({ length: 500 }, (_, i) => replaceState(`/${i}`, height));
      await chain.apply([txOf({ proposals, gasLimit: 2e8 })], at(height));
      sizes.push(statSync(here.path("kept/trie")).size);
    }
    expect(sizes.at(-1)).toBeLessThan(sizes[10]);
    expect(restart(lmdb).listed).toBe(false);
    lmdb.rollBack();
    expect(restart(lmdb).listed).toBe(false);
    await lmdb.close();
  });

  test("is built again if it is lost, cut, changed or stale", async () => {
    const { lmdb, chain } = open("lost", { genesis: openGenesis(2) });
    const reference = new Chain(openGenesis(2), { chainId, workers: 0 });
    const file = here.path("lost/trie");
    const stale = readFileSync(file);
    await advance(chain, 2);
    for (const spoil of [
      () => rmSync(file),
      (bytes) => writeFileSync(file, bytes.subarray(0, -1)),
      (bytes) => writeFileSync(file, bytes.with(500, bytes[500] ^ 1)),
      (bytes) => writeFileSync(file, bytes.with(-1, bytes.at(-1) ^ 1)),
      () => writeFileSync(file, stale),
    ]) {
      spoil(readFileSync(file));
      const { chain, listed } = restart(lmdb);
      const height = chain.height + 1;
      expect([listed, await advance(chain, height)]).toEqual([true, await advance(reference, height)]);
    }
    await lmdb.close();
  });
});
