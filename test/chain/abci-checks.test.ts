import {
  adjust,
  all,
  call,
  create,
  encodeTransaction,
  field,
  genesis,
  intent,
  account as param,
  proposal,
  replaceState,
  std,
  transaction,
  Validator,
} from "proviso";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Allowance } from "../../dist/host/abci/allowance.js";
import { CheckThread } from "../../dist/host/abci/check-thread.js";
import { decodeChainInfo, decodeSimulation, simulatePath } from "../../dist/host/abci/messages.js";
import { predicateModule } from "../wat.js";
import { dial, finalize, frame } from "./client.js";
import { making, started, text } from "./serve.js";
import { account, at, chainId, fingerprint, openGenesis, txOf } from "./workload.js";

afterEach(() => vi.useRealTimers().restoreAllMocks());

const COSTLY = 200_000_000;
const endless = predicateModule("(loop (br 0)) (i32.const 1)");
const spinning = (gasLimit, code = endless) =>
  txOf({ intents: [intent({ chainId, expiry: 100, expects: call(code, "p") })], gasLimit });
const check = async ({ ask }, tx, type = 0) => (await ask({ checkTx: { tx, type } })).checkTx;
const ask = async (node, tx, options) => (await node.ask({ query: { path: simulatePath(options), data: tx } })).query;
const simulate = async (node, tx, options) => decodeSimulation((await ask(node, tx, options)).value);

describe.each([1e6, COSTLY])("a simulation with the gas limit %d", (gasLimit) => {
  test("changes nothing, and sees the mempool only if asked", async () => {
    const node = await started({}, { checkMs: Number.POSITIVE_INFINITY });
    const before = fingerprint(node.store);
    const [parent, child] = [making("/a", gasLimit), making("/a/b", gasLimit)];
    const code = async (tx, pending) => (await simulate(node, tx, { pending })).receipt.code;
    for (const pending of [false, true, true]) expect(await code(parent, pending)).toBe("accepted");
    expect(await code(child, true)).toBe("no-parent");
    expect((await check(node, parent)).info).toBe("accepted");
    expect([await code(child, false), await code(child, true)]).toEqual(["no-parent", "accepted"]);
    expect([await code(parent, false), await code(parent, true)]).toEqual(["accepted", "account-exists"]);
    expect(fingerprint(node.store)).toBe(before);
    await node.block(1, [parent]);
    expect(await code(child, false)).toBe("accepted");
  });

  test("gives a validator's receipt and explanation", async () => {
    const accounts = genesis({ accounts: { "/box": { state: { n: 1 }, predicates: all() } } });
    const node = await started({}, { genesis: accounts, checkMs: Number.POSITIVE_INFINITY });
    await node.block(1);
    const validator = new Validator({ chainId });
    for (const n of [2, 3]) {
      const expects = all(std.equal(field(proposal("/box"), "n"), 2), call(predicateModule("(i32.const 1)"), "p"));
      const intents = [intent({ chainId, expiry: 9, expects })];
      const tx = encodeTransaction(transaction({ intents, proposals: [replaceState("/box", { n })], gasLimit }));
      const explanation = validator.explain(tx, accounts, { ...at(1), height: 2 });
      expect(explanation.receipt.accepted).toBe(n === 2);
      const found = await simulate(node, tx, { explain: true });
      expect(found).toEqual(explanation);
      expect(found.trees[0].trace.children[0].params[0].param.source.base.kind).toBe("proposal");
      expect(await simulate(node, tx)).toEqual({ receipt: explanation.receipt });
    }
  });

  test("explains claims, and the deepest tree", async () => {
    const accounts = genesis({ protocol: 2, accounts: { "/box": { state: 1, predicates: all() } } });
    const node = await started({}, { genesis: accounts, checkMs: Number.POSITIVE_INFINITY });
    await node.block(1);
    const nested = (depth, wrap, inner) => (depth === 0 ? inner : wrap(nested(depth - 1, wrap, inner)));
    const deep = nested(62, all, std.isMissing(nested(15, (base) => field(base, 0), param("/box"))));
    const intents = [intent({ chainId, expiry: 9, expects: all(std.receives(proposal("/box"), 2n ** 200n), deep) })];
    const tx = txOf({ intents, proposals: [adjust("/box", 2n ** 200n)], gasLimit });
    const explanation = new Validator({ chainId }).explain(tx, accounts, { ...at(1), height: 2 });
    expect(explanation.receipt.code).toBe("accepted");
    expect(await simulate(node, tx, { explain: true })).toEqual(explanation);
  });

  test("stops the node at a fault of the store", async () => {
    const node = await started();
    const fault = new RangeError("out of memory");
    node.store.get = () => {
      throw fault;
    };
    const stopped = expect(node.server.closed).rejects.toBe(fault);
    expect(await node.ask({ query: { path: "/simulate", data: making("/a", gasLimit) } })).toBeUndefined();
    await stopped;
  });
});

