import fc from "fast-check";
import * as proviso from "proviso";
import { and, assemble, not, or, relations, sandboxed, select, variable } from "proviso/solver";
import { describe, expect, test } from "vitest";
import { relations as native } from "../../../dist/client/solver/engine/index.js";

const { account, calldata, float, genesis, intent, std, Validator } = proviso;
const validator = new Validator({ chainId: "test", workers: 0 });
const chain = { validator, state: genesis({ protocol: 2 }), block: { height: 1, time: new Date(0) } };
const intentFor = (expects) => intent({ chainId: "test", expiry: 1, expects });

const small = fc.integer({ min: -1, max: 3 });
const list = fc.array(fc.nat(2), { maxLength: 3 });
const odd = fc.constantFrom(
  ...[null, true, "", "a", "\uffff", "\u{10000}", float(1), float(-0), 0.5, Number.NaN, Uint8Array.of(1), new Date(5)],
  ...[
    2n ** 64n - 1n,
    -(2n ** 63n),
    2n ** 32n,
    2n ** 128n,
    2 ** 128,
    1n - 2n ** 256n,
    2n ** 53n + 1n,
    float(2 ** 53),
    new Set([1]),
    { a: 1 },
    [float(1)],
    [[]],
  ],
);
const value = fc.oneof(small, list, odd);

const ARITY = {
  ...{ equal: 2, notEqual: 2, lt: 2, ltEq: 2, gt: 2, gtEq: 2, between: 3, sumOf: 3, productOf: 3, maxOf: 3 },
  ...{ member: 2, length: 2, append: 3, reverse: 2, permutation: 2, allDifferent: 1 },
};

test.each(Object.entries(ARITY))("the engine's %s gives the sandbox's verdict", (name, arity) => {
  const args = (each) => fc.array(each, { minLength: arity, maxLength: arity });
  const property = fc.property(fc.oneof(args(value), args(small), args(list), args(odd)), (values) => {
    const tree = std[name](...values);
    const { trees } = validator.explain(proviso.transaction({ intents: [intentFor(tree)] }), chain.state, chain.block);
    expect(String(native.get(tree.name).check(values) ?? "failed")).toBe(trees[0].trace.verdict);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe("whatever the solver answers, the validator accepts", () => {
  const NAMES = ["x", "y", "z"];
  const operand = fc.oneof(
    { weight: 3, arbitrary: fc.record({ name: fc.constantFrom(...NAMES) }) },
    fc.record({ value }),
  );
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 3 },
      fc.record({ call: fc.constantFrom(...Object.keys(ARITY), "subset"), args: fc.tuple(operand, operand, operand) }),
      fc.record({
        join: fc.constantFrom("and", "or"),
        parts: fc.array(tie("formula"), { minLength: 1, maxLength: 3 }),
      }),
      fc.record({ join: fc.constant("not"), parts: fc.tuple(tie("formula")) }),
    ),
  }));
  const fold = (node, calls, joins, named) => {
    if (node.join) return joins[node.join](...node.parts.map((part) => fold(part, calls, joins, named)));
    const args = node.args.slice(0, ARITY[node.call] ?? 2);
    return calls(node.call)(...args.map((arg) => ("name" in arg ? named(arg.name) : arg.value)));
  };

  test("and of the values offered, it answers all that the validator accepts", () => {
    let answered = 0;
    const property = fc.property(formula, fc.tuple(small, small, list, odd), (top, offered) => {
      const terms = Object.fromEntries(NAMES.map((name) => [name, variable(name)]));
      const calls = (name) => relations[name === "equal" ? "isEq" : name] ?? sandboxed(std[name]);
      // A term among the arguments keeps a predicate on constants from answering at once, which would hide a failure.
      const symbolic =
        (name) =>
        (first, ...others) =>
          calls(name)(first?.eq ? first : variable("v", [first]), ...others);
      const query = select(terms).where(fold(top, symbolic, { and, or, not }, (name) => terms[name]));
      let answers: unknown[];
      try {
        answers = query.where(...NAMES.map((name) => relations.member(terms[name], offered))).all();
      } catch (error) {
        // A range of the wrong kind is refused, and gives no answers to compare.
        fc.pre(!/^(not )?between.* can never match/.test(error.message));
        throw error;
      }
      const tree = fold(top, (name) => std[name], { and: proviso.all, or: proviso.any, not: proviso.not }, calldata);
      const accepts = (witnesses) => {
        const intents = [proviso.withCalldata(intentFor(tree), witnesses)];
        return validator.validate(proviso.transaction({ intents }), chain.state, chain.block).accepted;
      };
      const key = (witnesses) => proviso.encode(witnesses).join();
      const every = offered.flatMap((x) => offered.flatMap((y) => offered.map((z) => ({ x, y, z }))));
      expect(new Set(answers.map(key))).toEqual(new Set(every.filter(accepts).map(key)));
      answered += answers.length;
    });
    fc.assert(property, { seed: 2, numRuns: 80 });
    expect(answered).toBeGreaterThan(500);
  });

  test("also when it makes up the value of one argument", () => {
    let answered = 0;
    const names = Object.keys(ARITY).filter((name) => name in relations && name !== "allDifferent");
    const args = fc.oneof(...[small, list, value].map((each) => fc.tuple(each, each, each)));
    const property = fc.property(fc.constantFrom(...names), args, fc.nat(2), (name, values, place) => {
      const x = variable("x");
      const withHole = (hole) => values.slice(0, ARITY[name]).with(place % ARITY[name], hole);
      const query = select(x).where(relations[name](...withHole(x)));
      let answers = [];
      try {
        answers = query.limit(5).all();
      } catch (error) {
        expect(error.code).toMatch(/incomplete|kind-mismatch/);
      }
      for (const answer of answers) {
        const witnesses = { x: Array.isArray(answer) ? answer.map((item) => item ?? null) : answer };
        const intents = [{ intent: intentFor(std[name](...withHole(calldata("x")))), witnesses }];
        expect(assemble({ intents }, chain).receipt.code).toBe("accepted");
        answered++;
      }
    });
    fc.assert(property, { seed: 3, numRuns: 1500 });
    expect(answered).toBeGreaterThan(200);
  });
});

