import { float, genesis, MemoryState, std } from "proviso";
import { relations, sandboxed, select, solve, sum, variable } from "proviso/solver";
import { describe, expect, test } from "vitest";
import { limbEdges, WIDEST } from "../../values.js";

const TOKEN = 10n ** 18n;
const x = variable("x");
const answers = (...conditions) => [...select(x).where(...conditions)];

describe("a query on wide integers", () => {
  test("runs arithmetic backwards, exactly and within the range", () => {
    expect(answers(relations.sumOf(WIDEST, x, 1))).toEqual([WIDEST - 1n]);
    expect(answers(relations.sumOf(x, WIDEST, 1))).toEqual([]);
    expect(answers(relations.productOf(x, 500n * TOKEN, 700n * TOKEN))).toEqual([350_000n * TOKEN ** 2n]);
    for (const root of limbEdges.filter((edge) => edge > 1n && edge < 2n ** 128n)) {
      expect(answers(relations.productOf(root * root, x, x)).map(BigInt)).toEqual([root, -root]);
      expect(answers(relations.productOf(root * root + 1n, x, x))).toEqual([]);
    }
  });

  test("tells an integer from the float of its size, as validators do", () => {
    const n = variable("n", [100n * TOKEN, 1e20, float(1e20), 100n * TOKEN + 1n]);
    expect([...select(n).where(n.eq(100n * TOKEN))]).toEqual([100n * TOKEN]);
    expect([...select(n).where(n.gt(1e20))]).toEqual([100n * TOKEN + 1n]);
    expect(answers(relations.sumOf(x, 1e20, 1))).toEqual([]);
  });

  test("adds up exactly, and asks the library that reads them", () => {
    const n = variable("n", [2n ** 255n, 2n ** 64n, 1]);
    expect(select(sum(n)).one()).toBe(2n ** 255n + 2n ** 64n + 1n);
    expect([...select(n).where(sandboxed(std.uintGreaterThan)(n, 2n ** 64n))]).toEqual([2n ** 255n]);
  });
});

describe("Podlog", () => {
  const values = (text, options?) => Array.from(solve(text, options).answers, (answer) => answer.values);

  test("computes with wide integers, in each direction", () => {
    expect(values(`REQUEST(Product(a, ${TOKEN}, ${WIDEST - (WIDEST % TOKEN)}) Lt(${-WIDEST}, a))`)).toEqual([
      { a: WIDEST / TOKEN },
    ]);
    expect(values(`REQUEST(Sum(${2n ** 63n - 1n}, 1, a) Max(a, ${2n ** 200n}, b))`)).toEqual([
      { a: 2n ** 63n, b: 2n ** 200n },
    ]);
    expect(values(`REQUEST(Sum(${WIDEST}, 1, a))`)).toEqual([]);
  });

  test.each([
    [`REQUEST(Sum(${2n ** 63n - 1n}, 1, a))`, /the verdict on the tree is failed/],
    [`REQUEST(Product(${TOKEN}, 100, a))`, /past 64 bits, and the state follows protocol 1/],
    [`p(a) = OR(Equal(a, 1) Equal(a, ${2n ** 64n})) REQUEST(p(a))`, /past 64 bits/],
  ])("gives no answer that a chain of protocol 1 would refuse: %s", (text, note) => {
    expect(values(text, { state: new MemoryState(genesis({ protocol: 2 })) }).length).toBeGreaterThan(0);
    const { answers: none, notes } = solve(text, { state: new MemoryState(genesis()) });
    expect([...none]).toEqual([]);
    expect(notes.at(-1).message).toMatch(note);
  });
});
