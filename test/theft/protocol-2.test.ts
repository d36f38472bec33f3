// Thefts with what protocol 2 adds, alone and together.
import {
  adjust,
  all,
  any,
  Chain,
  create,
  encodeTree,
  genesis,
  MemoryState,
  proposal,
  remove,
  replacePredicates,
  setEntry,
  sign,
  std,
  transaction,
} from "proviso";
import { fillOrder, orderGuard, payment, walletGuard } from "proviso/client";
import { describe, expect, test } from "vitest";
import { ANN, ANN_EUR, BEN, BEN_EUR, world } from "../audit/world.js";

const terms = { chainId: "test", expiry: 100 };

test("a payment into a wallet unlocks nothing else, at the wallet or below it", () => {
  const chain = world();
  const savings = `${ANN}/savings`;
  chain.set(savings, 500, all());
  chain.set("/usd", null, all());
  const emptying = [adjust(savings, -500), adjust(BEN, 500)];
  const thefts = [
    [adjust(ANN, 0), ...emptying],
    [adjust(ANN, 1), create(`${ANN}/a`, 0, all())],
    [remove(ANN)],
    [replacePredicates(ANN, all())],
  ];
  for (const proposals of thefts) expect(chain.trySubmit({ proposals }).code).toBe("guard-refused");
  expect(chain.trySubmit({ signers: ["ann"], proposals: emptying }).code).toBe("accepted");
});

describe("the buyer of an order", () => {
  function open(to, guardOf = () => undefined) {
    const chain = world();
    const owner = chain.key("ann").publicKey;
    const order = { address: "/usd/order", owner, to, guard: guardOf(owner), price: { give: 1, get: 1 }, least: 1 };
    chain.set(order.address, 50, orderGuard(order));
    const buy = (...more) => {
      const { intent, proposals } = fillOrder(order, { ...terms, amount: 10 });
      const own = [adjust(BEN, 10), adjust(BEN_EUR, -10), ...more];
      return chain.trySubmit({ intents: [intent], signers: ["ben"], proposals: [...proposals, ...own] }).code;
    };
    return { chain, buy };
  }

  test("cannot reach the accounts below it", () => {
    const { chain, buy } = open(ANN_EUR);
    chain.set("/usd/order/rest", 500, all());
    expect([buy(adjust("/usd/order/rest", -500), adjust(BEN, 500)), buy()]).toEqual(["guard-refused", "accepted"]);
  });

  test("cannot pay itself by being first at the seller's address", () => {
    const [honest, squatted] = [0, 1].map(() => open("/eur/new", (owner) => walletGuard("/eur/new", owner)));
    squatted.chain.submit({ proposals: [create("/eur/new", 0, all())] });
    expect([honest.buy(), squatted.buy()]).toEqual(["accepted", "guard-refused"]);
    expect(honest.chain.get("/eur/new")).toBe(10);
  });
});

test("one gain cannot be a fee, a payment and an order's price at once", () => {
  const codeKeeping = (kept) => {
    const chain = world({ guard: std.paysFee(proposal(ANN_EUR), 2, 0) });
    const order = {
      address: "/usd/order",
      owner: chain.key("ann").publicKey,
      to: ANN_EUR,
      price: { give: 1, get: 1 },
      least: 1,
    };
    chain.set(order.address, 50, orderGuard(order));
    const fill = fillOrder(order, { ...terms, amount: 10 });
    const gift = payment({ ...terms, from: "/eur/cat", to: ANN_EUR, amount: 10, fee: { to: ANN_EUR, amount: 2 } });
    const own = [adjust(BEN, 10), adjust(BEN_EUR, kept - 10), adjust(ANN_EUR, -kept)];
    const intents = [fill.intent, sign(gift.intent, chain.key("cat"))];
    return chain.trySubmit({ intents, signers: ["ben"], proposals: [...fill.proposals, ...gift.proposals, ...own] })
      .code;
  };
  expect([0, 1, 2, 10].map(codeKeeping)).toEqual(["accepted", "overclaimed", "overclaimed", "overclaimed"]);
});

test("no guard that a transaction writes can pass for the root's mark", () => {
  const marked = Uint8Array.of(0x93, 0, 2, ...encodeTree(all()));
  const chain = world();
  chain.set("/", 0, all());
  const claim = (guard) =>
    chain.trySubmit({ expects: std.receives(proposal("/"), 1, guard), proposals: [adjust("/", 1)] }).code;
  expect([claim(marked), claim(encodeTree(all()))]).toEqual(["intent-refused", "accepted"]);
  const opening = { ...adjust("/a", 1), orCreate: { state: Uint8Array.of(0), predicates: marked } };
  expect(chain.trySubmit({ proposals: [opening] }).code).toBe("malformed");
});

describe("after an upgrade, the validators", () => {
  const keyOf = (n) => Buffer.alloc(32, n).toString("base64");
  const set = (n) => ({ version: 1, powers: { [keyOf(n)]: 10 } });

  test("cannot be taken over by the admin, if their account was made beforehand", async () => {
    const keys = world();
    const accounts = { "/validators": { state: set(1), predicates: any() } };
    const first = genesis({ admin: keys.key("admin").publicKey, accounts });
    const chain = new Chain(new MemoryState(), { chainId: "test", genesis: first, upgrades: { 2: 1 }, workers: 0 });
    const byAdmin = (change) =>
      transaction({ intents: [keys.intent({ signers: ["admin"], authorizes: ["/validators"] })], proposals: [change] });
    const changes = [
      remove("/validators"),
      create("/validators", set(2), all()),
      setEntry("/validators", ["powers", keyOf(2)], 99),
    ];
    const { receipts, validatorUpdates } = await chain.apply(changes.map(byAdmin), keys);
    expect(receipts.map(({ code }) => code)).toEqual(["invalid-validators", "account-exists", "guard-refused"]);
    expect(validatorUpdates).toEqual([{ publicKey: new Uint8Array(32).fill(1), power: 10 }]);
  });
});