describe("a predicate in the sandbox", () => {
  const n = variable("n", [1, 7, "seven"]);

  test("gives its answer on plain values, and a failure meets no negation", () => {
    const less = sandboxed(std.lt);
    expect([less(1, 2), less(2, 1), less("1", 2)]).toEqual([true, false, false]);
    expect([less(n, 5), not(less(n, 5))].map((condition) => select(n).where(condition).all())).toEqual([[1], [7]]);
    expect(
      select(n)
        .where(sandboxed(std.isMissing)(n.get("length")))
        .all(),
    ).toEqual([1, 7]);
  });

  test("reads a state, and embeds code", () => {
    const state = genesis({ accounts: { "/limit": { state: 5, predicates: proviso.any() } } });
    const code = state.get(std.lt(0, 0).code).state;
    const over = sandboxed((amount) => proviso.call(code, "gt", amount, account("/limit")), { state });
    expect(select(n).where(over(n)).all()).toEqual([7]);
  });

  test("that runs out of gas is an error, not an answer", () => {
    expect(() => sandboxed(std.lt, { gasLimit: 10 })(1, 2)).toThrow("needs more than its limit of 10 gas");
  });
});

test("the engine's addSeconds gives the sandbox's verdict", () => {
  const moment = fc.constantFrom(new Date(5), new Date(2005), new Date(2000), new proviso.Timestamp(2n ** 63n - 1n), 2);
  const property = fc.property(moment, moment, fc.constantFrom(0, 2, -2, 2n ** 64n, float(2)), (...values) => {
    const intents = [intentFor(std.addSeconds(...values))];
    const { trees } = validator.explain(proviso.transaction({ intents }), chain.state, chain.block);
    expect(String(native.get("add_seconds").check(values) ?? "failed")).toBe(trees[0].trace.verdict);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