test("a simulation of junk is a receipt, and an explanation that is too large is left out", async () => {
  const node = await started({}, { genesis: [...openGenesis(), ["/big", account("x".repeat(500_000))]] });
  expect(await simulate(node, text("junk"), { explain: true })).toMatchObject({
    receipt: { code: "malformed" },
    trees: [],
  });
  const expects = call("/code", "p", ...Array(100).fill(param("/big")));
  const tx = txOf({ intents: [intent({ chainId, expiry: 9, expects })] });
  expect(await simulate(node, tx, { explain: true })).toEqual({
    receipt: expect.objectContaining({ code: "intent-refused" }),
  });
  expect((await node.ask({ query: { path: "/simulate?nope", data: tx } })).query.code).toBe(1);
});

test("the mempool adds up relative changes, so a payee can spend what is pending and nobody can overdraw", async () => {
  const open = (state) => ({ state, predicates: all() });
  const accounts = genesis({ protocol: 2, accounts: { "/ann": open(10), "/ben": open(10), "/shop": open(0) } });
  const node = await started({}, { genesis: accounts, checkMs: Number.POSITIVE_INFINITY });
  const pay = (from, to, amount, gasLimit = 1e6) =>
    txOf({ proposals: [adjust(from, -amount), adjust(to, amount)], gasLimit });
  const txs = [
    pay("/ann", "/shop", 6),
    pay("/ben", "/shop", 7, COSTLY),
    pay("/shop", "/ben", 13),
    pay("/ann", "/ben", 5),
  ];
  const infos = async (waiting, type) => {
    const found = [];
    for (const tx of waiting) found.push((await check(node, tx, type)).info);
    return found;
  };
  expect(await infos(txs, 0)).toEqual(["accepted", "accepted", "accepted", "out-of-range"]);
  await node.block(1, [txs[1]]);
  const waiting = [txs[0], txs[2]];
  expect(await infos(waiting, 1)).toEqual(["accepted", "accepted"]);
  const { prepareProposal } = await node.ask({ prepareProposal: { txs: waiting, maxTxBytes: 1000n } });
  expect((await node.block(2, prepareProposal.txs)).txResults.map(({ code }) => code)).toEqual([0, 0]);
});

test("/chain tells a client what the next block will be", async () => {
  const node = await started({ initialHeight: 7n }, { upgrades: { 2: 8 }, checkGas: 5e6 });
  const info = async () => decodeChainInfo((await node.ask({ query: { path: "/chain" } })).query.value);
  expect(await info()).toEqual({ chainId, height: 6, protocol: 1, blockGasLimit: 1e11, checkGas: 5e6 });
  await node.block(7);
  expect(await info()).toMatchObject({ height: 7, protocol: 2 });
});

