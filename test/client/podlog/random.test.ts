// Seeded random programs against brute force. SOLVER_SEED and SOLVER_RUNS make a longer search.
import fc from "fast-check";
import { encode } from "proviso";
import { compile } from "proviso/podlog";
import { not, or, relations, select, solve, variable } from "proviso/solver";
import { expect, test } from "vitest";
import { block, hex, verdict } from "./world.js";

const settings = { seed: Number(process.env.SOLVER_SEED ?? 1), numRuns: Number(process.env.SOLVER_RUNS ?? 24) };
const spelled = (values) => values.map((value) => hex(encode(value))).sort();
const withOrders = (items) =>
  items.chain((list) =>
    fc.array(fc.shuffledSubarray(list, { minLength: list.length }), { minLength: 2, maxLength: 2 }),
  );

/** The answers, each once a validator has accepted it, and whether the search says that it left nothing out. */
function solved(text) {
  const solutions = solve(text, { block, containerOrder: "new-last" });
  const answers = Array.from(solutions.answers, ({ values, calldata }) => {
    expect(verdict(solutions.tree, calldata)).toBe("true");
    return values;
  });
  return { answers, complete: solutions.complete };
}

test("integers that only bounds give are all found, by Podlog and by a query, in any order", () => {
  const NAMES = ["x", "y", "z"];
  const RANGE = [-2, -1, 0, 1, 2, 3];
  const MEANINGS = {
    Lt: [(a, b) => a < b, (a, b) => a.lt(b)],
    GtEq: [(a, b) => a >= b, (a, b) => not(a.lt(b))],
    NotEqual: [(a, b) => a !== b, (a, b) => a.ne(b)],
    Equal: [(a, b) => a === b, (a, b) => a.eq(b)],
    Sum: [(a, b, c) => a + b === c, (a, b, c) => relations.sumOf(c, a, b)],
    Product: [(a, b, c) => a * b === c, (a, b, c) => relations.productOf(c, a, b)],
    Max: [(a, b, c) => Math.max(a, b) === c, (a, b, c) => relations.maxOf(c, a, b)],
    near: [(a, b) => a + 1 === b || a === b, (a, b) => or(relations.sumOf(b, a, 1), a.eq(b))],
    odd: [(a) => [-1, 1, 3].includes(a), (a) => relations.member(a, [-1, 1, 3])],
    between: [(a, b, c) => b <= a && a <= c, relations.between],
  };
  const operand = fc.constantFrom(...NAMES, ...NAMES, ...NAMES, -4, -1, 0, 0, 2, 3, 6);
  const statement = fc
    .tuple(fc.constantFrom(...Object.keys(MEANINGS)), fc.constantFrom(...NAMES), operand, operand)
    .map(([name, ...args]) => [name, args.slice(0, MEANINGS[name][0].length)]);
  const limits = NAMES.flatMap((name) => [
    ["GtEq", [name, -2]],
    ["Lt", [name, 4]],
  ]);
  const programs = fc.array(statement, { minLength: 2, maxLength: 4 }).map((list) => [...list, ...limits]);
  const every = RANGE.flatMap((x) => RANGE.flatMap((y) => RANGE.map((z) => ({ x, y, z }))));
  let answered = 0;
  const property = fc.property(withOrders(programs), (orders) => {
    const apply = ([name, args], side, values) => MEANINGS[name][side](...args.map((arg) => values[arg] ?? arg));
    const expected = spelled(every.filter((values) => orders[0].every((each) => apply(each, 0, values))));
    for (const order of orders) {
      const request = order.map(([name, args]) => `${name}(${args})`).join(" ");
      const { answers, complete } = solved(
        `near(a, b) = OR(Sum(a, 1, b) Equal(a, b)) odd(a) = AND(SetContains(#[-1, 1, 3], a)) REQUEST(${request})`,
      );
      expect([spelled(answers), complete]).toEqual([expected, true]);
      const terms = Object.fromEntries(NAMES.map((name) => [name, variable(name)]));
      expect(
        spelled(
          select(terms)
            .where(...order.map((each) => apply(each, 1, terms)))
            .all(),
        ),
      ).toEqual(expected);
    }
    answered += expected.length;
  });
  fc.assert(property, settings);
  expect(answered).toBeGreaterThan(100);
});

test("with no domains at all, a search that calls itself complete and finds nothing has nothing to find", () => {
  const DOMAIN = [0, 1, 2, "k", [], {}, [1], [1, 2], new Set([1]), { k: 1 }, { k: 2 }, { k: 1, j: 2 }];
  const of = (...texts) => fc.constantFrom("x", "y", ...texts);
  const number = of("0", "1", "2", "x.k", "y.k", "x.j");
  const key = of('"k"', '"k"', '"j"', "0");
  const list = of("x", "[]", "[1]", "[1, 2]");
  const container = of("x", "y", "{}", "#[1]", "[1]", '{"k": 1}', '{"k": 2}', '{"k": 1, "j": 2}');
  const call = (names, ...args) =>
    fc.tuple(fc.constantFrom(...names.split(" ")), ...args).map(([name, ...given]) => `${name}(${given})`);
  const statement = fc.oneof(
    call("Sum Product Max between", number, number, number),
    call("Lt Equal NotEqual", number, number),
    call("Equal NotEqual", container, container),
    call("DictUpdate DictInsert", container, key, number, container),
    call("DictDelete SetInsert", container, key, container),
    call("Contains", container, key, number),
    call("length NotContains SetContains", container, number),
    call("append", list, list, list),
    call("member", number, list),
  );
  const seen = new Set();
  const property = fc.property(withOrders(fc.array(statement, { minLength: 2, maxLength: 3 })), (orders) => {
    const texts = orders.map((order) => `REQUEST(${order.join(" ")})`);
    const results = texts.map(solved);
    seen.add(`${results[0].complete} ${results[0].answers.length > 0}`);
    if (!results.some(({ answers, complete }) => complete && answers.length === 0)) return;
    expect(results.map(({ answers }) => answers)).toEqual([[], []]);
    const { tree, witnesses } = compile(texts[0], { containerOrder: "new-last" });
    const values = (name) => (witnesses.includes(name) ? DOMAIN : [0]);
    const every = values("x").flatMap((x) => values("y").map((y) => ({ x, y })));
    expect(every.filter((each) => verdict(tree, each) === "true")).toEqual([]);
  });
  fc.assert(property, { ...settings, numRuns: settings.numRuns });
  expect([...seen]).toEqual(expect.arrayContaining(["true false", "false false"]));
});
