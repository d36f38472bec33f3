// Queries that could give a wrong or an empty answer with no word of why.
import fc from "fast-check";
import { any, float, genesis } from "proviso";
import * as solver from "proviso/solver";
import { describe, expect, test } from "vitest";

const { Accounts, compute, count, exists, max, mean, not, predicate, relations, select, variable } = solver;
const answers = (selection, ...conditions) =>
  select(selection)
    .where(...conditions)
    .all();
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });
const [a, b] = [variable("a"), variable("b")];

test("a whole float reaches a callback as a number, at any depth, and stays a float in an answer", () => {
  const state = { value: float(180), deep: [new Set([float(1)]), new Map([[1, { n: float(2) }]])] };
  const accounts = { "/e": { state: null, predicates: any() }, "/e/1": { state, predicates: any() } };
  const e = new Accounts(genesis({ accounts })).group("/e").variable("e");
  const value = e.state.get("value");
  const total = ({ state: { deep }, predicates }) => [...deep[0]][0] + deep[1].get(1).n + predicates.trees.length;
  const terms = [value.map((x) => x * 2), compute([value, [value]], (x, [y]) => x + y), e.map(total), value];
  expect(answers(terms, predicate((x) => x.value === 180)(e.state))).toEqual([[360, 360, 3, float(180)]]);
});

describe("a query as an operand", () => {
  const ages = [20, 30, 70];
  const age = variable("age", ages);
  const oldest = select(max(age));

  test("stands for its one answer, or for a list where a list is taken", () => {
    const conditions = [age.eq(oldest), age.lt(select(mean(age))), age.ne(oldest), not(age.matches(oldest))];
    expect(conditions.map((each) => answers(age, each))).toEqual([[70], [20, 30], [20, 30], [20, 30]]);
    expect(answers(compute([age, oldest], (x, most) => most - x))).toEqual([50, 40, 0]);
    const young = select(age).where(age.lt(50));
    expect([answers(age, age.in(young)), answers(a, relations.member(a, young))]).toEqual([ages.slice(0, 2), [20, 30]]);
    expect(answers(age, age.gt(young.where(false)))).toEqual([]);
    expect(() => answers(age, age.eq(young))).toThrow(failure("answer-count", /more than one answer/));
  });

  test("serves groups too, and is run again each time", () => {
    const items = [1, 1, 1, 2];
    const n = variable("n", items);
    const key = n.map(Number);
    const query = select([key, count(n), select(max(n))])
      .groupBy(key)
      .having(count(n).gt(select(max(n))));
    expect(query.all()).toEqual([[1, 3, 2]]);
    items.push(3);
    expect(query.all()).toEqual([]);
  });
});

describe("kinds that can never match", () => {
  const row = variable("row", [
    { day: new Date(0), n: 1, f: float(180), half: 0.5 },
    { day: null, n: "one", f: 0.5 },
    {},
  ]);
  const [day, n, f] = ["day", "n", "f"].map((key) => row.get(key));

  test.each([
    [day.gte("2020-06-01"), /a timestamp .* with text .* write a time as a Date/],
    [day.eq("2020-06-01"), /a timestamp .* with text/],
    [not(day.ne(5)), /a timestamp .* with an integer/],
    [day.in(["2020-06-01"]), /a timestamp .* with text/],
    [day.startsWith("19"), /a timestamp .* with text/],
    [day.eq(n), /a timestamp/],
    [relations.between(day, new Date(0), "2021"), /with text/],
    [row.matches({ day: 0 }), /with an integer/],
    [day.map((each) => each).lt("2020"), /a timestamp .* with text/],
    [f.eq(180), /a float .* with an integer .* float\(n\)/],
  ])("are an error that names both: %#", (condition, message) => {
    expect(() => answers(row, condition)).toThrow(failure("kind-mismatch", message));
  });

  test("but a row of another kind only fails, whichever rows are left", () => {
    expect(answers(n, n.gt(0))).toEqual([1]);
    expect(answers(n, n.eq("one"), n.gt(0))).toEqual([]);
    expect(answers(n, row.get("half").eq(2))).toEqual([]);
    const late = variable("late", [...Array(3000).fill("x"), 7]);
    expect(answers(late, late.eq(7))).toEqual([7]);
  });
});

