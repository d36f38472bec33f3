import { readFileSync } from "node:fs";
import { all, decode, encode, keyPair, proposal, replaceState, setEntry, sign, std, transaction } from "proviso";
import { keySigner, payment } from "proviso/client";
import { parseState } from "proviso/json";
import { TestChain } from "proviso/testing";
import { expect, test } from "vitest";
import { readPage } from "../docs.js";

const thrownBy = (run) => {
  try {
    run();
  } catch (error) {
    return error;
  }
};

test.each([
  ["EncodingError", "malformed", () => decode(Uint8Array.of(0xc1))],
  ["EncodingError", "malformed", () => encode(undefined)],
  ["EncodingError", "too-large", () => setEntry("/a", Array(17).fill(0), 1)],
  ["InputError", "bad-input", () => parseState("{")],
  ["RejectedError", "guard-refused", () => new TestChain().submit({ proposals: [replaceState("/std", 1)] })],
])("%s has the code %s", (name, code, run) => {
  expect(thrownBy(run)).toMatchObject({ name, code });
});

test("a promise or a builder's result in place of an intent is named", () => {
  const offer = payment({ chainId: "demo", expiry: 9, from: "/coin/ann", to: "/coin/ben", amount: 5 });
  expect(() => transaction({ intents: [keySigner(keyPair()).sign(offer.intent)] })).toThrow("await signer.sign");
  expect(() => sign(offer, keyPair())).toThrow("take its intent");
});

test("the manual lists every error that is exported", async () => {
  const entries = Object.entries<string>(JSON.parse(readFileSync("package.json", "utf8")).exports);
  const declarations = entries.flatMap(([, file]) => (file.endsWith(".js") ? file.replace(/js$/, "d.ts") : []));
  const names = declarations.flatMap(
    (file) => readFileSync(file, "utf8").match(/(?<=^export \{.*)\b\w+Error\b/gm) ?? [],
  );
  expect(names).toContain("RpcError");
  expect(names.filter((name) => !readPage("docs/errors.md").includes(`| \`${name}\``))).toEqual([]);
});

test("a rejection under protocol 1 says what needs protocol 2", () => {
  const chain = new TestChain({ accounts: { "/a": { state: 1, predicates: all() } } });
  const gains = (amount) => std.gainsAtLeast(proposal("/a"), amount);
  const messageOf = (expects, state) =>
    thrownBy(() => chain.submit({ expects, proposals: [replaceState("/a", state)] })).message;
  expect(messageOf(std.receives(proposal("/a"), 1), 2)).toContain("receives needs protocol 2");
  expect(messageOf(gains(1), 2n ** 64n)).toContain("the integer beyond 64 bits in /a needs protocol 2");
  expect(messageOf(gains(5), 2)).not.toContain("protocol");
});
