import * as p from "proviso";
import { RejectedError, TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";

const { std, all, any, create, remove, replaceState, replacePredicates } = p;
const open = { state: 1, predicates: all() };
const block = { height: 1, time: new Date(0) };
const changes = (address) => [replaceState(address, 2), replacePredicates(address, all()), remove(address)];

describe("the root guard", () => {
  test("lets not even the admin touch /, /std or /spent", () => {
    const chain = new TestChain();
    const proposals = [
      ...["/", "/std", "/std/1", "/std/1/core", "/spent"].flatMap(changes),
      ...["/std/2", "/std/1/mine", "/spent/9"].map((address) => create(address, 1, all())),
    ];
    for (const proposal of proposals) {
      const { refusal } = chain.trySubmit({ signers: ["admin"], proposals: [proposal] });
      expect(refusal, proposal.address).toMatchObject({ trigger: { address: "/" }, calls: [{ verdict: "false" }] });
    }
    chain.submit({
      signers: ["admin"],
      proposals: ["/stdx", "/spent-", "/s"].map((address) => create(address, 1, all())),
    });
  });

  test("leaves creating and deleting top-level accounts to the admin, and the rest to their guards", () => {
    const chain = new TestChain();
    for (const proposal of [create("/top", 1, all()), remove("/top")]) {
      const proposals = [proposal];
      expect(() => chain.submit({ signers: ["thief"], proposals })).toThrow("only the admin");
      expect(() => chain.submit({ signers: ["admin"], authorizes: ["/other"], proposals })).toThrow(RejectedError);
      chain.submit({ signers: ["admin"], proposals });
      if (proposal.change === "delete") break;
      for (const free of [replaceState("/top", 2), create("/top/a", 1, all()), remove("/top/a")]) {
        chain.submit({ proposals: [free] });
      }
    }
    expect(chain.get("/top")).toBeUndefined();
  });

  test("with no admin, keeps the top-level accounts of genesis for ever", () => {
    const state = new p.MemoryState(p.genesis({ accounts: { "/a": open } }));
    const validator = new p.Validator({ chainId: "c", workers: 0 });
    const judge = (proposal) => validator.validate(p.transaction({ proposals: [proposal] }), state, block);
    for (const proposal of [create("/b", 1, all()), remove("/a")]) expect(judge(proposal).message).toMatch(/no admin/);
    expect(judge(create("/a/b", 1, all())).accepted).toBe(true);
  });

  test("adds the extra guard to every change", () => {
    const guard = std.uintGreaterThanBy(p.proposal("/fees"), p.account("/fees"), 5);
    const chain = new TestChain({ guard, accounts: { "/fees": open, "/a": open } });
    expect(chain.trySubmit({ proposals: [replaceState("/a", 2)] }).code).toBe("guard-refused");
    chain.submit({ proposals: [replaceState("/a", 2), replaceState("/fees", 6)] });
    expect(chain.get("/a")).toBe(2);
  });
});

test.each([
  [{ accounts: { "/a/b": open } }, "needs its parent /a"],
  [{ accounts: { "/std/2": open } }, "cannot be given"],
  [{ accounts: { "/": open } }, "cannot be given"],
  [{ accounts: { a: open } }, "not an address"],
  [{ accounts: { "/a": { state: 1 } } }, "needs a state"],
  [{ accounts: new Map() }, "must be an object"],
  [{ admin: p.keyPair() }, "public key of 32 bytes"],
  [{ adminKey: 1 }, 'no option "adminKey"'],
])("genesis refuses bad options %#", (options, message) => {
  expect(() => p.genesis(options)).toThrow(message);
});

describe("the core module", () => {
  const core = p.load(p.genesis().get("/std/1/core").state);

  test("compares without saturating or wrapping", () => {
    const edges = [0n, 1n, 3n, 5n, 2n, 2n ** 63n, 2n ** 64n - 2n, 2n ** 64n - 1n];
    for (const [a, b] of edges.flatMap((a) => edges.map((b) => [a, b]))) {
      const expected = {
        equal: a === b,
        greater_than: a > b,
        greater_than_equal: a >= b,
        less_than: a < b,
        less_than_equal: a <= b,
      };
      for (const [name, truth] of Object.entries(expected))
        expect(core.call(`uint_${name}`, [a, b]).verdict).toBe(`${truth}`);
      for (const by of edges) {
        expect(core.call("uint_greater_than_by", [a, b, by]).verdict).toBe(`${a - b === by}`);
        expect(core.call("uint_less_than_by", [a, b, by]).verdict).toBe(`${b - a === by}`);
      }
    }
  });

  test("constant and bytes_equal", () => {
    expect([true, false, 1].map((value) => core.call("constant", [value]).verdict)).toEqual([
      "true",
      "false",
      "failed",
    ]);
    const others = [p.raw(Uint8Array.of(0xc5, 0, 1, 7)), Uint8Array.of(7, 0), "\x07"];
    expect(others.map((b) => core.call("bytes_equal", [Uint8Array.of(7), b]).verdict)).toEqual([
      "true",
      "false",
      "failed",
    ]);
  });

  test.each([
    ["immutableState", [false, true, false]],
    ["immutablePredicates", [true, false, false]],
  ])("%s allows one kind of change, and never deletion", (name, allowed) => {
    const chain = new TestChain();
    chain.set("/p/own", 1, std[name]());
    chain.set("/p/other", 1, all());
    const accepts = (submission) => chain.explain(submission).receipt.accepted;
    expect(changes("/p/own").map((proposal) => accepts({ proposals: [proposal] }))).toEqual(allowed);
    const expects = std[name]("/p/other");
    expect(changes("/p/other").map((proposal) => accepts({ expects, proposals: [proposal] }))).toEqual(allowed);
    expect(accepts({ proposals: [create("/p/own/child", 1, any())] })).toBe(true);
  });

  test("a key of the wrong length fails, so that not() cannot pass it", () => {
    const expects = p.not(std.requireEd25519Signature(new Uint8Array(31)));
    expect(() => new TestChain().submit({ expects })).toThrow("expected a key of 32 bytes");
  });
});

test("a test chain is the same on every run, has a clock, and refuses a misspelt field", () => {
  const [one, two] = [new TestChain(), new TestChain()];
  const intent = one.intent({ signers: ["ann"], expects: std.uintEqual(p.height(), 5) });
  expect(two.intent({ signers: [two.key("ann")], expects: intent.expects })).toEqual(intent);
  expect(one.trySubmit({ intents: [intent] }).code).toBe("intent-refused");
  one.height = 5;
  expect([1, 2].map(() => one.trySubmit({ intents: [intent] }).code)).toEqual(["accepted", "replayed"]);
  expect(() => one.submit({ expect: any() })).toThrow('no option "expect"');
  expect(() => one.deploy("/code", Uint8Array.of(1))).toThrow(p.AdmissionError);
});
