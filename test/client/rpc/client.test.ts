// `npm run test:client` runs these same tests against real CometBFT.
import { connectComet } from "@cosmjs/tendermint-rpc";
import {
  adjust,
  all,
  create,
  decodeTransaction,
  encodeTransaction,
  encodeTree,
  intentId,
  proposal,
  Raw,
  raw,
  replaceState,
  sign,
  std,
  transaction,
} from "proviso";
import { connect, payment, RpcError, verifyAnswer } from "proviso/client";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ACCOUNTS, CHAIN_ID, keyOf, meddling, pay, REAL, rpc, rpcError, startChain } from "./chains.js";

const [ann, ben, cat, dan] = ["ann", "ben", "cat", "dan"].map((name) => `/coin/${name}`);
const QUICK = { pollInterval: 20 };
const hex = (bytes) => Buffer.from(bytes).toString("hex");
const base64 = (tx) => Buffer.from(encodeTransaction(tx)).toString("base64");
const failure = (promise) =>
  promise.then(
    (value) => expect.unreachable(`gave ${value?.code}`),
    (error) => error,
  );

async function take(iterator, count) {
  const taken = [];
  for await (const item of iterator) if (taken.push(item) === count) break;
  return taken;
}

/** Runs `body` before the tests of a group, with a chain of its own. */
function withChain(options) {
  const made = {};
  beforeAll(async () => {
    made.chain = await startChain(options);
    made.client = await connect(made.chain.url, QUICK);
  });
  afterAll(() => made.chain?.stop());
  return made;
}

