import { adjust, all, create, remove, sign, std } from "proviso";
import { cancellation, fillOrder, orderGuard, payment, swap, tokenGuard, walletGuard } from "proviso/client";
import { describe, expect, test } from "vitest";
import { ANN, ANN_EUR, BEN, BEN_EUR, CAT, world } from "./world.js";

const terms = { chainId: "test", expiry: 100 };
const submitter =
  (chain) =>
  (name, { intent, proposals }, ...more) =>
    chain.trySubmit({ intents: [sign(intent, chain.key(name))], proposals: [...proposals, ...more] }).code;

test("payments from two wallets to one fit in a transaction, and not if a solver keeps one of them", () => {
  const chain = world();
  const offers = ["ann", "cat"].map((name) => payment({ ...terms, from: `/usd/${name}`, to: BEN, amount: 10 }));
  const intents = offers.map(({ intent }, i) => sign(intent, chain.key(["ann", "cat"][i])));
  const proposals = offers.flatMap((offer) => offer.proposals);
  const kept = [adjust(BEN, -10), create("/usd/thief", 10, all())];
  expect(chain.trySubmit({ intents, proposals: [...proposals, ...kept] }).code).toBe("overclaimed");
  chain.submit({ intents, proposals });
  expect([ANN, BEN, CAT].map((address) => chain.get(address))).toEqual([90, 120, 90]);
});

test("a payment to a new wallet is refused once a stranger has taken its address", () => {
  const chain = world();
  const guard = walletGuard("/usd/dan", chain.key("dan").publicKey);
  chain.submit({ proposals: [create("/usd/dan", 0, all())] });
  expect(submitter(chain)("ann", payment({ ...terms, from: ANN, to: "/usd/dan", amount: 1, guard }))).toBe(
    "intent-refused",
  );
});

test("only a token's issuer changes its supply, and nobody deletes a balance", () => {
  const chain = world();
  const codeOf = (name, change) => chain.trySubmit({ signers: [name], proposals: [change] }).code;
  expect(codeOf("issuer", adjust(ANN, 2n ** 70n))).toBe("guard-refused");
  chain.set("/usd", null, tokenGuard("/usd", { issuer: chain.key("issuer").publicKey }));
  expect(["ann", "issuer"].map((name) => codeOf(name, adjust(ANN, 2n ** 70n)))).toEqual(["guard-refused", "accepted"]);
  chain.set(BEN, 0, all());
  expect(codeOf("issuer", remove(BEN))).toBe("guard-refused");
});

test("a cancellation takes the secret, moves nothing, and gives away no other intent", () => {
  const chain = world();
  const cancelSecret = new Uint8Array(32).fill(1);
  const [first, second] = [1, 2].map((amount) => payment({ ...terms, from: ANN, to: BEN, amount, cancelSecret }));
  const [signed, other] = [first, second].map(({ intent }) => sign(intent, chain.key("ann")));
  const cancelled = cancellation(signed, cancelSecret);
  const codeOf = (intent, ...proposals) => chain.trySubmit({ intents: [intent], proposals }).code;
  const borrowed = { ...other, calldata: new Map([...other.calldata, ["cancel", cancelled.calldata.get("cancel")]]) };
  expect([codeOf(signed), codeOf(borrowed)]).toEqual(["intent-refused", "intent-refused"]);
  expect(codeOf(cancelled, adjust(ANN, -1), adjust(CAT, 1))).toBe("intent-refused");
  expect([codeOf(cancelled), codeOf(signed, ...first.proposals)]).toEqual(["accepted", "replayed"]);
  expect(codeOf(other, ...second.proposals)).toBe("accepted");
  expect(() => cancellation(signed, new Uint8Array(32))).toThrow("not made with this cancelSecret");
});

describe("an order", () => {
  function open() {
    const chain = world();
    const owner = chain.key("ann").publicKey;
    const order = { address: "/usd/order", owner, to: ANN_EUR, price: { give: 10, get: 9 }, least: 20, until: 5 };
    const opening = payment({ ...terms, from: ANN, to: order.address, amount: 50, guard: orderGuard(order) });
    expect(submitter(chain)("ann", opening)).toBe("accepted");
    const buy = (amount, as = order) => {
      const fill = fillOrder(as, { ...terms, amount });
      const mine = swap({ ...terms, give: { from: BEN_EUR, amount: fill.cost }, get: { to: BEN, amount } });
      const intents = [fill.intent, sign(mine.intent, chain.key("ben"))];
      return chain.trySubmit({ intents, proposals: [...fill.proposals, ...mine.proposals] }).code;
    };
    return { chain, order, buy };
  }

  test("keeps its remainder, its cap and its least fill, and rounds for its owner", () => {
    const { chain, buy } = open();
    expect([51, 19, 35, 14, 15].map((amount) => buy(amount))).toEqual([
      "out-of-range",
      "guard-refused",
      "accepted",
      "guard-refused",
      "accepted",
    ]);
    expect([ANN, "/usd/order", ANN_EUR].map((address) => chain.get(address))).toEqual([50, 0, 100 + 32 + 14]);
  });

  test("refuses a lower price, and a fill after its last height", () => {
    const { chain, order, buy } = open();
    expect(buy(20, { ...order, price: { give: 20, get: 17 } })).toBe("guard-refused");
    const codeAt = (height) => {
      chain.height = height;
      return buy(20);
    };
    expect([5, 6].map(codeAt)).toEqual(["accepted", "guard-refused"]);
  });
});

test.each([
  [() => payment({ ...terms, from: ANN, to: BEN, amount: 0 }), "an amount must be from 1"],
  [() => payment({ ...terms, from: ANN, to: BEN, amount: 1e18 }), "as a bigint if it is beyond 2^53"],
  [() => payment({ ...terms, from: ANN, to: ANN, amount: 1 }), "cannot pay itself"],
  [() => payment({ ...terms, from: ANN, to: BEN, amount: 1, gaurd: std.constant(true) }), 'no option "gaurd"'],
  [() => swap({ ...terms, give: { from: ANN, amount: 1 } }), "a swap needs give"],
  [() => walletGuard(ANN, world().key("ann")), "must be 32 bytes"],
])("a mistake is named: %#", (build, message) => {
  expect(build).toThrow(message);
});
