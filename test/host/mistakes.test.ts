// What JavaScript lets a caller get wrong, though the types forbid it.
import * as p from "proviso";
import { describe, expect, test } from "vitest";

const key = p.keyPair();
const block = { height: 1, time: new Date(0) };
const accounts = { "/n": { state: 0, predicates: p.all() } };
const change = p.transaction({ proposals: [p.replaceState("/n", 1)] });
const terms = { chainId: "t", expiry: 9, expects: p.all() };

test.each([
  ["an argument", () => p.std.requireEd25519Signature(key)],
  ["an element", () => p.std.multisig(1, [key])],
  ["a state", () => p.replaceState("/n", { owner: key })],
  ["calldata", () => p.intent({ ...terms, calldata: { key } })],
])("a key pair's secret is not published as %s", (_, mistake) => {
  expect(mistake).toThrow("holds a secret; use its publicKey");
});

test.each([
  ["gains_at_least takes 2, not 1", () => p.std.gainsAtLeast(p.proposal("/n"))],
  ["immutable_state takes at most 1, not 2", () => p.std.immutableState("/a", "/b")],
  ["podlog_array takes at least 1, not 0", () => p.std.podlogArray()],
  ["the time param is not a value", () => p.call("/code", "f", [p.time()])],
  ["a module's bytes, such as its wasm", () => p.call({ wasm: new Uint8Array() }, "f")],
  ["write any()", () => p.create("/n", 0, false)],
  ["take its tree", () => p.all({ tree: p.all(), witnesses: [] })],
  ["as made by create, replaceState", () => p.transaction({ proposals: [p.proposal("/n")] })],
  ['no option "intent"', () => p.transaction({ intent: p.intent(terms) })],
  ['no option "authorises"', () => p.intent({ ...terms, authorises: ["/n"] })],
  ["a block height", () => p.intent({ ...terms, expiry: new Date() })],
  ['no option "gasLimit"', () => new p.Validator({ chainId: "t", gasLimit: 1 })],
  ['a Chain has no option "accounts"', () => new p.Chain(new p.MemoryState(), { chainId: "t", accounts })],
  ["such as genesis({ accounts })", () => new p.Chain(new p.MemoryState(), { chainId: "t", genesis: { accounts } })],
])("%s", (message, mistake) => {
  expect(mistake).toThrow(message);
});

test("commit says that execute must be awaited", async () => {
  const chain = new p.Chain(new p.MemoryState(), { chainId: "t", genesis: p.genesis({ accounts }) });
  const executing = chain.execute([change], block);
  expect(() => chain.commit(executing)).toThrow("await execute");
  chain.commit(await executing);
  expect(chain.height).toBe(1);
});

describe.each([
  ["as bytes", new Map(Object.entries(accounts))],
  ["must be synchronous", { get: async () => undefined }],
  ["give undefined", { get: () => null }],
  ["needs get(address)", accounts],
])("a state that breaks its contract gives no receipt: %s", (message, state) => {
  const validator = new p.Validator({ chainId: "t", workers: 0 });
  test("validate", () => expect(() => validator.validate(change, state, block)).toThrow(message));
  test("validateBlock", () => expect(validator.validateBlock([change], state, block)).rejects.toThrow(message));
});
