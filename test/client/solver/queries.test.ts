import fc from "fast-check";
import { float } from "proviso";
import * as solver from "proviso/solver";
import { describe, expect, test } from "vitest";

const { and, collect, count, distances, exists, forAll, max, mean, min, not, or, predicate, select, sum, variable } =
  solver;

const drone = variable("drone", [
  { name: "Wren", kind: "scout", charge: 90, at: [0, 0] },
  { name: "Heron", kind: "cargo", charge: 15, at: [3, 4] },
  { name: "Swift", kind: "scout", charge: 70, at: [6, 0] },
  { name: "Moa", kind: "relic" },
]);
const [name, kind, charge] = ["name", "kind", "charge"].map((key) => drone.get(key));
const names = select(name);

describe("selecting", () => {
  test("comparisons and text tests", () => {
    expect(names.where(charge.gt(50)).all()).toEqual(["Wren", "Swift"]);
    expect(names.where(charge.gte(15), charge.lte(70), name.ne("Swift")).all()).toEqual(["Heron"]);
    expect(names.where(or(name.startsWith("W"), name.endsWith("n"))).all()).toEqual(["Wren", "Heron"]);
    expect(names.where(name.contains("if")).all()).toEqual(["Swift"]);
    expect(names.where(name.matches(/^[hm]/gi)).all()).toEqual(["Heron", "Moa"]);
    expect(names.where(kind.in(new Set(["cargo", "relic"]))).all()).toEqual(["Heron", "Moa"]);
  });

  test("several terms come as they were selected, once for each row", () => {
    expect(select({ name, pair: [kind, charge] }).all()[3]).toEqual({ name: "Moa", pair: ["relic", undefined] });
    expect(select(kind).count()).toBe(4);
    expect(select(kind).distinct().all()).toEqual(["scout", "cargo", "relic"]);
  });

  test("a missing or ill-typed field meets neither a comparison nor its negation", () => {
    expect(names.where(not(charge.gt(50))).all()).toEqual(["Heron"]);
    const mixed = variable("mixed", ["Wren", 2]);
    expect(
      select(mixed)
        .where(or(mixed.gt(1), not(mixed.gt(1))))
        .all(),
    ).toEqual([2]);
    expect(names.where(charge.isNil()).all()).toEqual(["Moa"]);
    expect(names.where(not(drone.get("constructor").isNil())).all()).toEqual([]);
  });

  test("a query is reused and branched", () => {
    const scouts = names.where(kind.eq("scout"));
    expect([scouts.where(charge.lt(80)).all(), scouts.all(), scouts.all()].map(String)).toEqual([
      "Swift",
      "Wren,Swift",
      "Wren,Swift",
    ]);
  });

  test("an endless iterator is read lazily, and more than once", () => {
    const n = variable(
      "n",
      (function* () {
        for (let i = 0; ; i++) yield i;
      })(),
    );
    const query = select(n).where(n.gt(2)).limit(2);
    expect([query.all(), query.all()].map(String)).toEqual(["3,4", "3,4"]);
    expect(() => select(n).with({ steps: 100 }).all()).toThrow("budget of 100 steps");
  });

  test("a function is a condition on terms, and gives its answer on plain values", () => {
    const isLong = predicate((text, least) => text.length >= least);
    expect([isLong("Heron", 5), isLong("Moa", 5)]).toEqual([true, false]);
    expect(names.where(isLong(name, 5), predicate((each) => each.charge > 50)(drone)).all()).toEqual(["Swift"]);
    expect(() => names.where(predicate(async () => true)(name)).all()).toThrow("gave <Promise>, not a boolean");
  });

  test("exists and forAll", () => {
    const other = variable("other", select(drone).where(not(charge.isNil())));
    expect(names.where(exists(other, other.get("charge").gt(charge))).all()).toEqual(["Heron", "Swift"]);
    expect(names.where(forAll(other, charge.gte(other.get("charge")))).all()).toEqual(["Wren"]);
    const bestOfKind = forAll(other, other.get("kind").eq(kind), charge.gte(other.get("charge")));
    expect(names.where(bestOfKind).all()).toEqual(["Wren", "Heron", "Moa"]);
  });

  test("how many answers there must be", () => {
    const scouts = names.where(kind.eq("scout"));
    expect([scouts.first(), scouts.where(false).first(), scouts.limit(1).one()]).toEqual(["Wren", undefined, "Wren"]);
    expect([scouts.atLeast(2), scouts.atMost(2), scouts.exactly(2)].map(String)).toEqual(Array(3).fill("Wren,Swift"));
    expect(() => scouts.one()).toThrow("expected exactly 1 answer, but found more");
    expect(() => scouts.atLeast(3)).toThrow("expected at least 3 answers, but found 2");
    expect(() => scouts.atMost(0)).toThrow("expected at most 0 answers, but found more");
  });

  test("set operations chain", () => {
    const [scouts, weak] = [names.where(kind.eq("scout")), names.where(charge.lt(80))];
    expect(scouts.union(weak).all()).toEqual(["Wren", "Swift", "Heron"]);
    expect(scouts.intersection(weak).all()).toEqual(["Swift"]);
    expect(scouts.union(weak).difference(scouts.intersection(weak)).all()).toEqual(["Wren", "Heron"]);
  });

  test.each([
    [() => variable([1]), "takes its name first"],
    [() => variable("x", undefined), "must be an iterable or a term"],
    [() => select("name"), "select takes a term"],
    [() => names.where(name), "compare the term"],
    [() => names.where(() => true), "see predicate()"],
    [() => name.eq(undefined), "use isNil"],
    [() => names.orderBy("name"), "orderBy takes a term"],
    [() => names.orderBy(name, "desc"), '"ascending" or "descending"'],
    [() => names.with({ step: 1 }), 'no option "step"'],
    [() => names.limit(-1), "whole number"],
    [() => exists(name, true), "take a variable"],
    [() => names.where(count(drone).gt(1)).all(), "test it with having"],
    [() => names.groupBy(kind).all(), "drone.name differs within a group"],
    [() => select(sum(name)).all(), 'sum(drone.name) met "Wren"'],
  ])("a mistake is named: %s", (mistake, message) => {
    expect(mistake).toThrow(message);
  });
});

