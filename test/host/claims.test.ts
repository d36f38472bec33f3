import fc from "fast-check";
import {
  account,
  adjust,
  all,
  any,
  call,
  calldata,
  create,
  decode,
  encodeTree,
  field,
  load,
  not,
  type Proposal,
  proposal,
  raw,
  remove,
  replacePredicates,
  sign,
  std,
  type Tree,
  transaction,
} from "proviso";
import { assemble } from "proviso/solver";
import { compile, TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";
import { block, expecting, holding, key, no, secondWorld, trap, validator, world, yes } from "./world.js";

const { wasm } = await compile(new URL("../fixtures/claims.ts", import.meta.url));
const own = { state: wasm, predicates: encodeTree(any()) };

function run(trees: Tree[], proposals: Proposal[], accounts = {}, data = {}) {
  const state = secondWorld({
    "/a": holding(10),
    "/b": holding(10),
    "/m": holding({ x: 1, y: 1 }),
    "/own": own,
    ...accounts,
  });
  const intents = trees.map((tree, i) => expecting(tree, { salt: Uint8Array.of(i, i >> 8), calldata: data }));
  return validator.validate(transaction({ intents, proposals, gasLimit: 2e8 }), state, block);
}

const gets = (address: string, amount: number | bigint) => std.receives(proposal(address), amount);
const five = gets("/a", 5);

describe("claims add up", () => {
  test.each<[string, Tree[], number, string]>([
    ["one payment for one claim", [five], 5, "accepted"],
    ["too little", [five], 4, "intent-refused"],
    ["two equal intents, paid once", [five, five], 5, "overclaimed"],
    ["two claims in one tree", [all(five, five)], 9, "overclaimed"],
    ["two claims, both paid", [five, five], 10, "accepted"],
    ["the branch that an any takes", [any(no, five), five], 5, "overclaimed"],
    ["a branch that it does not reach", [any(yes, five), five], 5, "accepted"],
    ["a branch that turns out false", [any(all(five, no), yes), five], 5, "accepted"],
    ["a branch that fails", [any(all(five, trap), yes), five], 5, "accepted"],
    ["two nots", [not(not(five)), five], 5, "overclaimed"],
    ["an all, written with any and not", [not(any(not(five), not(five)))], 5, "overclaimed"],
    ["a false all that another child decides", [not(all(five, no)), five], 5, "accepted"],
    ["an author's claim", [call("/own", "wants", proposal("/a"), 5), five], 9, "overclaimed"],
    ["an author's claim under a not", [not(call("/own", "lacks", proposal("/a"), 5)), five], 9, "overclaimed"],
    [
      "an author's claim in a call that then fails",
      [any(call("/own", "crashes", proposal("/a"), 5), yes), five],
      5,
      "accepted",
    ],
    ["exclusive beside another intent's claim", [all(five, std.exclusive(proposal("/a"))), five], 10, "intent-refused"],
    ["exclusive beside its own tree's", [all(five, std.exclusive(proposal("/a")), five)], 10, "accepted"],
  ])("%s", (_, trees, paid, code) => expect(run(trees, [adjust("/a", paid)]).code).toBe(code));

  test("over intents and guards alike, and the message gives the sum", () => {
    const guarded = { "/b": holding(10, five) };
    expect(run([five], [adjust("/a", 10), adjust("/b", -10)], guarded).accepted).toBe(true);
    expect(run([five], [adjust("/a", 9), adjust("/b", -9)], guarded).message).toBe(
      "/a gains 9, and 2 claims on it come to 10, with that of the guard of /b",
    );
  });

  test("for each field, however its key is given", () => {
    const at = (name) => std.receives(field(proposal("/m"), name), 5);
    const pay = (name: string, amount: number) => adjust("/m", amount, { path: [name] });
    const oddKey = { "/k": { ...holding(0), state: Uint8Array.of(0xd9, 1, 0x78) } };
    expect(run([at("x"), at("y"), at("new")], [pay("x", 5), pay("y", 5), pay("new", 5)]).code).toBe("accepted");
    for (const same of ["x", calldata("k"), account("/k"), field(["x"], 0)]) {
      expect(run([at("x"), at(same)], [pay("x", 5), pay("y", 5)], oddKey, { k: "x" }).message).toMatch(
        /^\/m\["x"\] gains 5, and 2 claims/,
      );
    }
  });

  test("exactly, past 256 bits", () => {
    const most = 2n ** 256n - 1n;
    const code = (...amounts: bigint[]) =>
      run(
        amounts.map((n) => gets("/a", n)),
        [adjust("/a", most)],
        { "/a": holding(0) },
      ).code;
    expect([code(most - 1n, 1n), code(most, 1n), code(most, most)]).toEqual(["accepted", "overclaimed", "overclaimed"]);
  });

  test("in gas that is linear in their number", () => {
    const [a, b, c] = [200, 400, 600].map(
      (count) => run([all(...Array(count).fill(gets("/a", 1)))], [adjust("/a", 1000)]).gasUsed,
    );
    expect(c - b).toBe(b - a);
  });

  test("as a plain model says, in random trees", () => {
    const leaf = fc.oneof(fc.constantFrom("true", "false", "failed"), {
      weight: 4,
      arbitrary: fc.record({ at: fc.nat(1), amount: fc.nat(3), turned: fc.boolean() }),
    });
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 4 },
        leaf,
        fc.tuple(fc.constantFrom("all", "any"), tie("node"), tie("node")),
        fc.tuple(fc.constant("not"), tie("node")),
      ),
    }));
    const treeOf = (n): Tree => {
      if (Array.isArray(n)) return { all, any, not }[n[0]](...n.slice(1).map(treeOf));
      if (typeof n === "string") return { true: yes, false: no, failed: trap }[n];
      return n.turned
        ? call("/own", "lacks", proposal(["/a", "/b"][n.at]), n.amount)
        : gets(["/a", "/b"][n.at], n.amount);
    };
    const leaves = (n) => (Array.isArray(n) ? n.slice(1).flatMap(leaves) : typeof n === "string" ? [] : [n]);
    /** In Kleene's logic, with ½ for failed. A claim that is met but not counted has no known answer. */
    const truth = (n, gains: number[], counted): number => {
      if (typeof n === "string") return { true: 1, false: 0, failed: 0.5 }[n];
      if (!Array.isArray(n)) return n.amount > gains[n.at] ? Number(n.turned) : counted(n) ? Number(!n.turned) : 0.5;
      const parts = n.slice(1).map((child) => truth(child, gains, counted));
      return n[0] === "not" ? 1 - parts[0] : (n[0] === "all" ? Math.min : Math.max)(...parts);
    };
    const counts = { accepted: 0, overclaimed: 0, "intent-refused": 0 };
    const property = fc.property(
      fc.array(node, { minLength: 1, maxLength: 3 }),
      fc.nat(4),
      fc.nat(4),
      (nodes, ...gains) => {
        const claims = nodes.flatMap(leaves);
        fc.pre(claims.length <= 10);
        const holds = (counted) => nodes.every((n) => truth(n, gains, counted) === 1);
        const fits = (some) =>
          gains.every(
            (gain, at) => some.reduce((sum, c) => sum + (c.at === at && c.amount <= gain ? c.amount : 0), 0) <= gain,
          );
        const subsets = Array.from({ length: 1 << claims.length }, (_, bits) =>
          claims.filter((_, i) => bits & (1 << i)),
        );
        const { code } = run(nodes.map(treeOf), [adjust("/a", gains[0]), adjust("/b", gains[1])]);
        counts[code]++;
        expect(code === "intent-refused").toBe(!holds(() => true));
        if (code === "accepted")
          expect(subsets.some((some) => fits(some) && holds((c) => some.includes(c)))).toBe(true);
        if (code === "overclaimed") expect(fits(claims)).toBe(false);
      },
    );
    fc.assert(property, { seed: 18, numRuns: 1000 });
    expect(Math.min(...Object.values(counts))).toBeGreaterThan(5);
  });
});