describe("on a running chain", () => {
  const made = withChain();
  let chain = null;
  let client = null;
  beforeAll(() => {
    ({ chain, client } = made);
  });
  const through = (meddle) => connect(chain.url, { ...QUICK, fetch: meddling(meddle) });
  const passBlocks = async (height) => {
    if (!REAL) await chain.advance({ blocks: Math.max(1, height - (await client.status()).height) });
    await client.header(height + 1);
  };

  it("finds the chain id, the height and the protocol", async () => {
    expect(await client.status()).toMatchObject({ chainId: CHAIN_ID, protocol: 2, height: expect.any(Number) });
    expect(await failure(connect(chain.url, { chainId: "other" }))).toMatchObject({ code: "refused" });
  });

  it("reads states, guards and pages", async () => {
    expect(await client.get("/coin/whale")).toBe(2n ** 200n);
    expect(await client.get("/many")).toEqual(new Set(["a", new Date(5)]));
    expect(await client.get("/coin")).toBe(null);
    expect(await client.get("/nobody")).toBe(undefined);
    expect(await client.get("/std/1/core")).toBeInstanceOf(Raw);
    expect(encodeTree((await client.account(ann)).predicates)).toEqual(encodeTree(ACCOUNTS[ann].predicates));
    expect((await client.account("/")).predicates.name).toBe("root_guard");
    await expect(client.get("coin")).rejects.toThrow(/is not an address/);
    await expect(client.get(ann, { timeOut: 1 })).rejects.toThrow(/no option "timeOut"/);

    expect((await client.page("/many")).next).toBe("/many/1998");
    const listed = await take(client.list("/many", { after: "/many" }), 2000);
    expect(listed.map(({ state }) => state)).toEqual(Array.from({ length: 1010 }, (_, i) => i));
  });

  it("simulates with no effect, and then submits the same bytes", async () => {
    const tx = await pay(client, ann, ben, 5);
    const [first, second] = [await client.simulate(tx), await client.simulate(tx, { pending: true, explain: true })];
    expect([first.accepted, second.accepted, await client.get(ann)]).toEqual([true, true, 1000]);
    expect(first.diff.map(({ address }) => address).slice(0, 2)).toEqual([ann, ben]);
    expect(second.trees.map(({ trigger }) => trigger.address)).toEqual([undefined, "/", "/coin", ann, ben]);

    const receipt = await client.submit(tx);
    expect(receipt).toMatchObject({
      accepted: true,
      code: "accepted",
      changed: [ann, ben],
      intents: [hex(intentId(tx.intents[0]))],
    });
    expect(Math.abs(receipt.gasUsed - first.gasUsed)).toBeLessThan(1000);
    expect([await client.get(ann), await client.get(ben)]).toEqual([995, 1005]);
    expect(await client.submit(tx)).toEqual(receipt);
    expect(await client.get(ann)).toBe(995);
  });

  it("fills in the chain id, the expiry and the gas limit", async () => {
    const { height } = await client.status();
    const intent = sign(
      await client.intent({ authorizes: [cat], expects: std.losesAtMost(proposal(cat), 1) }),
      keyOf(cat),
    );
    expect(intent.expiry - height).toBeGreaterThanOrEqual(300);
    const parts = { intents: [intent], proposals: [adjust(cat, -1), adjust(dan, 1)] };
    expect((await client.simulate(parts, { explain: true })).trees).toHaveLength(5);
    const receipt = await client.submit(parts);
    const { gasLimit } = decodeTransaction(receipt.bytes);
    expect([receipt.accepted, gasLimit > receipt.gasUsed, gasLimit < 1.3 * receipt.gasUsed]).toEqual([
      true,
      true,
      true,
    ]);
    // The dry run now fails, so these are other bytes, with the same effect.
    expect(await client.submit(parts)).toEqual(receipt);

    const costly = await client.transaction({ proposals: [replaceState("/counter", raw(new Uint8Array(300_000)))] });
    expect([costly.gasLimit > 10_000_000, (await client.simulate(costly)).code]).toEqual([true, "accepted"]);
  });

  it("gives a rejection as a receipt", async () => {
    const theft = transaction({ proposals: [adjust(ann, -1), adjust(ben, 1)] });
    const receipt = await client.submit(theft);
    expect([receipt.accepted, receipt.code, receipt.height]).toEqual([false, "guard-refused", undefined]);
    expect(receipt.message).toContain(ann);
    expect((await client.simulate(theft)).refusal.trigger).toEqual({ kind: "guard", address: ann });
    expect((await client.submit(Uint8Array.of(1, 2, 3))).code).toBe("malformed");
    const twice = await pay(client, ann, ben, 1);
    expect((await client.submit({ ...twice, intents: [...twice.intents, ...twice.intents] })).code).toBe("replayed");
  });

  it("lands many payments between two accounts at once", async () => {
    const before = await client.get(dan);
    const txs = await Promise.all(Array.from({ length: 12 }, () => pay(client, ben, dan, 2)));
    const receipts = await Promise.all([...txs, ...txs].map((tx) => client.submit(tx)));
    expect(receipts.map(({ code }) => code)).toEqual(receipts.map(() => "accepted"));
    expect(await client.get(dan)).toBe(before + 24);
  });

  it("keeps at most 16 requests open, and frees the place of one that is aborted", async () => {
    let [open, most] = [0, 0];
    const counting = await through((_, forward) => {
      most = Math.max(most, ++open);
      return forward().finally(() => open--);
    });
    const stop = new AbortController();
    const reads = Array.from({ length: 60 }, (_, i) =>
      counting.get("/coin", i % 3 ? {} : { signal: stop.signal }).catch(({ code }) => code),
    );
    stop.abort();
    expect(await Promise.all(reads)).toEqual(reads.map((_, i) => (i % 3 ? null : "aborted")));
    most = 0;
    await Promise.all(Array.from({ length: 20 }, () => counting.get("/coin")));
    expect(most).toBe(16);
  });

  it("finds an intent in whichever transaction carries it", async () => {
    const tx = await pay(client, ann, ben, 1);
    const [intent] = tx.intents;
    const waits = [intent, intentId(intent), hex(intentId(intent))].map((sought) => client.waitForIntent(sought));
    const solvers = await client.submit({ ...tx, proposals: [...tx.proposals, adjust("/counter", 1)] });
    expect(await Promise.all([...waits, client.waitForIntent(intent)])).toEqual([solvers, solvers, solvers, solvers]);
    expect(await client.submit(tx)).toMatchObject({ accepted: false, code: "replayed", spentBy: solvers });
  });

  it("tells an intent that expired from one that was spent before its record went", async () => {
    const [spent, unspent] = [
      await pay(client, ann, ben, 1, { blocks: 6 }),
      await pay(client, ann, ben, 1, { blocks: 6 }),
    ];
    const receipt = await client.submit(spent);
    const waiting = client.waitForIntent(unspent.intents[0]);
    await passBlocks(unspent.intents[0].expiry + 1);
    expect([await waiting, (await client.submit(unspent)).code]).toEqual([undefined, "expired"]);
    expect(await client.waitForIntent(spent.intents[0])).toEqual(receipt);
    expect(await client.submit({ ...spent, gasLimit: 9_000_000 })).toEqual(receipt);
  });

  it("watches an address, and only that, through a lost connection", async () => {
    let down = false;
    const flaky = await through((_, forward) => (down ? Promise.reject(new Error("down")) : forward()));
    const { height: after } = await client.status();
    const watches = [
      flaky.watch("/shop", { after }),
      client.watch("/shop", { below: true }),
      client.watch("/deep/a/b/c/d", { below: true }),
    ];
    const seen = Promise.all(watches.map((watch, i) => take(watch, [2, 3, 1][i])));
    const addresses = ["/shop", "/shopping", "/shop/order/7", "/deep/a/b/c/e", "/deep/a/b/c/d", "/shop"];
    for (const [i, address] of addresses.entries()) {
      down = i > 0;
      await client.submit({ proposals: [replaceState(address, i + 1)] });
    }
    down = false;
    const changed = (await seen).map((receipts) => receipts.flatMap((receipt) => receipt.changed));
    expect(changed).toEqual([["/shop", "/shop"], ["/shop", "/shop/order/7", "/shop"], ["/deep/a/b/c/d"]]);

    const stop = new AbortController();
    const idle = take(client.watch("/nobody", { signal: stop.signal }), 1);
    stop.abort();
    expect(await idle).toEqual([]);
    down = true;
    expect(await failure(take(flaky.watch("/shop", { after, timeout: 1 }), 1))).toMatchObject({ code: "unreachable" });
  });

  it.each([
    ["the answer to the first send is lost", { broadcast_tx_sync: 1 }, true],
    ["the first send is lost", { broadcast_tx_sync: 1 }, false],
    ["many answers of every kind are lost", { broadcast_tx_sync: 3, tx: 7, abci_query: 4 }, true],
  ])("pays once, and says so, when %s", async (_, losses, delivered) => {
    const left = { ...losses };
    let sent = false;
    const flaky = await through(async ({ method }, forward) => {
      sent ||= method === "broadcast_tx_sync";
      if (!sent || !(left[method]-- > 0)) return forward();
      if (delivered) await forward();
      throw new Error("connection reset");
    });
    const before = await client.get(cat);
    expect((await flaky.submit(await pay(client, cat, dan, 3))).code).toBe("accepted");
    expect(await client.get(cat)).toBe(before - 3);
  });

  it("sends again when the mempool drops a transaction without a word", async () => {
    let drops = 1;
    const dropping = await through(({ method }, forward) =>
      method === "broadcast_tx_sync" && drops-- > 0 ? { result: { code: 0, codespace: "", log: "" } } : forward(),
    );
    expect((await dropping.submit(await pay(client, cat, dan, 1))).code).toBe("accepted");
  });

  it("reads the blocks when the index has lost an acceptance, or overwritten it", async () => {
    const tx = await pay(client, cat, dan, 1);
    const receipt = await client.submit(tx);
    await passBlocks(receipt.height + 5);
    const replay = { height: String(receipt.height + 4), index: 0, tx: base64(tx), tx_result: { code: 7, events: [] } };
    for (const txs of [[], [replay]]) {
      const misled = await through(({ method }, forward) => {
        if (method === "tx") return txs[0] ? { result: txs[0] } : rpcError("tx (AB) not found");
        return method === "tx_search" ? { result: { txs, total_count: String(txs.length) } } : forward();
      });
      expect([await misled.submit(tx), await misled.waitForIntent(tx.intents[0])]).toEqual([receipt, receipt]);
      if (txs[0]) expect(await take(misled.watch(cat, { after: receipt.height - 1 }), 1)).toEqual([receipt]);
    }
  });

  it("submits and watches through a node of the first release, which has fewer queries", async () => {
    const unknown = { result: { response: { code: 1, codespace: "proviso/query", log: "unknown path" } } };
    const old = await through(({ params }, forward) => (/^\/(chain|simulate)/.test(params.path) ? unknown : forward()));
    expect(await old.status()).toEqual({ chainId: CHAIN_ID, protocol: 2, height: expect.any(Number) });
    const watch = old.watch("/counter");
    const parts = { proposals: [replaceState("/counter", 77)] };
    expect(await failure(old.simulate(parts))).toMatchObject({ code: "refused" });
    const receipt = await old.submit(parts);
    expect([receipt.code, await take(watch, 1)]).toEqual(["accepted", [receipt]]);
  });

  it("waits while the node is too busy to check", async () => {
    const busy = { code: 100, codespace: "proviso/node", log: "no time" };
    const left = { abci_query: 0, broadcast_tx_sync: 0 };
    const slow = await through(({ method }, forward) =>
      left[method]-- > 0 ? { result: { ...busy, response: busy } } : forward(),
    );
    const { intents, proposals } = await pay(client, cat, dan, 1);
    Object.assign(left, { abci_query: 2, broadcast_tx_sync: 2 });
    expect((await slow.submit({ intents, proposals })).code).toBe("accepted");
  });

  it("says when a transaction is too large", async () => {
    const large = transaction({ proposals: [create("/counter/big", raw(new Uint8Array(800_000)), all())] });
    for (const call of [() => client.submit(large), () => client.simulate(large)]) {
      const error = await failure(call());
      expect([error instanceof RpcError, error.code, error.pending]).toEqual([true, "too-large", undefined]);
      expect(error.message).toContain("max_body_bytes");
    }
  });

  it("verifies an answer against a trusted header, and refuses a changed one", async () => {
    let early = 2;
    const tooHigh = rpcError("failed to update light client to 5: height requested is too high");
    const light = await through(({ method }, forward) => (method === "header" && early-- > 0 ? tooHigh : forward()));
    const trust = (height) => light.header(height);
    const balance = await client.get(ann);
    expect([await client.get(ann, { trust }), await client.get("/nobody", { trust })]).toEqual([balance, undefined]);

    const answer = await client.prove(ann);
    const header = await trust(answer.height + 1);
    expect(verifyAnswer(answer, header).state).toBe(balance);
    const other = await client.prove(ben);
    const flipped = answer.proof.map((byte, i) => (i === answer.proof.length - 5 ? byte ^ 1 : byte));
    for (const changed of [
      { account: { ...answer.account, state: Uint8Array.of(1) } },
      { account: { ...answer.account, predicates: encodeTree(all()) } },
      { account: undefined },
      { proof: flipped },
      { proof: new Uint8Array() },
      { account: other.account, proof: other.proof },
      { height: answer.height + 1 },
    ]) {
      expect(() => verifyAnswer({ ...answer, ...changed }, header)).toThrow(
        expect.objectContaining({ code: "bad-proof" }),
      );
    }

    const fetch = meddling(async ({ params }, forward) => {
      const answered = await forward();
      if (params.prove)
        answered.result.response.value = (
          await rpc(chain.url, "abci_query", { ...params, data: hex(ben) })
        ).result.response.value;
      return answered;
    });
    const liar = await connect(chain.url, { fetch, trust });
    expect(await failure(liar.get(ann))).toMatchObject({ code: "bad-proof" });
  });

  it("serves @cosmjs/tendermint-rpc, over HTTP and a WebSocket", async () => {
    const [comet, socket] = await Promise.all([chain.url, chain.url.replace("http", "ws")].map(connectComet));
    const first = (stream) => new Promise((next, error) => stream.take(1).subscribe({ next, error }));
    const events = Promise.all(
      [socket.subscribeNewBlock(), socket.subscribeNewBlockHeader(), socket.subscribeTx("proviso.intent EXISTS")].map(
        first,
      ),
    );
    await socket.health();
    await socket.status();

    const paid = await pay(client, ann, ben, 1);
    const tx = encodeTransaction(paid);
    const { height, hash, checkTx, txResult } = await comet.broadcastTxCommit({ tx });
    expect([checkTx.code, txResult.code, (await events)[2].height]).toEqual([0, 0, height]);
    socket.disconnect();
    await passBlocks(height + 1);

    expect((await comet.status()).nodeInfo.network).toBe(CHAIN_ID);
    expect((await comet.genesis()).chainId).toBe(CHAIN_ID);
    expect((await comet.abciInfo()).lastBlockHeight).toBeGreaterThanOrEqual(height);
    expect((await comet.abciQuery({ path: "/store", data: Buffer.from("/many/1005"), prove: true })).value).toEqual(
      Uint8Array.of(5),
    );
    expect((await comet.block(height)).block.txs).toEqual([tx]);
    expect((await comet.blockResults(height)).results[0].gasUsed).toBe(txResult.gasUsed);
    expect((await comet.blockchain(height, height)).blockMetas[0].numTxs).toBe(1);
    expect((await comet.blockSearchAll({ query: `block.height=${height}` })).totalCount).toBe(1);
    expect((await comet.commit(height)).header.height).toBe(height);
    expect((await comet.validatorsAll(height)).count).toBe(1);
    expect((await comet.numUnconfirmedTxs()).total).toBe(0);
    expect((await comet.tx({ hash })).height).toBe(height);
    expect(
      (await comet.txSearchAll({ query: `proviso.intent='${hex(intentId(paid.intents[0]))}'` })).txs[0].tx,
    ).toEqual(tx);
    await expect(comet.broadcastTxSync({ tx })).rejects.toThrow("tx already exists in cache");
    await expect(comet.block(height + 1e6)).rejects.toThrow(
      "must be less than or equal to the current blockchain height",
    );
    expect((await comet.broadcastTxSync({ tx: Uint8Array.of(1) })).code).toBe(1);
    expect((await comet.broadcastTxAsync({ tx: Uint8Array.of(2) })).hash).toHaveLength(32);
  });

  it.runIf(REAL)("pays once when both of the node's processes are killed meanwhile", async () => {
    const before = await client.get(cat);
    let restarted = null;
    const killing = await through(async ({ method }, forward) => {
      const answer = await forward();
      if (method === "broadcast_tx_sync") restarted ??= chain.restart();
      return answer;
    });
    expect((await killing.submit(await pay(client, cat, dan, 7))).code).toBe("accepted");
    await restarted;
    expect(await client.get(cat)).toBe(before - 7);
  });
});

