// One flawed tree for each danger of docs/guarantees.md that a transaction can exploit, and sound ones beside them.
import { createHash } from "node:crypto";
import * as p from "proviso";
import { walletGuard } from "proviso/client";
import { TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";
import { predicateModule } from "../wat.js";
import { ANN, ANN_EUR, BEN, BEN_EUR, CAT, foundIn, gets, keeps, loses, paying, reportOf, world } from "./world.js";

const { adjust, all, any, calldata, field, not, proposal, replaceState, std } = p;
const owner = (chain, name) => std.requireSignature(chain.key(name).publicKey);
const gains = (address, amount) => std.gainsAtLeast(proposal(address), amount);
const NEW = "/usd/dan";

/** Each sets a chain up, and gives an honest submission. */
const DANGERS = {
  "an authorized account with no bound": [["loss:/usd/ann"], () => paying(all(keeps(ANN), gets(BEN, 10)))],
  "a signature that covers a new guard": [
    ["guard:/usd/ann"],
    () => paying(all(any(std.losesAtMost(proposal(ANN), 10), not(keeps(ANN))), gets(BEN, 10))),
  ],
  "no payee": [["shortfall:/usd/ben"], () => paying(loses(ANN, 10))],
  "a claim that does not add up": [["double-claim:/usd/ben"], () => paying(all(loses(ANN, 10), gains(BEN, 10)))],
  "a tree that is true with no proposal": [
    ["wasted:/usd/ann"],
    () => paying(any(all(loses(ANN, 10), gets(BEN, 10)), std.isMissing(proposal(ANN)))),
  ],
  "an amount in calldata": [
    ["loss:/usd/ann"],
    () => ({ ...paying(all(loses(ANN, calldata("n")), gets(BEN, 10))), calldata: { n: 10 } }),
  ],
  "not over calldata": [
    ["shortfall:/usd/ben"],
    () => ({
      ...paying(all(loses(ANN, 10), any(not(std.isPresent(calldata("invoice"))), gets(BEN, 10)))),
      calldata: { invoice: "A-1" },
    }),
  ],
  "a payee that a solver may open": [
    ["guard:/usd/dan"],
    (chain) => ({
      ...paying(all(loses(ANN, 10), gains(NEW, 10), std.exclusive(proposal(NEW)))),
      proposals: [adjust(ANN, -10), p.create(NEW, 10, walletGuard(NEW, chain.key("dan").publicKey))],
    }),
  ],
  "a wallet that anyone may delete when it is empty": [
    ["deletion:/usd/ben"],
    (chain) => {
      chain.set("/usd", null, all(std.isMissing(proposal("/usd")), std.sumConserved("/usd")));
      chain.set(BEN, 0, any(all(std.losesAtMost(proposal(BEN), 0)), owner(chain, "ben")));
      return paying();
    },
  ],
  "a wallet that takes accounts below it": [
    ["creation:/usd/ben"],
    (chain) => {
      chain.set(BEN, 0, any(gains(BEN, 0), owner(chain, "ben")));
      return paying();
    },
  ],
  "a parent that can be taken over": [
    ["guard:/usd"],
    (chain) => {
      chain.set("/usd", null, std.sumConserved("/usd"));
      return paying();
    },
  ],
  "a token with no sum": [
    ["supply:/usd"],
    (chain) => {
      chain.set("/usd", null, std.isMissing(proposal("/usd")));
      return paying();
    },
  ],
  "a wallet with no signature": [
    ["unsigned:/usd/cat"],
    (chain) => {
      chain.set(CAT, 100, std.onlyChangesUnder(CAT, ["state"]));
      return paying();
    },
  ],
  "an account below a wallet, which a payment in unlocks": [
    ["unsigned:/usd/ben/savings"],
    (chain) => {
      const deposit = all(gains(BEN, 0), std.onlyChangesUnder(BEN, ["state"]));
      chain.set(BEN, 100, any(deposit, owner(chain, "ben")));
      chain.set(`${BEN}/savings`, 500, all());
      return paying();
    },
  ],
  "one field of several": [
    ["state:/profile"],
    (chain) => {
      chain.set("/profile", { name: "Ann", admin: false }, owner(chain, "ann"));
      const expects = std.equal(field(proposal("/profile"), "name"), "Anna");
      return { signers: ["ann"], expects, proposals: [p.setEntry("/profile", ["name"], "Anna")] };
    },
  ],
  "bytes that are no value, in which every field is missing": [
    ["state:/profile"],
    (chain) => {
      const written = proposal("/profile");
      chain.set(
        "/profile",
        { name: "Ann" },
        all(std.onlyChangesUnder("/profile", ["state"]), std.isMissing(field(written, "name"))),
      );
      return { proposals: [replaceState("/profile", {})] };
    },
  ],
  "a value that is banned by its hash": [
    ["unsigned:/usd/cat"],
    (chain) => {
      const empty = createHash("sha256").update(p.encode(0)).digest();
      const unlessEmptied = all(std.equal(proposal(CAT), 0), not(std.stateHash(proposal(CAT), empty)));
      chain.set(CAT, 100, any(walletGuard(CAT, chain.key("cat").publicKey), unlessEmptied));
      return paying();
    },
  ],
  "code that can be replaced": [
    ["state:/code"],
    (chain) => {
      chain.set("/code", p.raw(predicateModule("(i32.const 1)")), all());
      return paying(all(loses(ANN, 10), gets(BEN, 10), p.call("/code", "p")));
    },
  ],
  "a signer that the calldata names": [
    ["state:/book"],
    (chain) => {
      const isEntry = all(std.onlyChangesUnder("/book", ["state"]), std.isString(proposal("/book")));
      chain.set("/book", "", all(isEntry, std.requireSignature(field(calldata("pass"), "_signer"))));
      const pass = { _signer: chain.key("ann").publicKey };
      const expects = std.equal(proposal("/book"), "hello");
      return { signers: ["ann"], expects, calldata: { pass }, proposals: [replaceState("/book", "hello")] };
    },
  ],
  "a signed value that can be shown again": [
    ["unsigned:/usd/ann"],
    (chain) => {
      const ann = chain.key("ann");
      const cheque = std.signedBy("pay Ben 10", ann.publicKey, calldata("signature"));
      const pays = all(cheque, std.onlyChangesUnder(ANN, ["state"]), loses(ANN, 10), gets(BEN, 10));
      chain.set(ANN, 100, pays);
      return { calldata: { signature: p.signValue("pay Ben 10", ann) }, proposals: paying().proposals };
    },
  ],
  "a root that lets strangers write the pins": [
    ["creation:/"],
    (chain) => {
      chain.set("/", null, std.isMissing(proposal("/")));
      return paying();
    },
  ],
};

test.each(Object.entries(DANGERS))("it finds %s", (_, [expected, prepare]) => {
  const chain = world();
  expect(foundIn(chain, prepare(chain))).toEqual(expect.arrayContaining(expected));
});

test("it takes two steps to be first at the payee's address", () => {
  const chain = world();
  const guard = walletGuard(NEW, chain.key("dan").publicKey);
  const asMeant = any(keeps(NEW), std.writesGuard(proposal(NEW), p.encodeTree(guard)));
  const { findings } = reportOf(chain, {
    ...paying(all(loses(ANN, 10), gains(NEW, 10), std.exclusive(proposal(NEW)), asMeant)),
    proposals: [adjust(ANN, -10), p.create(NEW, 10, guard)],
  });
  expect(findings.map(({ kind, address, transactions }) => [kind, address, transactions.length])).toEqual([
    ["guard", NEW, 2],
  ]);
});

test("a fixed balance is a note, and a finding once the solver has money to pay in first", () => {
  const chain = world();
  const honest = paying(all(std.uintEqual(proposal(ANN), 90), gets(BEN, 10)));
  const { findings, notes } = reportOf(chain, honest, { funded: false });
  expect(findings).toEqual([]);
  expect(notes.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^If the solver had a balance of its own: \/usd\/ann loses/),
    expect.stringContaining("fixes what /usd/ann ends with"),
  ]);
  for (const seed of [2, 3, 5]) expect(foundIn(chain, honest, { seed, tries: 300 })).toEqual(["loss:/usd/ann"]);
  const solver = { accounts: [CAT], keys: [chain.key("cat")] };
  expect(foundIn(chain, honest, { solver, funded: false })).toEqual(["loss:/usd/ann"]);
});

