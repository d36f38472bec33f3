import { account, adjust, all, call, proposal, remove, std } from "proviso";
import { compile, TestChain } from "proviso/testing";
import { expect, test } from "vitest";

const limits = await compile(new URL("../assembly/index.ts", import.meta.url), { protocol: 2 });

test("at_most compares an amount with a limit", () => {
  expect(limits.call("at_most", [7, 10])).toMatchObject({ verdict: "true" });
  expect(limits.call("at_most", [11, 10])).toMatchObject({ verdict: "false", reason: "11 is over the limit of 10" });
  expect(limits.call("at_most", [-1, 10])).toMatchObject({ verdict: "failed" });
});

test("spends_at_most guards an account", () => {
  const chain = new TestChain({ protocol: 2 });
  const code = chain.deploy("/limits", limits);
  const signed = std.requireSignature(chain.key("alice").publicKey);
  chain.set("/alice", 100, all(signed, call(code, "spends_at_most", proposal("/alice"), 10)));

  // A signature covers any change that its intent allows, so the intent says what Alice means.
  const expects = std.uintLessThanBy(proposal("/alice"), account("/alice"), 10);
  const withdrawal = { signers: ["alice"], expects, proposals: [adjust("/alice", -10)] };
  // This plays a thief who holds that intent, and throws if it can do harm.
  chain.audit(withdrawal);
  chain.submit(withdrawal);
  expect(chain.get("/alice")).toBe(90);

  const spend = (signer: string, amount: number) => () =>
    chain.submit({ signers: [signer], proposals: [adjust("/alice", -amount)] });
  expect(spend("alice", 40)).toThrow("40 is over the limit of 10");
  expect(spend("mallory", 5)).toThrow("the key has not signed");
  expect(() => chain.submit({ signers: ["alice", "admin"], proposals: [remove("/alice")] })).toThrow(
    /only the balance may change \(index\.ts:\d+\)/,
  );
});
