import { once } from "node:events";
import { ResponsePrepareProposal } from "cosmjs-types/tendermint/abci/types";
import { all, Chain, create, decode, encodeTree, intent, intentId, replaceState } from "proviso";
import { describe, expect, test } from "vitest";
import { dial, finalize, frame, initChain } from "./client.js";
import { making, serve, started, text } from "./serve.js";
import { account, at, chainId, fingerprint, hex, mixedBlock, openGenesis, txOf } from "./workload.js";

describe("the handshake", () => {
  test("a new node is at height 0, on loopback", async () => {
    const { ask, server } = await serve();
    expect(server.host).toBe("127.0.0.1");
    expect((await ask({ echo: { message: "héllo" } })).echo.message).toBe("héllo");
    const { info } = await ask({ info: {} });
    expect(info).toMatchObject({
      data: "proviso",
      appVersion: 1n,
      lastBlockHeight: 0n,
      lastBlockAppHash: { length: 0 },
    });
  });

  test.each([
    [-1n, 100_000_000_000n],
    [3_000_000_000n, 3_000_000_000n],
  ])("InitChain with max_gas %d gives the genesis hash and the limit", async (maxGas, limit) => {
    const { initChain: response } = await (await serve()).ask(initChain({ maxGas }));
    const chain = new Chain(openGenesis(), { chainId, blockGasLimit: Number(limit) });
    expect(hex(response.appHash)).toBe(hex(chain.hash));
    expect(response.validators).toEqual([]);
    expect(response.consensusParams).toEqual({ block: { maxBytes: 1_000_000n, maxGas: limit }, version: { app: 1n } });
  });

  test("until the first commit, the height is 0 and InitChain may come again", async () => {
    const first = await serve();
    const request = initChain({ initialHeight: 50n });
    const response = await first.ask(request);
    await first.ask(finalize(50));
    const { ask, block } = await serve({}, first.store);
    expect((await ask({ info: {} })).info.lastBlockHeight).toBe(0n);
    expect(await ask(request)).toEqual(response);
    await block(50);
    expect((await ask({ info: {} })).info.lastBlockHeight).toBe(50n);
  });

  test("a block that was finalised but not committed is run again", async () => {
    const first = await started();
    const { appHash } = await first.block(1, mixedBlock(1, 10));
    const lost = await first.ask(finalize(2, mixedBlock(2, 10)));
    for (const { ask } of [await dial(first.server.port), await serve({}, first.store)]) {
      expect((await ask({ info: {} })).info).toMatchObject({ lastBlockHeight: 1n, lastBlockAppHash: appHash });
      expect(await ask(finalize(2, mixedBlock(2, 10)))).toEqual(lost);
    }
  });

  test("the genesis can come from app_state", async () => {
    const genesis = (appState) => [["/", account(JSON.parse(Buffer.from(appState).toString()))]];
    expect(decode((await started({ appStateBytes: text("7") }, { genesis })).store.get("/").state)).toBe(7);
    const { ask, store } = await serve({ genesis });
    expect((await ask(initChain({ appStateBytes: text("{") }))).exception.error).toContain("cannot read the app_state");
    expect(store.head()).toBeUndefined();
  });

  test("another chain's store is refused before the port opens", async () => {
    const { store } = await started();
    await expect(serve({ chainId: "other" }, store)).rejects.toMatchObject({ code: "other-chain" });
  });
});

describe("the mempool", () => {
  test("a check gives the receipt's code and gas, and changes no account", async () => {
    const { ask, store } = await started({ maxGas: 2_000_000n });
    const before = fingerprint(store);
    const check = async (tx) => (await ask({ checkTx: { tx } })).checkTx;
    const good = await check(making("/a", 2e6));
    expect(good).toMatchObject({ code: 0, codespace: "", gasWanted: 2_000_000n });
    expect(good.gasUsed).toBeGreaterThan(0n);
    expect(await check(making("/b", 2e6 + 1))).toMatchObject({ code: 13, info: "block-full" });
    expect(await check(making("/locked/a"))).toMatchObject({
      code: 12,
      codespace: "proviso",
      log: expect.stringContaining("/locked"),
    });
    expect(await check(text("junk"))).toMatchObject({ code: 1, info: "malformed", gasWanted: 0n });
    expect(fingerprint(store)).toBe(before);
  });

  test("a recheck keeps what is still valid, and drops what a block has overtaken", async () => {
    const { ask, block } = await started();
    const waiting = [making("/a"), making("/b"), making("/b/c")];
    const check = async (type) => {
      const infos = [];
      for (const tx of waiting) infos.push((await ask({ checkTx: { tx, type } })).checkTx.info);
      return infos;
    };
    expect(await check(0)).toEqual(["accepted", "accepted", "accepted"]);
    await block(1, [making("/a", 2e6)]);
    expect(await check(1)).toEqual(["account-exists", "accepted", "accepted"]);
  });
});

