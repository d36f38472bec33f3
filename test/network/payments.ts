/* A chain that starts on protocol 2, with fees and CometBFT's own time-outs: a shop's busy day, a flood, proofs and a halt. */
import assert from "node:assert/strict";
import * as p from "proviso";
import { connect } from "proviso/client";
import { flood } from "./flood.js";
import { checkProofs } from "./proofs.js";
import { agree } from "./replay.js";
import { until } from "./validator.js";

const chainId = "proviso-payments";
const PAYERS = 1000;
const FUNDS = 1000;
const [FLAT_FEE, FEE_PER_MILLION_GAS, GAS_LIMIT] = [2, 3, 1_000_000];
const FEE = FLAT_FEE + FEE_PER_MILLION_GAS;
const SPENDING = 100;
const [MERCHANT, SUPPLIER, COLLECTOR] = ["/coin/merchant", "/coin/supplier", "/coin/collector"];

const payers = Array.from({ length: PAYERS }, (_, i) => ({
  address: `/coin/payer-${i}`,
  key: p.keyPair(),
  price: 10 + (i % 90),
}));
const merchant = { address: MERCHANT, key: p.keyPair() };

/** Anyone may pay into a wallet, and only its owner from it. */
const wallet = (address, key, state) => [
  address,
  { state, predicates: p.any(p.std.gainsAtLeast(p.proposal(address), 1), p.std.requireSignature(key.publicKey)) },
];

function accounts() {
  return p.genesis({
    protocol: 2,
    guard: p.std.paysFee(p.proposal(COLLECTOR), FLAT_FEE, FEE_PER_MILLION_GAS),
    accounts: Object.fromEntries([
      ["/coin", { state: null, predicates: p.all(p.std.isMissing(p.proposal("/coin")), p.std.sumConserved("/coin")) }],
      ...payers.map(({ address, key }) => wallet(address, key, FUNDS)),
      wallet(MERCHANT, merchant.key, 0),
      ...[SUPPLIER, COLLECTOR].map((address) => wallet(address, p.keyPair(), 0)),
    ]),
  });
}

/** It is made from the payer's own key and address alone, with no look at the chain. */
function payment({ address, key }, to: string, amount: number) {
  const expects = p.all(p.std.losesAtMost(p.proposal(address), amount + FEE), p.std.receives(p.proposal(to), amount));
  const intents = [p.sign(p.intent({ chainId, expiry: 10_000, authorizes: [address], expects }), key)];
  const proposals = [p.adjust(address, -amount - FEE), p.adjust(to, amount), p.adjust(COLLECTOR, FEE)];
  return p.encodeTransaction(p.transaction({ intents, proposals, gasLimit: GAS_LIMIT }));
}

async function submitOnce({ rpc }, tx: Uint8Array) {
  const { code, log } = await rpc.broadcastTxSync({ tx });
  assert.equal(code, 0, log);
}

/** Each payer sends one transaction to one validator. The merchant starts with nothing, and spends what is still pending. */
async function busyDay(validators, payments: Uint8Array[]) {
  const [first] = validators;
  const spendings = new Set<string>();
  const started = performance.now();
  let [next, paidAtFirst] = [0, 0];
  const pay = async (validator) => {
    while (next < PAYERS) {
      await submitOnce(validator, payments[next++]);
      if (validator !== first || ++paidAtFirst % 20 > 0) continue;
      const tx = payment(merchant, SUPPLIER, SPENDING);
      spendings.add(Buffer.from(tx).toString("hex"));
      await submitOnce(first, tx);
    }
  };
  await Promise.all(validators.flatMap((validator) => Array.from({ length: 10 }, () => pay(validator))));

  const total = PAYERS + spendings.size;
  const blocks = () => first.node.log.filter(({ transactions }) => transactions > 0);
  const sum = (items, key) => items.reduce((sum, item) => sum + item[key], 0);
  await until("every payment", () => sum(blocks(), "transactions") >= total);
  const seconds = (performance.now() - started) / 1000;
  assert.deepEqual([sum(blocks(), "transactions"), sum(blocks(), "accepted")], [total, total]);
  let shared = 0;
  for (const { height } of blocks()) {
    const { txs } = (await first.rpc.block(height)).block;
    const spent = txs.filter((tx) => spendings.has(Buffer.from(tx).toString("hex"))).length;
    if (spent > 0 && spent < txs.length) shared++;
  }
  assert.ok(shared > 0, "the merchant never spent in a block in which it was paid");

  const expected = Object.fromEntries([
    ["/coin", null],
    ...payers.map(({ address, price }) => [address, FUNDS - price - FEE]),
    [MERCHANT, sum(payers, "price") - spendings.size * (SPENDING + FEE)],
    [SUPPLIER, spendings.size * SPENDING],
    [COLLECTOR, total * FEE],
  ]);
  for (const validator of validators) {
    await validator.reaches(blocks().at(-1).height);
    const balances = {};
    for await (const { address, state } of (await connect(validator.url)).list("/coin")) balances[address] = state;
    assert.deepEqual(balances, expected);
    assert.equal(
      Object.values<number>(balances).reduce((a, b) => a + b),
      PAYERS * FUNDS,
    );
  }
  console.log(
    `${PAYERS} payers paid one merchant, who spent ${spendings.size} times, each at the first try: ` +
      `${blocks().length} blocks, ${seconds.toFixed(1)} s, and the sums are exact`,
  );
}

/** A search for one account finds none below it, with or without a clause on the height. */
async function search({ rpc }) {
  const hex = (address) => Buffer.from(address).toString("hex");
  const count = async (query) => (await rpc.txSearch({ query, per_page: 1 })).totalCount;
  await until("the index", async () => (await count(`proviso.under='${hex("/coin")}'`)) > PAYERS);
  for (const clause of ["", " AND tx.height>0"]) {
    assert.equal(await count(`proviso.account='${hex("/coin/payer-1")}'${clause}`), 1);
    assert.equal(await count(`proviso.account='${hex("/coin")}'${clause}`), 0);
  }
}

export async function payments({ network }) {
  const genesis = accounts();
  const signed = payers.map((payer) => payment(payer, MERCHANT, payer.price));
  const config = { "consensus.timeout_commit": "1s", "consensus.timeout_propose": "3s" };
  const validators = await network({ chainId, genesis, config });
  await Promise.all(validators.map((validator) => validator.start(["--metrics", "0"])));
  await Promise.all(validators.map((validator) => validator.reaches(2)));
  await busyDay(validators, signed);
  await search(validators[0]);
  await flood(validators, chainId, () => payment(payers[0], MERCHANT, 1));
  const present = ["/", MERCHANT, "/std/1/core", ...payers.slice(0, 20).map(({ address }) => address)];
  const absent = Array.from({ length: 20 }, (_, i) => `/coin/nobody-${i}`);
  await checkProofs(validators[1], validators[2], present, absent);
  await agree(validators, { chainId, genesis });
}