describe("on a chain that makes no block", () => {
  const made = withChain({ frozen: true });

  it("times out, is aborted, and meets the cache and a full mempool, and says which may still land", async () => {
    const { client, chain } = made;
    const [first, second, third] = await Promise.all([600, 1, 2].map((amount) => pay(client, ann, ben, amount)));
    const admit = async (tx) =>
      expect((await rpc(chain.url, "broadcast_tx_sync", { tx: base64(tx) })).result.code).toBe(0);
    const within = { timeout: REAL ? 2000 : 600 };
    await admit(first);
    const cached = await failure(client.submit(first, within));
    expect([cached.code, cached.pending?.length]).toEqual(["timeout", 64]);
    expect(cached.message).toContain("may still be accepted");

    const overdraft = await pay(client, ann, ben, 600);
    expect((await client.simulate(overdraft)).code).toBe("accepted");
    expect((await client.simulate(overdraft, { pending: true })).code).toBe("out-of-range");

    const stop = new AbortController();
    const fetch = meddling(({ method }, forward) =>
      forward().finally(() => method === "broadcast_tx_sync" && stop.abort("enough")),
    );
    const aborted = await failure((await connect(chain.url, { fetch })).submit(second, { signal: stop.signal }));
    expect([aborted.code, aborted.cause, aborted.pending?.length]).toEqual(["aborted", "enough", 64]);

    const full = await failure(client.submit(third, within));
    expect(full.code).toBe("mempool-full");
    expect(await failure(client.waitForIntent(first.intents[0], { timeout: 50 }))).toMatchObject({ code: "timeout" });
  });
});

describe("on a chain with no index, whose root demands a fee", () => {
  const made = withChain({ config: { "tx_index.indexer": "null" }, guard: std.paysFee(proposal(dan), 1, 10) });

  it("fits the gas limit to the fee, and reads the blocks", async () => {
    const off = meddling(({ method }, forward) =>
      /^tx/.test(method) ? rpcError("transaction indexing is disabled") : forward(),
    );
    const client = REAL ? made.client : await connect(made.chain.url, { ...QUICK, fetch: off });
    const watch = client.watch(ben);
    const { intent, proposals } = payment({
      ...(await client.terms()),
      from: ann,
      to: ben,
      amount: 5,
      fee: { to: dan, amount: 20 },
    });
    const parts = { intents: [sign(intent, keyOf(ann))], proposals };
    expect((await client.simulate(transaction(parts))).code).toBe("guard-refused");
    const waiting = client.waitForIntent(intentId(intent));
    const receipt = await client.submit(parts);
    expect(receipt.code).toBe("accepted");
    expect([await waiting, await client.submit(parts), ...(await take(watch, 1))]).toEqual([receipt, receipt, receipt]);
  });
});
