import { and, compute, not, or, type Rule, relations, rule, select, variable } from "proviso/solver";
import { describe, expect, test } from "vitest";

const { append, between, isEq, isNoteq, length, member, permutation, reverse, sumOf, productOf, maxOf } = relations;
const [a, b, c] = ["a", "b", "c"].map((name) => variable(name));
const answers = (selection, ...conditions) =>
  select(selection)
    .where(...conditions)
    .all();
const holds = (condition) => answers(a, a.eq(0), condition).length === 1;

describe("relations generate as well as check", () => {
  test("member", () => {
    expect(holds(member(["Ines", "Vale"], [["Ode"], ["Ines", "Vale"]]))).toBe(true);
    expect(holds(member(9, [7, 8]))).toBe(false);
    expect(answers(a, member(a, [7, 8, 7]))).toEqual([7, 8]);
    expect(answers(a, member(7, a, 2))).toEqual([[7], [7, undefined], [undefined, 7]]);
  });

  test("append", () => {
    expect(holds(append([7], [8, 9], [7, 8, 9]))).toBe(true);
    expect(answers(c, append([7], [8], c))).toEqual([[7, 8]]);
    expect(answers(b, append([7], b, [7, 8, 9]))).toEqual([[8, 9]]);
    expect(answers(a, append(a, [9], [7, 8, 9]))).toEqual([[7, 8]]);
    expect(answers([a, b], append(a, b, [7, 8])).map((cut) => cut.join("|"))).toEqual(["|7,8", "7|8", "7,8|"]);
    expect(answers(c, append([7], b, c), length(b, 1))).toEqual([[7, undefined]]);
  });

  test("between", () => {
    expect(answers(a, between(a, 3, 5))).toEqual([3, 4, 5]);
    expect(answers([a, b], between(4, a, b))).toEqual([[4, 4]]);
    expect(holds(between("fig", "date", "grape"))).toBe(true);
  });

  test("length, reverse and permutation", () => {
    expect(answers(a, length([7, 8], a))).toEqual([2]);
    expect(answers(a, length(a, 2), member(1, a), member(2, a)).map(String)).toEqual(["1,2", "2,1"]);
    expect(answers(a, reverse(a, [7, 8]))).toEqual([[8, 7]]);
    expect(answers([a, b], reverse([6, a, 8], [b, 7, 6]))).toEqual([[7, 8]]);
    expect(answers([a, b], permutation([8, a, 6], [6, 7, b]))).toEqual([[7, 8]]);
    expect(answers(a, permutation([1, 1, 2], a)).map(String)).toEqual(["1,1,2", "1,2,1", "2,1,1"]);
  });

  test("isEq and isNoteq", () => {
    expect(answers(a, isEq(a, b), isEq(["Ines"], b))).toEqual([["Ines"]]);
    expect(answers(a, isNoteq(a, [1, 2, 3, 4], b, c), b.eq(1), c.eq(3))).toEqual([2, 4]);
    expect(answers(a, isNoteq(a, [1, 2], 1, 1))).toEqual([]);
  });

  test("arithmetic runs backwards, exactly", () => {
    expect(answers(a, sumOf(2n ** 64n - 1n, a, 1))).toEqual([2n ** 64n - 2n]);
    expect(answers(a, productOf(49, a, a))).toEqual([7, -7]);
    expect(answers(a, productOf(7, a, 2))).toEqual([]);
    expect(answers(a, maxOf(9, 4, a))).toEqual([9]);
  });

  test("a variable with a domain takes part", () => {
    const crate = variable("crate", [{ items: [1, 2] }, { items: [3] }, {}]);
    expect(answers(a, member(a, crate.get("items")))).toEqual([1, 2, 3]);
    expect(answers(crate.get("items"), not(member(1, crate.get("items"))))).toEqual([[3]]);
  });
});

test("a computed value waits for its inputs", () => {
  const name = compute([a, b], (first, last) => `${first} ${last}`);
  expect(answers(c, c.eq(name), a.eq("Ines"), member(b, ["Vale", "Ode"]))).toEqual(["Ines Vale", "Ines Ode"]);
});

test("var and nonvar see the conditions before them", () => {
  expect(answers(a, relations.var(a), a.eq(1), relations.nonvar(a))).toEqual([1]);
  expect(answers(a, a.eq(1), relations.var(a))).toEqual([]);
  expect(answers(a, relations.nonvar(a), a.eq(1))).toEqual([]);
});

test("a trace gives each try, pass and failure", () => {
  const lines = [];
  const trace = ({ kind, condition, values }) => lines.push(`${kind} ${condition} ${values.a}`);
  select(a)
    .where(a.gt(1), member(a, [1, 2]))
    .with({ trace })
    .all();
  expect(lines).toEqual([
    "try member(a, [1, 2]) undefined",
    "pass member(a, [1, 2]) 1",
    "try gt(a, 1) 1",
    "fail gt(a, 1) 1",
    "pass member(a, [1, 2]) 2",
    "try gt(a, 1) 2",
    "pass gt(a, 1) 2",
  ]);
});

describe("rules", () => {
  const ferry = variable(
    "ferry",
    ["ab", "bc", "ca", "de"].map(([from, to]) => ({ from, to })),
  );
  const reaches: Rule<[string, string]> = rule("reaches", (from, to) => {
    const stop = variable<string>("stop");
    return or(and(reaches(from, stop), ferry.matches({ from: stop, to })), ferry.matches({ from, to }));
  });

  test("left recursion over a cycle ends, in either direction", () => {
    expect(answers(a, reaches("a", a))).toEqual(["b", "c", "a"]);
    expect(answers(a, reaches(a, "e"))).toEqual(["d"]);
    expect(select(a).where(reaches("a", a)).with({ depth: 2 }).all()).toEqual(["b", "c"]);
  });

  test("a rule is negated, and takes fields", () => {
    expect(answers(ferry.get("to"), not(reaches("a", ferry.get("to"))))).toEqual(["e"]);
    expect(() => reaches("a")).toThrow("reaches takes 2 arguments, not 1");
  });
});

test("a condition that can never run is named with the variable that it lacks", () => {
  expect(() => answers(a, a.map(Math.sqrt).eq(3))).toThrow(
    /^eq\(sqrt\(a\), 3\) can never be .* nothing gives a a value/,
  );
  expect(() => answers(a, member(a, b))).toThrow("nothing gives b a value");
});

test("a search past its budget ends with an error that names the option", () => {
  const query = select(a).where(between(a, 0, 2n ** 60n), a.map(Number).lt(0));
  expect(() => query.with({ steps: 500 }).all()).toThrow(/budget of 500 steps.*steps option/);
});
