// What an upgrade would hand to a stranger, or take from an owner, must be listed beforehand.
import { all, any, genesis, keyPair, raw } from "proviso";
import { expect, test } from "vitest";
import { upgradeEffects } from "../../dist/host/chain/upgrade-effects.js";
import { PROTOCOLS } from "../../dist/runtime/protocol.js";
import { predicateModule } from "../wat.js";

const effectsOf = (accounts) =>
  [...upgradeEffects(accounts, ...PROTOCOLS)].map(({ address, effect }) => `${address}: ${effect}`);

test("the validators go to whoever can create their account", () => {
  const admin = keyPair().publicKey;
  const open = genesis().set("/", genesis({ accounts: { "/a": { state: null, predicates: all() } } }).get("/a"));
  for (const accounts of [genesis({ admin }), open]) {
    expect(effectsOf(accounts)).toEqual([expect.stringMatching(/^\/validators: it does not exist/)]);
  }
  expect(effectsOf(genesis())).toEqual([]);
});

test.each([
  ["", []],
  ['(func (export "_initialize") unreachable)', ["_initialize starts to run"]],
  ['(func (export "_initialize") (param i32))', ["no longer admitted"]],
  ['(import "proviso:predicate/host@1.1.0" "claim-alone" (func (param i32)))', ["becomes admitted"]],
])("a stored module with %j changes its meaning as %j", (fields, effects) => {
  const state = raw(predicateModule("(i32.const 1)", { fields }));
  const accounts = genesis({ accounts: { "/code": { state, predicates: any() } } });
  expect(effectsOf(accounts)).toEqual(effects.map((effect) => expect.stringContaining(effect)));
});