describe("a thief gains nothing", () => {
  const wallet = std.requireEd25519Signature(key(1).publicKey);
  const opening = (predicates: Tree) => [adjust("/new", 5, { orCreate: { state: 0, predicates } })];

  test("by creating the payee, before the payment or with it", () => {
    const pinned = std.receives(proposal("/new"), 5, encodeTree(wallet));
    expect(run([gets("/new", 5)], opening(all())).message).toMatch(/the account is created/);
    expect(run([gets("/new", 5)], [create("/new", 5, all())]).code).toBe("intent-refused");
    expect(run([pinned], opening(all())).message).toMatch(/another guard/);
    expect(run([pinned], opening(wallet), { "/new": holding(0) }).message).toMatch(/another guard/);
    expect(run([pinned], opening(wallet)).code).toBe("accepted");
  });

  test("by deleting the payee, replacing its guard, or leaving it out, even under a not", () => {
    expect(run([gets("/a", 0)], [remove("/a")]).code).toBe("intent-refused");
    for (const proposals of [[replacePredicates("/a", all())], [adjust("/b", 5)]]) {
      for (const tree of [gets("/a", 0), not(five)]) expect(run([tree], proposals).message).toMatch(/receives failed/);
    }
  });

  test("by a negative claim, or one on what is no balance", () => {
    for (const bad of [
      gets("/a", -5),
      std.receives(proposal("/a"), 1.5),
      std.receives(account("/a"), 0),
      std.receives(5, 5),
      gets("/m", 0),
    ]) {
      expect(run([bad, five, five], [adjust("/a", 5), adjust("/m", 1, { path: ["x"] })]).message).toMatch(
        /receives failed/,
      );
    }
  });

  test("from what the payee spends in the same transaction", () => {
    const spends = all(std.losesAtMost(proposal("/a"), 5), gets("/b", 5));
    expect(run([five, spends], [adjust("/a", 5), adjust("/a", -5), adjust("/b", 5)]).code).toBe("intent-refused");
  });

  test("by meeting an exclusive payment and an ancestor's claim with one payment", () => {
    const shop = { "/a": holding(0, gets("/a/till", 5)), "/a/till": holding(0) };
    const sale = all(std.gainsAtLeast(proposal("/a/till"), 5), std.exclusive(proposal("/a/till")));
    expect(run([sale], [adjust("/a/till", 5)], shop)).toMatchObject({
      code: "overclaimed",
      message: expect.stringContaining("for itself"),
    });
    expect(run([sale], [adjust("/a/till", 5)], { ...shop, "/a": holding(0, gets("/a/till", 0)) }).code).toBe(
      "accepted",
    );
  });

  test("by keeping one unit of 300 payments in one transaction", () => {
    const payers = Array.from({ length: 300 }, (_, i) => ({ address: `/usd/p${i}`, owner: key(1 + (i % 4)) }));
    const state = secondWorld({
      "/usd": holding(null, std.sumConserved("/usd")),
      "/usd/shop": holding(0, std.gainsAtLeast(proposal("/usd/shop"), 0)),
      "/usd/solver": holding(0),
      ...Object.fromEntries(
        payers.map(({ address, owner }) => [address, holding(9, std.requireEd25519Signature(owner.publicKey))]),
      ),
    });
    const intents = payers.map(({ address, owner }) =>
      sign(
        expecting(all(std.losesAtMost(proposal(address), 3), gets("/usd/shop", 3)), { authorizes: [address] }),
        owner,
      ),
    );
    const payments = payers.flatMap(({ address }) => [adjust(address, -3), adjust("/usd/shop", 3)]);
    const judge = (...kept: Proposal[]) =>
      validator.validate(transaction({ intents, proposals: [...payments, ...kept], gasLimit: 2e8 }), state, block);
    expect(decode(judge().diff.at(-1).account.state)).toBe(900);
    expect(judge(adjust("/usd/shop", -1), adjust("/usd/solver", 1)).code).toBe("overclaimed");
  });
});