describe("grouping and ordering", () => {
  test("group, having and order", () => {
    const [n, average] = [count(drone), mean(charge)];
    const kinds = select({ kind, n, average }).groupBy(drone.get("kind"));
    expect(kinds.orderBy(average).all()).toEqual([
      { kind: "cargo", n: 1, average: 15 },
      { kind: "scout", n: 2, average: 80 },
      { kind: "relic", n: 1, average: undefined },
    ]);
    expect(kinds.having(n.gt(1)).one().kind).toBe("scout");
    expect(kinds.having(or(average.gt(20), n.gt(1))).count()).toBe(1);
  });

  test("with no groups, aggregates give one answer, even of no rows", () => {
    const totals = select([count(charge), sum(charge), min(charge), max(name), collect(charge)]);
    expect(totals.one()).toEqual([3, 175, 15, "Wren", [90, 15, 70]]);
    expect(totals.where(false).one()).toEqual([0, 0, undefined, undefined, []]);
  });

  test("sums are exact, and a join does not count a row twice", () => {
    const n = variable("n", [2n ** 63n, 1, 1]);
    expect(select([sum(n), count(drone)]).one()).toEqual([2n ** 63n + 2n, 4]);
    expect(select(sum(variable("n", [float(1), 0.5, 2]))).one()).toBe(3.5);
  });

  test("several keys, with what is missing last", () => {
    expect(names.orderBy(charge, "descending").all()).toEqual(["Wren", "Swift", "Heron", "Moa"]);
    expect(names.orderBy(kind, "descending").orderBy(charge).limit(3).all()).toEqual(["Swift", "Wren", "Moa"]);
    expect(names.orderBy(variable("n", [1, 2])).count()).toBe(4);
  });

  test("nearest, by each distance", () => {
    const at = drone.get("at");
    expect(names.nearest(distances.manhattan(at, [0, 0]), 9).all()).toEqual(["Wren", "Swift", "Heron"]);
    expect(names.nearest(distances.euclidean(at, [0, 0]), 9).all()).toEqual(["Wren", "Heron", "Swift"]);
    expect(names.nearest(distances.exact(at, [6, 0]), 9).all()).toEqual(["Swift"]);
    const onlyHeight = [
      [0, 0],
      [0, 1],
    ];
    expect(names.nearest(distances.mahalanobis(at, [6, 3], onlyHeight)).all()).toEqual(["Heron"]);
    expect(select(distances.kilometres([0, 0], [0, 90])).one()).toBeCloseTo((6371 * Math.PI) / 2);
  });
});