describe("proposals", () => {
  const prepare = async ({ ask }, txs, maxTxBytes = 1e6) =>
    (await ask({ prepareProposal: { txs, maxTxBytes: BigInt(maxTxBytes) } })).prepareProposal.txs;
  const status = async ({ ask }, txs) => (await ask({ processProposal: { txs } })).processProposal.status;
  const [ACCEPT, REJECT] = [1, 2];

  test("fit the bytes as CometBFT counts them", async () => {
    const node = await started();
    const txs = [making("/a"), txOf({ proposals: [create("/b", "x".repeat(20_000), all())] }), making("/c")];
    const size = ResponsePrepareProposal.encode({ txs }).finish().length;
    expect(await prepare(node, txs, size)).toEqual(txs);
    expect(await prepare(node, txs, size - 1)).toEqual(txs.slice(0, 2));
    expect(await prepare(node, txs, 1000)).toEqual([txs[0], txs[2]]);
  });

  test("fit the gas, keep their order, and pass the check", async () => {
    const node = await started({ maxGas: 3_000_000n });
    const [a, b, c, small] = [making("/a"), making("/b", 2e6), making("/c", 2e6 + 1), making("/d", 10_000)];
    expect(await prepare(node, [a, making("/huge", 4e6), text("junk"), b, small])).toEqual([a, b]);
    expect(await prepare(node, [a, c, small])).toEqual([a]);
    expect(await status(node, [a, b])).toBe(ACCEPT);
    expect(await status(node, [])).toBe(ACCEPT);
    expect(await status(node, [making("/locked/a")])).toBe(ACCEPT);
    expect(await status(node, [a, c])).toBe(REJECT);
    expect(await prepare(node, [making("/unpaid", 2000), a])).toEqual([a]);
    expect(await status(node, [making("/unpaid", 2000)])).toBe(REJECT);
    const dense = (gasLimit) => txOf({ proposals: [create("/e", 1, all(...Array(1000).fill(all())))], gasLimit });
    expect([await status(node, [dense(100_000)]), await status(node, [dense(200_000)])]).toEqual([REJECT, ACCEPT]);
    expect(await status(node, [a, text("junk")])).toBe(REJECT);
    expect(await status(node, [new Uint8Array((2 << 20) + 1)])).toBe(REJECT);
  });
});

describe("blocks", () => {
  test("give a Chain's results and hash, are stored at Commit, and log a line each", async () => {
    const { ask, store, log } = await started();
    const chain = new Chain(openGenesis(), { chainId, workers: 0 });
    for (let height = 1; height <= 3; height++) {
      const txs = mixedBlock(height, 30);
      const { hash, receipts, gasUsed } = await chain.apply(txs, at(height));
      const before = fingerprint(store);
      const { appHash, txResults } = (await ask(finalize(height, txs))).finalizeBlock;
      expect(hex(appHash)).toBe(hex(hash));
      expect(txResults.map((r) => [r.info, Number(r.gasUsed)])).toEqual(receipts.map((r) => [r.code, r.gasUsed]));
      expect(fingerprint(store)).toBe(before);
      expect((await ask({ commit: {} })).commit.retainHeight).toBe(0n);
      expect(fingerprint(store)).not.toBe(before);
      expect(log[height]).toMatchObject({ event: "block", height, hash: hex(hash).toUpperCase(), gasUsed });
    }
    expect(log.map(({ event }) => event)).toEqual(["genesis", "block", "block", "block"]);
  });

  test("index the accounts changed and the intents spent", async () => {
    const spent = intent({ chainId, expiry: 5, expects: all() });
    const tx = txOf({ intents: [spent], proposals: [replaceState("/data", 1)] });
    const { txResults } = await (await started()).block(1, [tx, tx]);
    const attributes = [
      { key: "address", value: "/data", index: true },
      { key: "intent", value: hex(intentId(spent)), index: true },
    ];
    const searchable = ["account", "under"].map((key) => ({ key, value: hex(text("/data")), index: true }));
    const events = [attributes, searchable].map((attributes) => ({ type: "proviso", attributes }));
    expect(txResults.map(({ events }) => events)).toEqual([events, []]);
  });

  test("index each ancestor once, down to four segments", async () => {
    const paths = ["/a", "/a/b", "/a/b/c", "/a/b/c/d", "/a/b/c/d/e"];
    const node = await started({}, { genesis: [...openGenesis(), ...paths.map((path) => [path, account(0)])] });
    const proposals = ["/", "/a/b", paths[4]].map((path) => replaceState(path, 1));
    const [{ events }] = (await node.block(1, [txOf({ proposals })])).txResults;
    const listed = (name) =>
      events[1].attributes.filter(({ key }) => key === name).map(({ value }) => Buffer.from(value, "hex").toString());
    expect([listed("account"), listed("under")]).toEqual([["/", "/a/b", paths[4]], paths.slice(0, 4)]);
  });

  test("have no vote extensions, and no snapshots unless asked", async () => {
    const { ask } = await started();
    expect((await ask({ extendVote: {} })).extendVote.voteExtension).toHaveLength(0);
    expect((await ask({ verifyVoteExtension: {} })).verifyVoteExtension.status).toBe(1);
    expect((await ask({ verifyVoteExtension: { voteExtension: text("x") } })).verifyVoteExtension.status).toBe(2);
    expect((await ask({ listSnapshots: {} })).listSnapshots.snapshots).toEqual([]);
    expect((await ask({ offerSnapshot: {} })).offerSnapshot.result).toBe(2);
    expect((await ask({ loadSnapshotChunk: {} })).loadSnapshotChunk.chunk).toHaveLength(0);
    expect((await ask({ applySnapshotChunk: {} })).applySnapshotChunk.result).toBe(2);
  });
});

