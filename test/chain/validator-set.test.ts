import {
  all,
  any,
  Chain,
  create,
  genesis,
  MemoryState,
  raw,
  remove,
  removeEntry,
  replacePredicates,
  replaceState,
  setEntry,
} from "proviso";
import { parseState } from "proviso/json";
import { expect, test } from "vitest";
import { account, at, chainId, hex, openGenesis, txOf } from "./workload.js";

const keyOf = (n) => Buffer.from(n.toString(16).padStart(64, "0"), "hex").toString("base64");
const [A, B, C] = [1, 2, 3].map(keyOf);
const set = (powers) => ({ version: 1, powers });
const shown = (list) =>
  Object.fromEntries(list.map(({ publicKey, power }) => [Buffer.from(publicKey).toString("base64"), power]));

function start(state, protocol = 2, upgrades = {}) {
  const accounts = [...openGenesis(protocol), ...(state === undefined ? [] : [["/validators", account(state)]])];
  return new Chain(new MemoryState(accounts), { chainId, workers: 0, upgrades });
}

async function apply(chain, ...proposals) {
  const transactions = proposals.map((one) => txOf({ proposals: [one] }));
  const { receipts, validatorUpdates } = await chain.apply(transactions, at(chain.height + 1));
  return [...receipts.map(({ code }) => code), shown(validatorUpdates)];
}

test("a block's updates are the net change of the set", async () => {
  const chain = start(set({ [A]: 10, [B]: 10 }));
  const power = (key, value) => setEntry("/validators", ["powers", key], value);
  const without = (key) => removeEntry("/validators", ["powers", key]);
  expect(shown(chain.validators)).toEqual({ [A]: 10, [B]: 10 });
  expect(await apply(chain)).toEqual([{}]);
  expect(await apply(chain, power(C, 5), without(C))).toEqual(["accepted", "accepted", {}]);
  expect(await apply(chain, power(C, 5), power(A, 7))).toEqual(["accepted", "accepted", { [A]: 7, [C]: 5 }]);
  expect(await apply(chain, without(A), without(B), without(C))).toEqual([
    "accepted",
    "accepted",
    "invalid-validators",
    { [A]: 0, [B]: 0 },
  ]);
  expect(await apply(chain, replacePredicates("/validators", any()), power(A, 1))).toEqual([
    "accepted",
    "guard-refused",
    {},
  ]);
  expect(shown(chain.validators)).toEqual({ [C]: 5 });
});

const many = (count) => Object.fromEntries(Array.from({ length: count }, (_, i) => [keyOf(i), 1]));
const twice = raw(
  Buffer.from(hex(account(set({ [A]: 1, [B]: 1 })).state).replace(hex(Buffer.from(B)), hex(Buffer.from(A))), "hex"),
);

test.each([
  [set({}), "1 to 1000 validators, not 0"],
  [set(many(1001)), "not 1001"],
  [set({ [A]: 0 }), "remove its entry"],
  [set({ [A]: -1 }), "from 0 to 2^53-1"],
  [set({ [A]: 1.5 }), "of the kind integer"],
  [set({ [A]: 2n ** 60n }), "from 0 to 2^53-1"],
  [set({ [A]: 2 ** 52, [B]: 2 ** 52 }), "add up to at most"],
  [set({ [A.replace("E=", "F=")]: 1 }), "not an Ed25519 key"],
  [set({ [A.slice(1)]: 1 }), "not an Ed25519 key"],
  [twice, "repeated"],
  [{ ...set({ [A]: 1 }), version: 2 }, "must be the canonical map"],
  [null, "must be the canonical map"],
])("a set that would halt the chain is rejected, and refused in a genesis: %#", (state, message) => {
  for (const [chain, proposal] of [
    [start(set({ [A]: 1 })), replaceState("/validators", state)],
    [start(undefined), create("/validators", state, all())],
  ]) {
    const receipt = chain.admit(txOf({ proposals: [proposal] }));
    expect([receipt.code, receipt.message]).toEqual(["invalid-validators", expect.stringContaining(message)]);
  }
  // The encoder itself refuses a repeated key.
  if (state === twice) return;
  expect(() => start(state)).toThrow(message);
  expect(() => genesis({ protocol: 2, accounts: { "/validators": { state, predicates: any() } } })).toThrow(message);
});

test("the largest set passes, and no set can be deleted", async () => {
  const chain = start(set({ [A]: 1 }));
  const largest = set({ ...many(1000), [A]: 2 ** 53 - 1000 });
  expect((await apply(chain, replaceState("/validators", largest), remove("/validators"))).slice(0, 2)).toEqual([
    "accepted",
    "invalid-validators",
  ]);
  const accounts = { "/validators": { state: set({ [A]: 1 }), predicates: false } };
  const { state } = parseState(JSON.stringify({ protocol: 2, genesis: true, accounts }));
  expect(shown(new Chain(state, { chainId }).validators)).toEqual({ [A]: 1 });
});

test("under protocol 1 the address means nothing, and an upgrade takes up what it holds", async () => {
  const chain = start("anything", 1, { 2: 2 });
  expect(await apply(chain, replaceState("/validators", set({ [A]: 3 })))).toEqual(["accepted", {}]);
  expect(chain.validators).toEqual([]);
  expect(await apply(chain)).toEqual([{ [A]: 3 }]);

  const other = start("anything", 1, { 2: 1 });
  expect(await apply(other, remove("/validators"))).toEqual(["accepted", {}]);
  expect(await apply(other, create("/validators", set({ [B]: 1 }), all()))).toEqual(["accepted", { [B]: 1 }]);
});