test("a variable is filtered by class", () => {
  class Part {}
  class Wheel extends Part {}
  const parts = [new Part(), new Wheel(), null, "spare", new Date(0)];
  const part = variable("part", parts);
  const matching = (kind) => answers(part, part.matches(kind)).map((each) => parts.indexOf(each));
  expect([Part, Wheel, String, Date].map(matching)).toEqual([[0, 1], [1], [3], [4]]);
  const cart = variable("cart", [{ parts, front: parts[1] }, { front: parts[0] }]);
  expect(
    select(cart)
      .where(cart.matches({ front: Wheel }))
      .count(),
  ).toBe(1);
  for (const domain of [parts, parts.values(), cart.get("parts")]) {
    expect(select(variable("wheel", domain, Wheel)).one()).toBe(parts[1]);
  }
});

test("a made-up value that is refused is an error, and not an empty answer", () => {
  const zero = relations.productOf(0, a, 0);
  expect(answers(a, zero)).toEqual([0]);
  expect(answers(a, zero, a.gt(3), a.lt(6))).toEqual([4, 5]);
  expect(() => answers(a, zero, a.gt(3))).toThrow(failure("incomplete", /endless values of a, and only 0 was tried/));
  expect(() => answers(b, b.eq(1), not(exists(a, zero, a.gt(3))))).toThrow(failure("incomplete", /only 0/));
});

test("a list may have an open end", () => {
  const [[back, whole]] = answers([a, b], relations.append([1, 2, 3], a, b));
  expect([typeof back[0], whole]).toEqual(["symbol", [1, 2, 3, ...back]]);
  const holding = select(b).where(relations.append([1], a, b), relations.member(9, b));
  expect(holding.first()).toEqual([1, 9]);
  expect(() => holding.all()).toThrow(failure("incomplete", /shortest list/));
});

test("seconds are added to a timestamp, in any direction", () => {
  const [start, due] = [new Date(500), new Date(60_500)];
  const ways = [
    [a, start, 60],
    [due, a, 60],
    [due, start, a],
    [due, new Date(0), a],
  ];
  expect(ways.map((args) => answers(a, relations.addSeconds(...args)))).toEqual([[due], [start], [60], []]);
});

describe("SEND + MORE = MONEY takes few steps in any order", () => {
  const letters = [..."sendmory"].map((name) => variable(name));
  const [s, e, n, d, m, o, r, y] = letters;
  const digits = [
    ...letters.map((each) => relations.between(each, 0, 9)),
    relations.allDifferent(letters),
    s.gt(0),
    m.gt(0),
  ];
  const carries = [1, 2, 3].map((i) => variable(`c${i}`));
  const [c1, c2, c3] = carries;
  const column = (...terms) => compute(terms, (p, q, carry, digit, out) => p + q + carry - digit - 10 * out).eq(0);
  const columns = [column(d, e, 0, y, c1), column(n, r, c1, e, c2), column(e, o, c2, n, c3), column(s, m, c3, o, m)];
  const sums = [];
  const word = (...places) =>
    places.reduce((high, digit) => {
      const [tens, value] = [variable("tens"), variable("value")];
      sums.push(relations.productOf(tens, high, 10), relations.sumOf(value, tens, digit));
      return value;
    });
  const equation = relations.sumOf(word(m, o, n, e, y), word(s, e, n, d), word(m, o, r, e));

  test.each([
    ["by columns", [...digits, ...columns, ...carries.map((each) => relations.between(each, 0, 1))]],
    ["as one equation", [...digits, ...sums, equation]],
    [
      "from lists of digits",
      [...letters.map((each) => relations.member(each, [...Array(10).keys()])), ...digits.slice(8), ...sums, equation],
    ],
  ])("%s", (_, conditions) => {
    const property = fc.property(fc.shuffledSubarray(conditions, { minLength: conditions.length }), (order) => {
      const query = select(letters)
        .where(...order)
        .with({ steps: 30_000 });
      expect(query.all()).toEqual([[9, 5, 6, 7, 1, 0, 8, 2]]);
    });
    fc.assert(property, { seed: 1, numRuns: 3 });
  });
});