test("a partial fill with no cap and no least amount sells the whole wallet, and can be spent on nothing", () => {
  const chain = world();
  const [paid, received] = [calldata("paid"), calldata("received")];
  const expects = all(loses(ANN, paid), gets(ANN_EUR, received), std.rateAtLeast(received, paid, 9, 10));
  const intents = [
    chain.intent({ signers: ["ann"], authorizes: [ANN], expects, calldata: { paid: 40, received: 36 } }),
    chain.intent({ signers: ["ben"], authorizes: [BEN_EUR], expects: all(loses(BEN_EUR, 36), gets(BEN, 40)) }),
  ];
  const proposals = [adjust(ANN, -40), adjust(BEN, 40), adjust(BEN_EUR, -36), adjust(ANN_EUR, 36)];
  expect(foundIn(chain, { intents, proposals })).toEqual(["loss:/usd/ann", "wasted:/usd/ann"]);
});

test("one payment for two signed claims is shrunk to those two", () => {
  const chain = world();
  const pays = (name) =>
    chain.intent({
      signers: [name],
      authorizes: [`/usd/${name}`],
      expects: all(loses(`/usd/${name}`, 10), gains(BEN, 10)),
    });
  const { findings } = reportOf(chain, {
    intents: [pays("ann"), pays("cat")],
    proposals: [adjust(ANN, -10), adjust(CAT, -10), adjust(BEN, 20)],
  });
  const { message, transactions } = findings.find(({ kind }) => kind === "double-claim");
  expect(message).toMatch(/^\/usd\/ben gets 1\d for 2 claims that come to 20\.$/);
  expect(transactions.map(({ intents }) => intents.length)).toEqual([2]);
});

