import fc from "fast-check";
import { adjust, all, decode, replaceState } from "proviso";
import { TestChain } from "proviso/testing";
import { expect, test } from "vitest";
import { play } from "../../examples/play.js";
import { scenario } from "../../examples/wallet/scenario.js";
import { bookGuard, compileWallet, dayOf, fundsGuard } from "../../examples/wallet/wallet.js";

/** A theft that is refused for some other reason proves nothing, so each one's reason is listed, in order. */
const REASONS = [
  "intent 0 refused: equal is false",
  "receives failed",
  "the book must show 60 spent",
  "used already",
  "the owner has not signed",
  "that makes 101 in one day",
  "replaces the states of both",
  "the book must show 101 spent",
  "replaces the states of both",
  "only the guardians replace the owner",
  "an account is deleted",
  "a guard is replaced",
  "the guard of /wallets refused",
  "multisig is false",
  "multisig is false",
  "intent 0 refused: equal is false",
  "intent 0 refused: equal is false",
  "matches_schema is false",
  "only the guardians replace the owner",
  "the owner has not signed",
  "multisig is false",
  "intent 0 refused: is_missing is false",
];

test("the wallet's story ends as it says", async () => {
  const { played, state } = await play(scenario);
  expect(played.filter(({ step, receipt }) => receipt.code !== step.expected).map(({ step }) => step.title)).toEqual(
    [],
  );
  expect(played.flatMap(({ receipt }) => receipt.message ?? [])).toEqual(
    REASONS.map((each) => expect.stringContaining(each)),
  );
  const held = [...state.list("/wallet-token/usd")].slice(1).map(([, account]) => decode(account.state));
  expect(held.sort((a, b) => a - b)).toEqual([100, 140, 200, 1560]);
});

test("whatever the owner alone writes, at most the limit leaves in a day, and an honest payment within it lands", async () => {
  const wasm = await compileWallet();
  const attempt = fc.record({
    hours: fc.nat(14),
    amount: fc.integer({ min: -50, max: 120 }),
    lie: fc.option(fc.record({ day: fc.integer({ min: -1, max: 1 }), spent: fc.nat(100) }), { freq: 2 }),
  });
  const property = fc.property(fc.array(attempt, { minLength: 12 }), (attempts) => {
    const chain = new TestChain({ protocol: 2 });
    const [owner, ...guardians] = ["ann", "ben", "cat", "dev"].map((name) => chain.key(name).publicKey);
    const wallet = { code: chain.deploy("/code", wasm), funds: "/usd/ann", book: "/books/ann", limit: 100, guardians };
    chain.set(wallet.funds, 10_000, fundsGuard(wallet));
    chain.set(wallet.book, { owner, day: 0, spent: 0 }, bookGuard(wallet));
    const gone = new Map();
    for (const { hours, amount, lie } of attempts) {
      chain.time = new Date(chain.time.getTime() + hours * 3_600_000);
      const today = dayOf(chain.time);
      const spent = (gone.get(today) ?? 0) + Math.max(amount, 0);
      const book = replaceState(wallet.book, { owner, day: today + (lie?.day ?? 0), spent: lie?.spent ?? spent });
      const proposals = [adjust(wallet.funds, -amount), book];
      const { accepted } = chain.trySubmit({ signers: ["ann"], expects: all(), proposals });
      if (!lie && amount >= 0) expect(accepted).toBe(spent <= 100);
      if (accepted) gone.set(today, spent);
    }
    expect(Math.max(...gone.values())).toBeLessThanOrEqual(100);
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});