describe("queries", () => {
  const query = async ({ ask }, path, data, rest = {}) =>
    (await ask({ query: { path, data: text(data), ...rest } })).query;

  test("read the last committed block", async () => {
    const node = await started();
    await node.block(1, [making("/a")]);
    await node.ask(finalize(2, [making("/b")]));
    await node.ask({ checkTx: { tx: making("/b") } });
    for (const path of ["/store", "/store/main/key"]) {
      expect(await query(node, path, "/a", { height: 1n })).toMatchObject({
        code: 0,
        height: 1n,
        value: Uint8Array.of(1),
      });
    }
    const whole = decode((await query(node, "/account", "/a", { prove: true })).value);
    expect(whole).toEqual({ address: "/a", state: Uint8Array.of(1), predicates: encodeTree(all()) });
    expect(await query(node, "/account", "/b")).toMatchObject({ code: 2, log: "there is no account /b" });
    expect(await query(node, "/account", "/a", { height: 2n })).toMatchObject({ code: 3, codespace: "proviso/query" });
    for (const [path, data] of [
      ["/account", "a"],
      ["/nope", "/a"],
      ["/accounts", ""],
      ["/accounts", "/?after=x"],
    ]) {
      expect((await query(node, path, data)).code).toBe(1);
    }
  });

  test.each([
    [2500, 1, [1000, 1000, 500]],
    [5, 400_000, [3, 2]],
  ])("list %d accounts of %d bytes in pages", async (count, size, sizes) => {
    const many = Array.from({ length: count }, (_, i) => [`/many/${i}`, account("x".repeat(size))]);
    const node = await started({}, { genesis: [...openGenesis(), ...many] });
    const pages = [];
    for (let data = "/many", more = true; more; data = `/many?after=${pages.at(-1).at(-1)}`) {
      const page = decode((await query(node, "/accounts", data)).value);
      pages.push(page.accounts.map(({ address }) => address));
      more = page.more;
    }
    expect(pages.map((page) => page.length)).toEqual(sizes);
    expect(pages.flat()).toEqual(many.map(([address]) => address).sort());
  });
});

describe("what goes wrong", () => {
  test.each([
    [[finalize(1)], "InitChain comes first"],
    [[initChain({ chainId: "other" })], 'for the chain "other", and this node is for "test"'],
    [[initChain({ appStateBytes: text('{"accounts":{}}') })], "has an app_state too"],
    [[initChain({ maxGas: -2n })], "max_gas must be"],
    [[initChain(), initChain({ maxGas: 5n })], "block gas limit"],
    [[initChain(), { commit: {} }], "no FinalizeBlock before it"],
    [[initChain(), finalize(2)], "the next block has the height 1, not 2"],
    [[initChain(), { finalizeBlock: { height: 1n, time: { nanos: 1e9 } } }], "nanoseconds"],
    [[initChain(), finalize(1), { commit: {} }, initChain()], "InitChain came after block 1"],
    [[{}], "names no method"],
    [[{ echo: {}, commit: {} }], "names two methods"],
  ])("a request out of place ends its connection only: %#", async (requests, message) => {
    const { ask, next, server, log } = await serve();
    const responses = [];
    for (const request of requests) responses.push(await ask(request));
    expect(responses.at(-1).exception.error).toContain(message);
    expect(log.at(-1)).toEqual({ event: "refused", reason: expect.stringContaining(message) });
    expect(await next()).toBeUndefined();
    expect((await (await dial(server.port)).ask({ flush: {} })).flush).toBeDefined();
  });

  test.each([
    ["get", [{ checkTx: { tx: making("/a") } }]],
    ["get", [finalize(1, [making("/a")])]],
    ["commit", [finalize(1), { commit: {} }]],
  ])("a fault in the store's %s stops the node with no answer: %#", async (method, requests) => {
    const { ask, server, store } = await started();
    const other = await dial(server.port);
    await other.ask({ flush: {} });
    const fault = new RangeError("out of memory");
    store[method] = () => {
      throw fault;
    };
    const stopped = expect(server.closed).rejects.toBe(fault);
    const responses = [];
    for (const request of requests) responses.push(await ask(request));
    expect(responses.at(-1)).toBeUndefined();
    expect(await other.ask({ flush: {} })).toBeUndefined();
    await stopped;
  });

  test("a peer that leaves in the middle of a frame, or of a block, harms nothing", async () => {
    const { block, server } = await started();
    const whole = frame(finalize(1, mixedBlock(1, 50)));
    for (const bytes of [whole.subarray(0, 100), whole]) {
      const { socket } = await dial(server.port);
      socket.write(bytes, () => socket.resetAndDestroy());
      await once(socket, "close");
    }
    expect((await block(1)).appHash).toHaveLength(32);
  });
});