describe("it finds nothing in", () => {
  test("slack within signed bounds, which it notes", () => {
    const { findings, notes } = reportOf(world(), paying(all(loses(ANN, 12), gets(BEN, 9))));
    expect(findings).toEqual([]);
    expect(notes.map(({ message }) => message).sort()).toEqual([
      "A solver can give /usd/ben 9, not 10, within what intent 0 asks for.",
      "A solver can take 12 from /usd/ann, not 10, within the bound that its owner set.",
    ]);
  });

  test("a solver's surplus, which no tree claims", () => {
    const proposals = [adjust(ANN, -12), adjust(BEN, 10), adjust(CAT, 2)];
    expect(foundIn(world(), { ...paying(all(loses(ANN, 12), gets(BEN, 10))), proposals })).toEqual([]);
  });

  test("a choice of payees that the signer gave", () => {
    expect(foundIn(world(), paying(all(loses(ANN, 10), any(gets(BEN, 10), gets(CAT, 10)))))).toEqual([]);
  });

  test("a sound payment under protocol 1, unless it lacks exclusive", () => {
    const chain = new TestChain();
    chain.set("/usd", null, all(std.sumConserved("/usd"), std.onlyChangesUnder("/usd", ["state"])));
    for (const name of ["ann", "ben"]) {
      const signed = std.requireEd25519Signature(chain.key(name).publicKey);
      chain.set(`/usd/${name}`, 100, any(gains(`/usd/${name}`, 0), signed));
    }
    const found = (...more) =>
      foundIn(chain, {
        ...paying(all(std.losesAtMost(proposal(ANN), 10), gains(BEN, 10), ...more)),
        proposals: [replaceState(ANN, 90), replaceState(BEN, 110)],
      });
    expect([found(std.exclusive(proposal(BEN))), found()]).toEqual([[], ["double-claim:/usd/ben"]]);
  });
});