describe("the limits on checks", () => {
  // Any work overdraws this for longer than a test lasts, so that no test depends on the machine's speed.
  const tiny = { checkMs: 1e-9 };

  test("let an idle node run the costliest transaction to its end", async () => {
    expect(await check(await started(), spinning(COSTLY))).toMatchObject({ info: "out-of-gas", gasUsed: 200_000_000n });
  });

  test.each([
    ["small", spinning(1e6, "/spin"), [1e7, COSTLY]],
    ["ordinary", spinning(1e7, "/spin"), [1e6, COSTLY]],
    ["own-code", spinning(1e7), [1e6, 1e7, COSTLY]],
    ["costly", spinning(2e7), [1e6, 1e7]],
  ])("shut the %s lane after a flood, and no other", async (_, spam, others) => {
    const spin = ["/spin", { ...account(0), state: endless }];
    const node = await started({}, { ...tiny, genesis: [...openGenesis(), spin] });
    expect((await check(node, spam)).info).toBe("out-of-gas");
    const busy = { code: 100, codespace: "proviso/node", info: "busy" };
    expect(await check(node, spam)).toMatchObject(busy);
    for (const gas of others) expect((await check(node, making(`/${gas}`, gas))).info).toBe("accepted");
    expect((await simulate(node, spam)).receipt.code).toBe("out-of-gas");
    expect(await ask(node, spam)).toMatchObject(busy);
  });

  test("do not count ordinary transactions that are admitted, until a block waits for its commit", async () => {
    const node = await started({}, tiny);
    for (let i = 0; i < 20; i++) expect((await check(node, making(`/${i}`))).info).toBe("accepted");
    await node.ask(finalize(1));
    expect([(await check(node, making("/a"))).info, (await check(node, making("/b"))).info]).toEqual([
      "accepted",
      "busy",
    ]);
    await node.ask({ commit: {} });
    expect((await check(node, making("/b"))).info).toBe("accepted");
  });

  test("keep in the mempool what there is no time to check again", async () => {
    const node = await started({}, tiny);
    expect(await check(node, making("/locked/a"), 1)).toMatchObject({ info: "guard-refused" });
    expect(await check(node, making("/a"), 1)).toMatchObject({ code: 0, info: "unchecked" });
  });

  test("decline a gas limit above checkGas, though a block may hold it", async () => {
    const node = await started({}, { checkGas: 2e6 });
    expect((await check(node, making("/a", 2e6))).info).toBe("accepted");
    const over = making("/b", 2e6 + 1);
    const declined = { code: 101, codespace: "proviso/node", log: expect.stringContaining("up to 2000000") };
    expect([await check(node, over), await ask(node, over)]).toMatchObject([declined, declined]);
    expect((await node.block(1, [over])).txResults[0].info).toBe("accepted");
    for (const bad of [{ checkGas: 0 }, { checkMs: "1" }, { checkMs: Number.NaN }]) {
      await expect(started({}, bad)).rejects.toThrow("must be above 0");
    }
  });

  test("leave consensus free while a costly check runs, which then sees the new block", async () => {
    const node = await started({}, { checkMs: Number.POSITIVE_INFINITY });
    const mempool = await dial(node.server.port);
    mempool.socket.write(Buffer.concat([frame({ echo: {} }), frame({ checkTx: { tx: making("/a", COSTLY) } })]));
    await mempool.next();
    // The thread has yet to start, and this block is over long before it has.
    await node.block(1, [txOf({ proposals: [create("/a", 2, all())] })]);
    expect((await mempool.next()).checkTx.info).toBe("account-exists");
  });

  test.each([
    ["leave what it read alone", () => [], 0],
    ["change what it read", (height) => [txOf({ proposals: [replaceState("/data", height)] })], 100],
  ])("answer a costly check that every block overtakes, when they %s", async (_, blockAt, code) => {
    const node = await started({}, { checkMs: Number.POSITIVE_INFINITY, genesis: openGenesis(2) });
    const { run } = CheckThread.prototype;
    let height = 0;
    vi.spyOn(CheckThread.prototype, "run").mockImplementation(async function (...job) {
      const done = await run.apply(this, job);
      await node.block(++height, blockAt(height));
      return done;
    });
    expect((await check(await dial(node.server.port), making("/data/a", COSTLY))).code).toBe(code);
    expect(height).toBe(code === 0 ? 1 : 3);
  });

  test("an allowance carries its debt over, and is renewed by time when no block comes", () => {
    vi.useFakeTimers({ toFake: ["performance"] });
    const allowance = new Allowance(100);
    allowance.spend(450);
    allowance.renew();
    vi.advanceTimersByTime(2999);
    expect(allowance.exhausted).toBe(true);
    vi.advanceTimersByTime(1000);
    expect(allowance.exhausted).toBe(false);
    vi.advanceTimersByTime(60_000);
    allowance.spend(100);
    expect(allowance.exhausted).toBe(true);
  });
});
