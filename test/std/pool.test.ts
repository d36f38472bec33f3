import fc from "fast-check";
import { decode, load } from "proviso";
import { expect, test } from "vitest";
import { play } from "../../examples/play.js";
import { compilePool, LOCKED_SHARES, quote } from "../../examples/pool/pool.js";
import { scenario } from "../../examples/pool/scenario.js";
import { SEED } from "./model.js";

/** A theft that is refused for some other reason proves nothing, so each one's reason is listed, in order. */
const REASONS = [
  "/pool-eth refused",
  "the shares no longer add up",
  "the account has another guard",
  "the product of the reserves would fall",
  "the product of the reserves would fall",
  "receives is false",
  "the product of the reserves would fall",
  "the sum rises",
  "the sum rises",
  "a share would be worth less",
  "the shares no longer add up",
  "a share would be worth less",
  "/pool-shares/alice refused",
  "the shares no longer add up",
  "a guard is replaced",
  "an account is deleted",
  "the supply and its guard are there for good",
  "/pool refused",
  "a share would be worth less",
  "a share would be worth less",
];

test("the pool's story ends as it says", async () => {
  const { played, state } = await play(scenario);
  expect(played.map(({ receipt }) => receipt.code)).toEqual(played.map(({ step }) => step.expected));
  const refusals = played.flatMap(({ receipt }) => (receipt.accepted ? [] : [receipt.message]));
  expect(refusals).toEqual(REASONS.map((reason) => expect.stringContaining(reason)));
  const amount = (address) => BigInt(decode(state.get(address).state) as bigint);
  expect(amount("/pool-shares")).toBe(amount("/pool-shares/bob") + LOCKED_SHARES);
  const holdings = ["alice", "bob", "pool"].map((name) => amount(`/pool-usd/${name}`));
  expect(holdings.reduce((sum, held) => sum + held)).toBe(20_000_000n * 10n ** 18n);
});

test("a swap gets its quote and not a unit more, and a withdrawal its part, at any size", async () => {
  const module = load(await compilePool(), { protocol: 2 });
  const verdict = (...args) => module.call("keeps_value", args).verdict;
  const amount = fc.tuple(fc.bigInt(1n, 2n ** 230n), fc.nat(225)).map(([bits, shift]) => (bits >> BigInt(shift)) + 1n);
  const property = fc.property(amount, amount, amount, amount, fc.nat(9999), (a, b, supply, paid, fee) => {
    const out = quote({ fee } as never, paid, a, b);
    const swaps = [out, out + 1n].map((taken) => verdict(a, a + paid, b, b - taken, supply, undefined, fee));
    expect(swaps).toEqual(["true", "false"]);
    const part = (reserve) => (reserve * paid) / (supply + paid);
    const withdrawals = [0n, 1n].map((extra) =>
      verdict(a, a - part(a), b, b - part(b) - extra, supply + paid, supply, fee),
    );
    expect(withdrawals).toEqual(["true", "false"]);
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});
