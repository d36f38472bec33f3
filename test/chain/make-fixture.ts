/*
 * `npx tsx test/chain/make-fixture.ts` writes test/fixtures/v2: a store of protocol 2, and a record of what it holds and
 * what the next block does to it. Run it only while that protocol is a draft. Once it is released, the files never change.
 */
import assert from "node:assert/strict";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { all, Chain, genesis, intent, keyPair, setEntry, sign } from "proviso";
import { payment, tokenGuard, walletGuard } from "proviso/client";
import { LmdbStore } from "proviso/lmdb";
import { at, fingerprint, hex, txOf } from "./workload.js";

const FIXTURE = fileURLToPath(new URL("../fixtures/v2", import.meta.url));
const chainId = "fixture";
const keys = { ann: keyPair(new Uint8Array(32).fill(1)), ben: keyPair(new Uint8Array(32).fill(2)) };
const wallet = (name, state) => ({ state, predicates: walletGuard(`/coin/${name}`, keys[name].publicKey) });
const voter = (name) => Buffer.from(keys[name].publicKey).toString("base64");
const accounts = {
  "/coin": { state: null, predicates: tokenGuard("/coin") },
  "/coin/ann": wallet("ann", 2n ** 100n),
  "/coin/ben": wallet("ben", 0),
  "/validators": { state: { version: 1, powers: { [voter("ann")]: 10 } }, predicates: all() },
};

function pay(from, to, amount, expiry, signer = from) {
  const made = payment({ chainId, expiry, from: `/coin/${from}`, to: `/coin/${to}`, amount });
  const intents = [sign(intent({ ...made.intent, salt: Uint8Array.of(expiry) }), keys[signer])];
  return txOf({ intents, proposals: made.proposals });
}

const folder = join(FIXTURE, "chain");
rmSync(FIXTURE, { recursive: true, force: true });
mkdirSync(FIXTURE);
const store = new LmdbStore(folder);
const chain = new Chain(store, { chainId, genesis: genesis({ protocol: 2, accounts }), workers: 0 });

// The next block prunes the record of the first payment, and finds that of the second.
const replayed = pay("ben", "ann", 5, 9);
for (const transaction of [pay("ann", "ben", 2n ** 70n, 2), replayed]) {
  assert.equal((await chain.apply([transaction], at(chain.height + 1))).receipts[0].code, "accepted");
}
const stored = {
  height: chain.height,
  hash: hex(chain.hash),
  accounts: fingerprint(store),
  proof: hex(chain.prove("/coin/ben")),
};

const transactions = [
  pay("ann", "ben", 7, 10),
  replayed,
  pay("ann", "ben", 7, 11, "ben"),
  txOf({ proposals: [setEntry("/validators", ["powers", voter("ben")], 5)] }),
];
const executed = await chain.execute(transactions, at(3));
const receipts = executed.receipts.map(({ code, gasUsed }) => ({ code, gasUsed }));
assert.deepEqual(
  receipts.map(({ code }) => code),
  ["accepted", "replayed", "guard-refused", "accepted"],
);
await store.close();
for (const name of ["lock.mdb", "owner.lock"]) rmSync(join(folder, name));

const about = "chain/ is an LmdbStore of protocol 2. Every release must open it as `stored` and reach `next`.";
const next = { transactions: transactions.map(hex), receipts, hash: hex(executed.hash) };
writeFileSync(join(FIXTURE, "chain.json"), `${JSON.stringify({ about, chainId, stored, next }, null, 2)}\n`);
