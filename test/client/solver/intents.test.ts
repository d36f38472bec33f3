import fc from "fast-check";
import {
  account,
  all,
  any,
  call,
  calldata,
  field,
  genesis,
  intent,
  not,
  proposal,
  replaceState,
  std,
  Validator,
} from "proviso";
import { assemble, pattern } from "proviso/solver";
import { describe, expect, test } from "vitest";
import { data, HOST_IMPORTS, predicateModule, times } from "../../wat.js";

describe("patterns", () => {
  const swap = pattern({ from: "proposal", give: "integer", to: "proposal", want: "integer" }, ($) =>
    all(std.losesAtMost($.from, $.give), std.gainsAtLeast($.to, $.want), std.exclusive($.to)),
  );
  const parts = (exclusive = "/b") => [
    std.losesAtMost(proposal("/a"), 5),
    std.gainsAtLeast(proposal("/b"), 2n ** 63n),
    std.exclusive(proposal(exclusive)),
  ];
  const captured = { from: "/a", give: 5n, to: "/b", want: 2n ** 63n };

  test("children match in any order", () => {
    const property = fc.property(fc.shuffledSubarray(parts(), { minLength: 3 }), (trees) => {
      expect(swap.match(intent({ chainId: "test", expiry: 1, expects: all(...trees) }))).toEqual(captured);
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test("a further child, another junction, or a capture with two values does not match", () => {
    for (const tree of [all(...parts(), std.constant(false)), any(...parts()), all(...parts("/c"))]) {
      expect(swap.match(tree)).toBeUndefined();
    }
  });

  test("every param counts, also after an exact one, and so do the code and the kind of value", () => {
    const range = pattern({ low: "integer" }, ($) => std.between(7, $.low, 9));
    expect(range.match(std.between(7, 1, 9))).toEqual({ low: 1n });
    const others = [
      std.between(7, 1, 8),
      std.between(7, "1", 9),
      std.between(7, 1.5, 9),
      std.between(7, account("/a"), 9),
    ];
    for (const tree of [...others, { ...std.between(7, 1, 9), code: "/mine" }])
      expect(range.match(tree)).toBeUndefined();
  });

  test("search finds subtrees", () => {
    const tree = any(std.constant(false), all(...parts()), not(all(...parts())));
    expect(swap.match(tree)).toBeUndefined();
    expect([...swap.search(tree)]).toEqual([captured, captured]);
  });

  test("a first choice that fails later is taken back", () => {
    const chain = pattern({ a: "value", b: "value", c: "value" }, ($) => all(std.lt($.a, $.b), std.lt($.b, $.c)));
    expect(chain.match(all(std.lt([2], null), std.lt(1, [2])))).toEqual({ a: 1, b: [2], c: null });
  });

  test("fields, params, subtrees and the rest are captured", () => {
    const kinds = { owner: "account", key: "string", witness: "calldata", limit: "param", other: "tree", rest: "rest" };
    const mixed = pattern(kinds, ($) =>
      all($.rest, not($.other), std.between(field($.owner, $.key), $.witness, $.limit)),
    );
    const [yes, no] = [std.constant(true), std.constant(false)];
    const tree = all(yes, std.between(field(account("/a"), "age"), calldata("w"), account("/b")), not(no));
    expect(mixed.match(tree)).toEqual({
      owner: "/a",
      key: "age",
      witness: "w",
      limit: account("/b"),
      other: no,
      rest: [yes],
    });
  });

  test("a tree with too many ways to match ends with an error", () => {
    const late = pattern({ a: "tree", b: "tree", c: "tree", rest: "rest" }, ($) => all($.a, $.b, $.c, any(), $.rest));
    expect(() => late.match(all(...Array(500).fill(all())))).toThrow("over 1000000 steps");
  });

  test("a faulty pattern is refused", () => {
    expect(() => pattern({ a: "integer" }, () => all())).toThrow("does not use its capture a");
    expect(() => pattern({ a: "int" }, () => all())).toThrow('has the kind "int"; the kinds are integer,');
    expect(() => pattern({ a: "rest" }, ($) => not($.a))).toThrow("directly inside all or any");
  });
});

describe("assemble", () => {
  const validator = new Validator({ chainId: "test", workers: 0 });
  const block = { height: 1, time: new Date(0) };
  const accounts = { "/note": { state: 0, predicates: all() } };
  const chain = { validator, state: genesis({ accounts }), block };
  const riddle = intent({ chainId: "test", expiry: 5, expects: std.productOf(proposal("/note"), calldata("root"), 7) });
  const parts = (root) => ({
    intents: [{ intent: riddle, witnesses: { root } }],
    proposals: [replaceState("/note", 42)],
  });

  test("the limit is the estimate and its margin", () => {
    const { transaction, receipt } = assemble(parts(6), chain);
    expect(receipt).toEqual(validator.validate(transaction, chain.state, block));
    expect(receipt.accepted).toBe(true);
    expect(transaction.gasLimit / receipt.gasUsed).toBeCloseTo(1.1, 2);
    const tight = assemble(parts(6), { ...chain, margin: 0 });
    expect(tight.receipt.accepted).toBe(true);
    expect(tight.transaction.gasLimit / tight.receipt.gasUsed).toBeCloseTo(1, 2);
  });

  test("a guard that caps the limit, as a fee does, gets the least that is enough", () => {
    const under = (most) => {
      // The view ends with the limit, here as four big-endian bytes.
      const byte = (i) =>
        `(i32.shl (i32.load8_u (i32.sub (local.get $length) (i32.const ${i + 1}))) (i32.const ${8 * i}))`;
      const body = `(call $transaction (i32.const 0))
        (local.set $length (i32.add (i32.load (i32.const 0)) (i32.load (i32.const 4))))
        ${times(4, byte)} ${times(3, "i32.or")} (i32.load (i32.const 8)) i32.le_u`;
      const fields = `${HOST_IMPORTS} ${data(8, new Uint8Array(Uint32Array.of(most).buffer))}`;
      const guard = call(predicateModule(body, { fields }), "p");
      const state = genesis({ guard, accounts: { "/note": { state: 0, predicates: std.constant(true) } } });
      return assemble(parts(6), { ...chain, state });
    };
    const roomy = under(2 * under(2 ** 31).receipt.gasUsed);
    const { gasUsed } = roomy.receipt;
    expect(roomy.transaction.gasLimit / gasUsed).toBeCloseTo(1.1, 2);
    expect(under(gasUsed).receipt).toMatchObject({ code: "accepted", gasUsed });
    expect(under(gasUsed - 1000).receipt.code).toBe("guard-refused");
  });

  test("a refusal comes back with its reason", () => {
    expect(assemble(parts(5), chain).receipt).toMatchObject({
      code: "intent-refused",
      message: expect.stringContaining("product_of"),
    });
    expect(() => assemble(parts(6), { ...chain, margin: -1 })).toThrow("margin must be from 0 up");
  });
});
