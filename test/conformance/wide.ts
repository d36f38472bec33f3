/* Protocol 2's integers past 64 bits: in the library, whose verdicts `BigInt` gives here, and in the host's own sums. */
import { adjust, all, create, field, intent, proposal, raw, std, type Tree, transaction } from "proviso";

const MOST = 2n ** 256n - 1n;
/** On both sides of the edges of MessagePack's range and of each 64-bit limb. */
const EDGES = {
  "2^64 - 1": 2n ** 64n - 1n,
  "2^64": 2n ** 64n,
  "-2^63 - 1": -(2n ** 63n) - 1n,
  "2^128 - 1": 2n ** 128n - 1n,
  "2^192": 2n ** 192n,
  most: MOST,
  least: -MOST,
};
const fits = (value: bigint) => value >= -MOST && value <= MOST;

export const WIDE_CALLS: [label: string, tree: Tree, verdict: string][] = Object.entries(EDGES).flatMap(([name, a]) => {
  // A result that does not fit is offered as it would be if it wrapped.
  const exact = (label, builder, result, b) => [
    `${name} ${label}`,
    builder(result % (MOST + 1n), a, b),
    String(fits(result)),
  ];
  return [
    exact("plus 1", std.sumOf, a + 1n, 1n),
    exact("plus itself", std.sumOf, a + a, a),
    exact("less itself", std.sumOf, 0n, -a),
    exact("squared", std.productOf, a * a, a),
    exact("times -3", std.productOf, -3n * a, -3n),
    [`${name} and 2^128`, std.lt(a, 2n ** 128n), String(a < 2n ** 128n)],
    [`${name} and the next towards 0`, std.equal(a, a < 0n ? a + 1n : a - 1n), "false"],
  ];
});

export function wideTransactions(chainId: string) {
  const paying = (amount, claimed) => {
    const expects = std.receives(proposal("/usd/bob"), claimed);
    const intents = [intent({ chainId, expiry: 1000, salt: new Uint8Array(), expects })];
    return transaction({ intents, proposals: [adjust("/usd/bob", amount)] });
  };
  const holding = (state) => {
    const expects = std.equal(field(proposal("/usd/carol"), 0), 2n ** 64n);
    const intents = [intent({ chainId, expiry: 1000, salt: new Uint8Array(), expects })];
    return transaction({ intents, proposals: [create("/usd/carol", state, all())] });
  };
  const spelt = (...bytes) => ({
    ...holding(0),
    proposals: [create("/usd/carol", raw(Uint8Array.of(0x91, ...bytes)), all())],
  });
  const eight = new Array(8).fill(0);
  // /usd/bob holds 20.
  return [
    ["wide: a balance reaches the most", paying(MOST - 20n, MOST - 20n), "accepted"],
    ["wide: a balance passes the most", paying(MOST - 19n, 1), "out-of-range"],
    ["wide: a claim of one more than the gain", paying(2n ** 128n - 1n, 2n ** 128n), "intent-refused"],
    ["wide: a field", holding([2n ** 64n]), "accepted"],
    ["wide: a field with a needless zero", spelt(0xc7, 10, 2, 0, 1, ...eight), "intent-refused"],
  ];
}
