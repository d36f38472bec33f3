import { createHash } from "node:crypto";
import fc from "fast-check";
import { all, decode, remove, replaceState } from "proviso";
import { compile, TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";
import { escrowGuard } from "../../examples/escrow/escrow.js";
import { scenario as escrow } from "../../examples/escrow/scenario.js";
import { ledgerGuard, potGuard } from "../../examples/funding/round.js";
import { scenario as funding } from "../../examples/funding/scenario.js";
import { play } from "../../examples/play.js";
import { scenario as treasury } from "../../examples/treasury/scenario.js";
import { SEED } from "./model.js";

/** A theft that is refused for some other reason proves nothing, so each one's reason is listed, in order. */
const STORIES = [
  {
    token: "/treasury/usd",
    scenario: treasury,
    balances: [0, 50, 950],
    reasons: [
      "the account has another guard",
      "gains_at_least is false; multisig is false",
      "loses_at_most is false; multisig is false",
      "loses_at_most is false; multisig is false",
      "loses_at_most is false; multisig is false",
      "intent 0 refused: loses_at_most is false",
      "a guard is replaced",
      "gains 10, and 2 claims on it come to 20",
      "the guard of /treasury refused",
      "an account is deleted",
      "an account is deleted",
      "gains_at_least is false; multisig is false",
    ],
  },
  {
    token: "/escrow/usd",
    scenario: escrow,
    balances: [0, 30, 70],
    reasons: [
      "the account has another guard",
      "hash_lock is false",
      "before is true, under a not",
      "receives failed",
      "the balance gains 29",
      "a wallet must have its key's guard",
      "gains 30, and 2 claims on it come to 60",
      "gains 30, and 2 claims on it come to 60",
      "a guard is replaced",
      "root_guard is false",
      "it does not exist",
      "the account has another guard",
      "before is false",
      "receives failed",
    ],
  },
  {
    token: "/funding-token/usd",
    scenario: funding,
    balances: [1, 567, 600, 899, 900, 1033],
    reasons: [
      "writes_guard is false",
      "between is false",
      "the pot must gain the donation",
      "the donor has not signed",
      "uint_greater_than_by is false",
      "raises one entry and changes no other",
      "after is false",
      "between is false",
      "pot refused: only_changes_under is false (an account is deleted); is_present is false",
      "a payout deletes ledger and pot",
      "a guard is replaced",
      "a guard is replaced",
      "the guard of /funding refused",
      "project 0 must gain 1033",
      "the sponsor must gain 1",
      "another intent or guard names the proposal",
    ],
  },
];

test.each(STORIES)("the story of $token ends as it says", async ({ token, scenario, balances, reasons }) => {
  const { played, state } = await play(scenario);
  expect(played.map(({ step, receipt }) => [step.title, receipt.code])).toEqual(
    played.map(({ step }) => [step.title, step.expected]),
  );
  expect(played.flatMap(({ receipt }) => receipt.message ?? [])).toEqual(
    reasons.map((reason) => expect.stringContaining(reason)),
  );
  const held = [...state.list(token)].slice(1).map(([, account]) => decode(account.state));
  expect(held.sort((a, b) => a - b)).toEqual(balances);
});

test("at each height an escrow is either the payee's or the payer's", () => {
  const chain = new TestChain({ protocol: 2 });
  const secret = Uint8Array.of(1, 2, 3);
  const hash = createHash("sha256").update(secret).digest();
  const terms = { address: "/t/escrow", payer: "/t/payer", payee: "/t/payee", amount: 5, hash, deadline: 10 };
  const [payer, payee] = [terms.payer, terms.payee].map((address) => ({ address, guard: all() }));
  chain.set(terms.address, 5, escrowGuard({ ...terms, payer, payee }));
  for (const wallet of [terms.payer, terms.payee]) chain.set(wallet, 0, all());
  const ownersAt = (height) => {
    chain.height = height;
    return [terms.payer, terms.payee].filter((wallet) => {
      const proposals = [remove(terms.address), replaceState(wallet, 5)];
      return chain.explain({ proposals, calldata: { [terms.address]: secret } }).receipt.accepted;
    });
  };
  expect([9, 10].map(ownersAt)).toEqual([[terms.payee], [terms.payer]]);
});

describe("a funding round", async () => {
  const module = await compile("examples/funding/assembly/funding.ts");
  const chain = new TestChain({ protocol: 2 });
  const round = {
    code: chain.deploy("/code", module),
    ledger: "/rounds/1",
    pot: "/t/pot",
    sponsor: "/t/sponsor",
    projects: ["/t/a", "/t/b"],
    donors: ["0", "1", "2"].map((name) => chain.key(name).publicKey),
    opens: 5,
    closes: 10,
  };
  const payees = [...round.projects, round.sponsor];
  const sum = (terms) => terms.reduce((total, term) => total + term, 0n);

  function reach(height, rows, inPot) {
    chain.height = height;
    chain.set(round.ledger, rows, ledgerGuard(round));
    chain.set(round.pot, inPot, potGuard(round));
    for (const payee of payees) chain.set(payee, 0, all());
  }

  function donates(rows, inPot) {
    const proposals = [replaceState(round.ledger, rows), replaceState(round.pot, inPot)];
    return chain.explain({ signers: ["0"], proposals }).receipt.accepted;
  }

  function paysOut(amounts) {
    const paid = payees.flatMap((payee, i) => (amounts[i] === 0n ? [] : replaceState(payee, amounts[i])));
    return chain.explain({ proposals: [remove(round.ledger), remove(round.pot), ...paid] }).receipt.accepted;
  }

  function root(n) {
    let guess = BigInt(Math.ceil(Math.sqrt(Number(n)))) + 1n;
    while (guess * guess > n) guess--;
    return guess;
  }

  test("pays by the formula, and not a unit otherwise", () => {
    const amount = fc.oneof(fc.constant(0n), fc.bigInt(0n, 200n), fc.bigInt(0n, 2n ** 59n));
    const row = fc.tuple(amount, amount, amount);
    const property = fc.property(fc.tuple(row, row), fc.oneof(amount, fc.constant(2n ** 63n)), (rows, matching) => {
      const weights = rows.map((given) => given.map(root)).map(([a, b, c]) => 2n * (a * b + b * c + a * c));
      const shares = weights.map((weight) => (weight === 0n ? 0n : (matching * weight) / sum(weights)));
      const due = [...rows.map((given, i) => sum(given) + shares[i]), matching - sum(shares)];
      reach(11, rows, sum(rows.flat()) + matching);
      expect(paysOut(due)).toBe(true);
      for (const [i, owed] of due.entries()) {
        const next = (i + 1) % due.length;
        if (owed > 0n) expect(paysOut(due.with(i, owed - 1n).with(next, due[next] + 1n))).toBe(false);
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 60 });
  });

  // biome-ignore format: a matrix
  const [EMPTY, ONE] = [[[0, 0, 0], [0, 0, 0]], [[1, 0, 0], [0, 0, 0]]];

  test("takes donations at both ends of the window, and pays out only after it", () => {
    const allowed = [4, 5, 10, 11].map((height) => {
      reach(height, EMPTY, 7);
      return `${donates(ONE, 8)} ${paysOut([0n, 0n, 7n])}`;
    });
    expect(allowed).toEqual(["false false", "true false", "true false", "false true"]);
  });

  test("refuses a donation that is taken back, or that reshapes the ledger", () => {
    reach(5, ONE, 8);
    const more = [2, 0, 0];
    expect(donates([more, EMPTY[1]], 9)).toBe(true);
    expect(donates(EMPTY, 7)).toBe(false);
    for (const rows of [[more], [more, EMPTY[1], EMPTY[1]], [more, [0, 0]], [more, [0, 0, 0, 9]], [more, [0, 0, -1]]]) {
      expect(donates(rows, 9)).toBe(false);
    }
  });

  test("refuses a donation whose weight would overflow at the payout", () => {
    const large = 2n ** 61n;
    reach(5, [[0, large, large], EMPTY[1]], 2n * large);
    expect([1n, large].map((given) => donates([[given, large, large], EMPTY[1]], 2n * large + given))).toEqual([
      true,
      false,
    ]);
  });

  test("refuses to be set up with one wallet for two payees", () => {
    expect(() => ledgerGuard({ ...round, projects: ["/t/a", "/t/a"] })).toThrow("a wallet of its own");
  });
});
