import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  and,
  Definition,
  exists,
  facts,
  holds,
  nameOf,
  or,
  relations,
  search,
  use,
  Variable,
} from "../../../dist/client/solver/engine/index.js";

const [x, y, z, n, m] = ["x", "y", "z", "n", "m"].map((name) => new Variable(name));
const is = (name, ...args) => holds(relations.get(name), ...args);
const all = (goal, variables, options = {}) =>
  [...search(goal, { distinct: variables, ...options }).answers].map((answer) => variables.map((v) => answer.value(v)));
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

function reachability(edges, shape) {
  const edge = facts("edge", edges);
  const reach = new Definition("reach", [x, y]);
  const steps = {
    left: [use(reach, x, z), holds(edge, z, y)],
    right: [holds(edge, x, z), use(reach, z, y)],
    double: [use(reach, x, z), use(reach, z, y)],
  }[shape];
  reach.body = or([and(steps), holds(edge, x, y)]);
  return reach;
}

/** The length of the shortest walk of at least one edge between each pair. */
function distances(edges) {
  const found = new Map(edges.map((edge) => [JSON.stringify(edge), 1]));
  for (const [key, length] of found) {
    const [a, b] = JSON.parse(key);
    for (const [c, d] of edges) {
      if (b === c && !found.has(JSON.stringify([a, d]))) found.set(JSON.stringify([a, d]), length + 1);
    }
  }
  return found;
}

const graphs = fc.array(fc.tuple(fc.nat(6), fc.nat(6)), { maxLength: 14 });

describe("recursion", () => {
  test.each(["left", "right", "double"])("%s recursion gives the transitive closure of any graph", (shape) => {
    const property = fc.property(graphs, (edges) => {
      const reach = reachability(edges, shape);
      const closure = [...distances(edges).keys()].sort();
      expect(sorted(all(use(reach, x, y), [x, y]))).toEqual(closure);
      const fromZero = all(use(reach, 0, y), [y]).map(([to]) => [0, to]);
      expect(sorted(fromZero)).toEqual(closure.filter((pair) => pair.startsWith("[0")));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test.each(["left", "right"])("a depth limit on %s recursion keeps exactly the short derivations", (shape) => {
    const property = fc.property(graphs, fc.nat(4), (edges, depth) => {
      const near = [...distances(edges)].filter(([, length]) => length <= depth).map(([pair]) => pair);
      const goal = and([is("between", x, 0, 6), use(reachability(edges, shape), x, y)]);
      expect(sorted(all(goal, [x, y], { depth }))).toEqual(near.sort());
    });
    fc.assert(property, { seed: 2, numRuns: 100 });
  });

  test.each(["left", "right"])("%s recursion follows a chain of 5,000 without the native stack", (shape) => {
    const chain = Array.from({ length: 5000 }, (_, i) => [i, i + 1]);
    expect(all(use(reachability(chain, shape), 0, 5000), [])).toEqual([[]]);
  });

  test("a derivation gives each branch, private value and depth", () => {
    const reach = reachability(
      [
        ["a", "b"],
        ["b", "c"],
        ["c", "a"],
      ],
      "left",
    );
    const further = reach.body.goals[0].goals[0];
    const request = use(reach, "a", "a");
    const [answer] = search(request).answers;
    const steps = [];
    for (let at = answer.of(request); at; at = at.of(further))
      steps.push([at.depth, at.branch(reach.body), at.value(z)]);
    expect(steps).toEqual([
      [1, 0, "c"],
      [2, 0, "b"],
      [3, 1, undefined],
    ]);
  });

  const naturals = new Definition("natural", [n]);
  naturals.body = or([is("equal", n, 0), and([use(naturals, m), is("sum_of", n, m, 1)])]);

  test("endless answers are lazy, and end at the depth limit or the budget", () => {
    const [a, b, c] = search(use(naturals, x)).answers;
    expect([a, b, c].map((answer) => answer.value(x))).toEqual([0, 1, 2]);
    const limited = search(use(naturals, -1), { depth: 20 });
    expect([...limited.answers]).toEqual([]);
    expect(limited.report.tooDeep).toBe(true);
    expect(() => all(use(naturals, -1), [], { steps: 1000 })).toThrow(/budget of 1000 steps, at \w+; .* steps option/);
  });

  test("a goal inside recursion waits for a value that only its caller finds", () => {
    const below = new Definition("below", [x, y]);
    const inner = use(below, z, y);
    below.body = or([and([is("equal", x, 1), is("lt", 3, y)]), and([inner, is("member", [z, x], [[1, 2]])])]);
    const request = use(below, x, y);
    const answers = [...search(and([request, is("product_of", y, x, 2)])).answers];
    expect(answers.map((answer) => [answer.value(x), answer.value(y)])).toEqual([[2, 4]]);
    expect(answers[0].of(request).of(inner).value(y)).toBe(4);
  });

  test("negation sees complete tables, and is refused inside its own recursion", () => {
    const reach = reachability(
      [
        [0, 1],
        [1, 0],
      ],
      "left",
    );
    expect(all(and([exists([], use(reach, 0, y), true), is("between", y, 0, 3)]), [y])).toEqual([[2], [3]]);
    const liar = new Definition("liar", []);
    liar.body = exists([], use(liar), true);
    expect(() => all(use(liar), [])).toThrow("liar depends on itself through not");
  });
});

describe("order", () => {
  test("every order of the statements gives the same answers", () => {
    const less = new Definition("less", [x, y]);
    less.body = and([is("lt", x, z), is("equal", z, y)]);
    const goals = [
      use(less, x, y),
      is("sum_of", 10, x, y),
      is("between", x, 0, 9),
      or([is("product_of", z, x, y), is("equal", z, "none")]),
      is("member", z, [9, 21, 25]),
    ];
    const property = fc.property(fc.shuffledSubarray(goals, { minLength: goals.length }), (shuffled) => {
      expect(sorted(all(and(shuffled), [x, y, z]))).toEqual(["[1,9,9]", "[3,7,21]"]);
    });
    fc.assert(property, { seed: 3, numRuns: 40 });
  });

  test("private variables are fresh for each use", () => {
    const even = new Definition("even", [x]);
    even.body = is("sum_of", x, z, z);
    const [first, second] = [use(even, 4), use(even, 10)];
    const [answer] = search(and([first, second])).answers;
    expect([answer.of(first).value(z), answer.of(second).value(z)]).toEqual([2, 5]);
  });

  test("settled alternatives are not multiplied", () => {
    const either = Array.from({ length: 40 }, () => or([is("lt", 1, 2), is("lt", 2, 3)]));
    expect(all(and([...either, is("lt", 2, 1)]), [], { steps: 1000 })).toEqual([]);
  });
});

describe("with no answer", () => {
  test("a goal that can never run is named with the variable that it lacks", () => {
    const { answers, report } = search(and([is("member", x, y), is("equal", z, 1)]));
    expect([...answers]).toEqual([]);
    expect(report.stuck.map(({ goal, lacks }) => [nameOf(goal), lacks])).toEqual([["member", [y]]]);
  });

  test("the goal that came closest is named with its values", () => {
    const { answers, report } = search(and([is("gt", y, 100), is("member", x, ["a", 4]), is("sum_of", y, x, 1)]));
    expect([...answers]).toEqual([]);
    expect([nameOf(report.closest.goal), report.closest.args]).toEqual(["gt", [5, 100]]);
  });
});