describe("a chain that demands a fee", () => {
  const chain = new TestChain({
    protocol: 2,
    guard: any(std.paysFee(proposal("/usd/fees"), 2, 10), std.requireSignature(key(1).publicKey)),
    accounts: {
      "/usd": { state: null, predicates: std.sumConserved("/usd") },
      "/usd/fees": {
        state: 0,
        predicates: any(std.gainsAtLeast(proposal("/usd/fees"), 0), std.requireSignature(key(1).publicKey)),
      },
      "/usd/ann": { state: 1000, predicates: all() },
    },
  });
  const paying = (fee: number) => [adjust("/usd/ann", -fee), adjust("/usd/fees", fee)];

  test("takes the flat part, and the gas limit's rounded up", () => {
    const code = (fee: number, gasLimit: number) => chain.explain({ proposals: paying(fee), gasLimit }).receipt.code;
    expect([code(5, 300_000), code(5, 300_001), code(6, 300_001)]).toEqual(["accepted", "guard-refused", "accepted"]);
  });

  test("counts neither a payment to the collector as a fee, nor an intent as free", () => {
    const code = (paid: number) =>
      chain.explain({ expects: gets("/usd/fees", 7), proposals: paying(paid), gasLimit: 1e6 }).receipt.code;
    expect([code(18), code(19)]).toEqual(["overclaimed", "accepted"]);
    expect(chain.explain({ expects: all() }).receipt.code).toBe("guard-refused");
  });

  test("lets assemble find a limit that the fee covers, and the collector spend", () => {
    const { transaction: fitted, receipt } = assemble(
      { proposals: paying(4) },
      { validator, state: chain.state, block },
    );
    expect([receipt.code, fitted.gasLimit <= 200_000]).toEqual(["accepted", true]);
    chain.submit({ proposals: fitted.proposals, gasLimit: fitted.gasLimit });
    chain.submit({ signers: [key(1)], proposals: paying(-4) });
    expect(chain.get("/usd/fees")).toBe(0);
  });
});

test("a claim needs protocol 2, and a transaction", () => {
  expect(() => load(wasm)).toThrow("needs protocol 2");
  expect(load(wasm, { protocol: 2 }).call("wants", [raw(Uint8Array.of(1)), 1]).verdict).toBe("failed");
  const receipt = validator.validate(transaction({ intents: [expecting(five)] }), world(), block);
  expect(receipt.code).toBe("intent-refused");
});
