import { all, call, proposal, remove, replaceState, std } from "proviso";
import { compile, TestChain } from "proviso/testing";
import { expect, test } from "vitest";

const limits = await compile(new URL("../assembly/index.ts", import.meta.url));

test("at_most compares an amount with a limit", () => {
  expect(limits.call("at_most", [7, 10])).toMatchObject({ verdict: "true" });
  expect(limits.call("at_most", [11, 10])).toMatchObject({ verdict: "false", reason: "11 is over the limit of 10" });
  expect(limits.call("at_most", [-1, 10])).toMatchObject({ verdict: "failed" });
});

test("spends_at_most guards an account", () => {
  const chain = new TestChain();
  const code = chain.deploy("/limits", limits);
  const signed = std.requireEd25519Signature(chain.key("alice").publicKey);
  chain.set("/alice", 100, all(signed, call(code, "spends_at_most", proposal("/alice"), 10)));

  chain.submit({ signers: ["alice"], proposals: [replaceState("/alice", 90)] });
  expect(chain.get("/alice")).toBe(90);

  const spend = (signer: string, left: number) => () =>
    chain.submit({ signers: [signer], proposals: [replaceState("/alice", left)] });
  expect(spend("alice", 50)).toThrow("40 is over the limit of 10");
  expect(spend("mallory", 85)).toThrow("the key has not signed");
  expect(() => chain.submit({ signers: ["alice", "admin"], proposals: [remove("/alice")] })).toThrow(
    /only the balance may change \(index\.ts:\d+\)/,
  );
});
