/* A node takes a receipt from the mempool's check where it still holds. No result may show whether it did. */
import {
  adjust,
  all,
  Chain,
  create,
  field,
  genesis,
  height,
  intent,
  keyPair,
  MemoryState,
  account as param,
  remove,
  replacePredicates,
  replaceState,
  sign,
  std,
  time,
  Validator,
} from "proviso";
import { afterEach, expect, test, vi } from "vitest";
import { Admitted } from "../../dist/host/abci/admitted.js";
import { PROTOCOL_1 } from "../../dist/runtime/protocol.js";
import { started } from "./serve.js";
import { at, chainId, hex, OwnStore, seeded, txOf } from "./workload.js";

afterEach(() => vi.restoreAllMocks());

const COSTLY = 20_000_000;
const key = keyPair(new Uint8Array(32).fill(7));
const open = (state) => ({ state, predicates: all() });
const accountsOf = (protocol) =>
  genesis({ protocol, accounts: { "/box": open(null), "/box/0": open(0), "/box/1": open(1), "/box/2": open(2) } });
const check = async ({ ask }, tx, type = 0) => (await ask({ checkTx: { tx, type } })).checkTx;
const signed = (expects, parts = {}, expiry = 9) =>
  txOf({ intents: [sign(intent({ chainId, expiry, expects }), key)], gasLimit: 1e6, ...parts });

/** Each depends on something that may change between its check and its block. */
function randomTransaction(random, next) {
  const box = () => `/box/${random(5)}`;
  const expects = [
    () => all(),
    () => all(),
    () => std.equal(param(box()), random(3)),
    () => std.isMissing(param(box())),
    () => std.equal(height(), next),
    () => std.equal(time(), at(next - 1).time),
    () => std.isMissing(field([0, 0, 0, null].slice(0, next + 1), height())),
  ][random(7)]();
  const proposals = [
    () => [],
    () => [],
    () => [adjust(box(), random(3) - 1)],
    () => [replaceState(box(), random(3))],
    () => [create(box(), random(3), all())],
    () => [remove(`/box/${3 + random(2)}`)],
    () => [replacePredicates("/box/2", random(2) ? all() : std.equal(height(), next))],
  ][random(7)]();
  if (random(30) === 0) return Uint8Array.of(random(256));
  return signed(expects, { proposals, gasLimit: random(12) === 0 ? COSTLY : 1e6 }, next + random(3));
}

test.each([
  ["protocol 2", 2, {}, () => new MemoryState()],
  ["an upgrade, on a store that copies", 1, { 2: 4 }, () => new OwnStore()],
])("blocks and rechecks give what a chain gives that has checked nothing: %s", async (_, protocol, upgrades, store) => {
  const [random, blockGasLimit] = [seeded(protocol), 50_000_000];
  const options = { genesis: accountsOf(protocol), upgrades, workers: 0 };
  const node = await started({ maxGas: BigInt(blockGasLimit) }, { ...options, checkMs: Infinity }, store());
  const reference = new Chain(new MemoryState(), { ...options, chainId, blockGasLimit });
  const outcome = ({ code, info = code, gasUsed }) => `${info} ${gasUsed}`;
  const codes = new Set();
  let waiting = [];
  await Promise.all([node.block(1), reference.apply([], at(1))]);
  for (let next = 2; next < 14; next++) {
    const offered = [...waiting, ...Array.from({ length: 25 }, () => randomTransaction(random, next))];
    const admitted = [];
    for (const [i, tx] of offered.entries()) {
      const result = await check(node, tx, i < waiting.length ? 1 : 0);
      expect(outcome(result)).toBe(outcome(reference.admit(tx)));
      if (result.code === 0) admitted.push(tx);
    }
    // Another proposer has its own order, and transactions that this node has refused or never seen.
    const block = admitted.filter(() => random(4) > 0);
    waiting = admitted.filter((tx) => !block.includes(tx));
    for (let left = random(6); left > 0; left--) {
      block.splice(
        random(block.length),
        0,
        random(2) ? offered[random(offered.length)] : randomTransaction(random, next),
      );
    }
    const [{ txResults, appHash }, expected] = [await node.block(next, block), await reference.apply(block, at(next))];
    expect(txResults.map(outcome)).toEqual(expected.receipts.map(outcome));
    expect(hex(appHash)).toBe(hex(expected.hash));
    for (const { code } of expected.receipts) codes.add(code);
  }
  expect([...codes]).toEqual(expect.arrayContaining(["accepted", "intent-refused", "replayed", "block-full"]));
});

test.each([1e6, COSTLY])(
  "a transaction with the gas limit %d runs again only if its inputs change",
  async (gasLimit) => {
    const node = await started({}, { genesis: accountsOf(2), checkMs: Infinity });
    await node.block(1);
    const [steady, reader] = [all(), std.equal(param("/box/1"), 1)].map((expects) => signed(expects, { gasLimit }));
    const [early, timed] = [signed(all(), { gasLimit }, 2), signed(std.equal(height(), 2), { gasLimit })];
    for (const tx of [steady, reader, early, timed]) expect((await check(node, tx)).info).toBe("accepted");
    await node.block(2);
    const [judge, part] = ["judge", "validatePart"].map((method) => vi.spyOn(Validator.prototype, method));
    for (const tx of [steady, reader]) expect((await check(node, tx, 1)).info).toBe("accepted");
    expect(judge).not.toHaveBeenCalled();
    const change = txOf({ proposals: [replaceState("/box/1", 5)] });
    const { txResults } = await node.block(3, [steady, change, reader, early, timed]);
    expect(txResults.map(({ info }) => info)).toEqual([
      "accepted",
      "accepted",
      "intent-refused",
      "expired",
      "intent-refused",
    ]);
    expect(part.mock.calls.flatMap(([run]) => run.map(hex))).toEqual([change, reader, early, timed].map(hex));
  },
);

test("what is kept of the mempool is bounded in bytes, and is gone after two commits", () => {
  const admitted = new Admitted();
  const keep = (n, accounts) =>
    admitted.keep(Uint8Array.of(n), {
      protocol: PROTOCOL_1,
      receipt: { diff: [] },
      grounds: { addresses: [], accounts },
    });
  const count = () =>
    Array.from({ length: 200 }, (_, n) => admitted.find(Uint8Array.of(n), PROTOCOL_1)).filter(Boolean).length;
  const large = { state: new Uint8Array(1 << 20), predicates: new Uint8Array() };
  for (let n = 0; n < 100; n++) keep(n, [large]);
  expect(count()).toBe(100);
  for (let n = 100; n < 200; n++) keep(n, [{ ...large }]);
  expect(count()).toBe(163);
  admitted.committed();
  expect(count()).toBe(163);
  admitted.committed();
  expect(count()).toBe(0);
});