describe("nested patterns", () => {
  class Part {
    constructor(readonly label: string) {}
  }
  class Wheel extends Part {}
  const [frame, front, rear, spare] = [new Part("frame"), new Wheel("front"), new Wheel("rear"), new Wheel("spare")];
  const joint = variable("joint", [
    { parent: frame, child: front },
    { parent: front, child: frame },
  ]);
  const cart = variable("cart", [
    { id: 1, wheels: [front, rear] },
    { id: 2, wheels: [rear] },
    { id: 3, wheels: [spare] },
    { id: 4 },
  ]);
  const ids = (pattern) => select(cart.get("id")).where(cart.matches(pattern)).all();

  test("a pattern equals the explicit query, and captures inner objects", () => {
    const child = variable("child");
    const isWheel = predicate((part) => part instanceof Wheel);
    const nested = select(child).where(joint.matches({ parent: { label: "frame" }, child }), isWheel(child));
    const explicit = select(joint.get("child")).where(joint.get("parent").get("label").eq("frame"));
    expect(nested.one()).toBe(front);
    expect(explicit.one()).toBe(front);
    expect(
      select(joint)
        .where(joint.matches({ child: isWheel }))
        .count(),
    ).toBe(1);
  });

  test("any gives each parent once, and all needs every element", () => {
    expect(ids({ wheels: (wheels) => wheels.some((wheel) => wheel.in([front, rear])) })).toEqual([1, 2]);
    expect(ids({ wheels: (wheels) => wheels.every({ label: "rear" }) })).toEqual([2]);
    expect(ids({ wheels: (wheels) => not(wheels.some(rear)) })).toEqual([3]);
  });

  test("an element is selected", () => {
    const found = variable("found");
    expect(
      select(found)
        .where(cart.get("wheels").some(found), found.in([front, rear]))
        .all(),
    ).toEqual([front, rear]);
    const wheel = variable("wheel", cart.get("wheels"));
    expect(select(wheel.get("label")).all()).toEqual(["front", "rear", "rear", "spare"]);
  });
});

describe("joins", () => {
  test("any condition gives the rows that nested loops give", () => {
    const rows = fc.array(fc.record({ k: fc.nat(3), v: fc.nat(3) }, { requiredKeys: ["k"] }), { maxLength: 6 });
    const side = fc.oneof(fc.nat(3), fc.tuple(fc.nat(1), fc.constantFrom("k", "v")));
    const { formula } = fc.letrec((tie) => ({
      formula: fc.oneof(
        { maxDepth: 3 },
        fc.tuple(fc.constantFrom("eq", "lt"), fc.tuple(fc.nat(1), fc.constantFrom("k", "v")), side),
        fc.tuple(fc.constantFrom("and", "or"), tie("formula"), tie("formula")),
        fc.tuple(fc.constantFrom("not", "exists", "forAll"), tie("formula")),
      ),
    }));
    const property = fc.property(rows, rows, formula, (left, right, top) => {
      const terms = [variable("a", left), variable("b", right)];
      const term = (at) => (Array.isArray(at) ? terms[at[0]].get(at[1]) : at);
      const build = ([op, x, y]) => {
        if (op === "eq" || op === "lt") return term(x)[op](term(y));
        if (op === "and" || op === "or") return { and, or }[op](build(x), build(y));
        return op === "not" ? not(build(x)) : { exists, forAll }[op](terms[1], build(x));
      };
      // Kleene's logic, with 0.5 for failed.
      const truth = ([op, x, y], pair) => {
        if (op === "not") return 1 - truth(x, pair);
        if (op === "and" || op === "or") return Math[op === "and" ? "min" : "max"](truth(x, pair), truth(y, pair));
        if (op === "exists" || op === "forAll") {
          return Number(right[op === "exists" ? "some" : "every"]((b) => truth(x, [pair[0], b]) === 1));
        }
        const [p, q] = [x, y].map((at) => (Array.isArray(at) ? pair[at[0]][at[1]] : at));
        return p === undefined || q === undefined ? 0.5 : Number(op === "eq" ? p === q : p < q);
      };
      const expected = left.flatMap((a) => right.map((b) => [a, b])).filter((pair) => truth(top, pair) === 1);
      const text = (pairs) => pairs.map((pair) => JSON.stringify(pair)).sort();
      expect(text(select(terms).where(build(top)).all())).toEqual(text(expected));
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });

  test("alternatives that only check are not multiplied before a scan", () => {
    const n = variable("n", [...Array(2500).keys()]);
    const conditions = Array.from({ length: 10 }, (_, i) => or(n.gt(i), n.gte(0)));
    expect(
      select(n)
        .where(...conditions)
        .with({ steps: 200_000 })
        .count(),
    ).toBe(2500);
  });

  test("an equality join takes steps in proportion to its rows, beside a filter that keeps half", () => {
    const rows = (length) => Array.from({ length }, (_, id) => ({ id, side: id % 2 }));
    const [a, b] = [variable("a", rows(4000)), variable("b", rows(1000))];
    const join = select([a, b]).where(and(a.get("side").eq(1), a.get("id").eq(b.get("id"))));
    expect(join.with({ steps: 20_000 }).count()).toBe(500);
  });
});
