import fc from "fast-check";
import { account, calldata, encode, float, proposal, replaceState, time } from "proviso";
import { compile, podlog } from "proviso/podlog";
import { SolverError, solve } from "proviso/solver";
import { describe, expect, it } from "vitest";
import { block, hex, key, signed, verdict, world } from "./world.js";

const set = (...items) => new Set(items);
const spell = (value) => hex(encode(value));
const sorted = (values) => values.toSorted((a, b) => (spell(a) < spell(b) ? -1 : 1));

/** Every answer's values, once a validator has accepted its calldata. */
function answersOf(text, options = {}) {
  const { tree, answers } = solve(text, { block, ...options });
  return Array.from(answers, ({ values, calldata }) => {
    expect(verdict(tree, calldata, options)).toBe("true");
    return values;
  });
}

function notesOf(text, options = {}) {
  const { answers, notes } = solve(text, options);
  return [[...answers].length, ...notes.map(({ message, help }) => `${message}; ${help}`)];
}

const xs = (...values) => values.map((x) => ({ x }));

it.each([
  ["Sum(x, 3, 10)", xs(7)],
  ["Lt(x, 0) Product(x, x, 49)", xs(-7)],
  ["ProductOf(10, x, 3)", []],
  ["Max(x, 3, 5)", xs(5)],
  ["Sum(9223372036854775807, 1, x)", [{ x: 2n ** 63n }]],
  [`Sum(${2n ** 256n - 1n}, 1, x)`, []],
  ["Lt(1, 2)", [{}]],
  ["False()", []],
  ["NotEqual(x, 2) member(x, [1, 2, 3, 1])", xs(1, 3)],
  ["between(x, 2, 4)", xs(2, 3, 4)],
  ["append(x, [3], [1, 2, 3])", xs([1, 2])],
  [
    "append(x, y, [1])",
    [
      { x: [], y: [1] },
      { x: [1], y: [] },
    ],
  ],
  ["length([7, 8], x)", xs(2)],
  ["length(x, 2)", xs([null, null])],
  ["reverse(x, [1, 2])", xs([2, 1])],
  ["reverse([1, x], [y, 1]) is_eq(y, 5)", [{ x: 5, y: 5 }]],
  ["permutation([1, 2], x)", xs([1, 2], [2, 1])],
  [
    "is_noteq(x, [1, 2, 3], y) is_eq(y, 2)",
    [
      { x: 1, y: 2 },
      { x: 3, y: 2 },
    ],
  ],
  ['member(x, [1, "a", []]) atom(x)', xs("a")],
  ['Contains({"a": 1, "b": 2}, x, 2)', xs("b")],
  ["ArrayContains([5, 6, 5], x, 5)", xs(0, 2)],
  ["SetContains(#[1, 2], x) SetNotContains(#[1], x)", xs(2)],
  ["contains_element([4, 5], x)", xs(4, 5)],
  ['Equal(y, {"a": 1, "b": 2}) Equal(y[x], 2)', [{ x: "b", y: { a: 1, b: 2 } }]],
  ['DictInsert({}, "k", 1, x)', xs({ k: 1 })],
  ['DictInsert(x, "k", 1, {"j": 0, "k": 1})', xs({ j: 0 })],
  ['DictUpdate({"k": 1}, x, y, {"k": 2})', [{ x: "k", y: 2 }]],
  ['DictDelete({"j": 0, "k": 1}, x, {"j": 0})', xs("k")],
  ["ArrayUpdate([1, 2], 1, 9, x)", xs([1, 9])],
  ["SetInsert({}, 1, x)", xs(set(1))],
  [
    "SetInsert(y, x, #[1, 2])",
    [
      { x: 1, y: set(2) },
      { x: 2, y: set(1) },
    ],
  ],
  ["SetDelete(x, 1, #[2])", xs(set(1, 2))],
  ["Equal(x, {}) member(x, [1, []])", xs([])],
  ["Equal(x.a, 1) Sum(x.a, 1, x.b.c)", xs({ a: 1, b: { c: 2 } })],
  ['ValueOf(?x[?one], 1) SumOf(?x["n"], ?x[?one], ?x[?one])', [{ x: { _1: 1, n: 2 }, one: "_1" }]],
  ['DictUpdate(x, "n", y, {"n": 2}) Sum(x.n, 1, y)', [{ x: { n: 1 }, y: 2 }]],
  ['DictUpdate(x, "n", 2, {"n": 2, "k": 5}) Sum(x.n, x.k, 2)', xs({ n: -3, k: 5 })],
  [
    'DictUpdate(x, "a", 4, y) DictUpdate(y, "b", 6, {"a": 4, "b": 6}) Product(x.a, 2, 4) Sum(x.b, 1, 6)',
    [{ x: { a: 2, b: 5 }, y: { a: 4, b: 5 } }],
  ],
  ["ArrayUpdate(x, 1, 9, [1, 9]) Sum(x[1], 2, 9)", xs([1, 7])],
  ['DictDelete(x, "k", {"j": 3}) Sum(x.j, 1, x.k)', xs({ j: 3, k: 4 })],
  ['DictUpdate({"n": 1, "k": 0}, "n", y, x) Sum(x.n, 1, 6)', [{ x: { n: 5, k: 0 }, y: 5 }]],
  ['DictInsert(x, "k", 1, {"k": 1}) member(x, [[], 5])', xs([])],
  ["Gt(x, 3) Lt(x, 6)", xs(4, 5)],
  ["Max(x, 5, 5) Gt(x, 3)", xs(4, 5)],
  ["Gt(x, 1) Lt(x, y) Product(x, y, 35)", [{ x: 5, y: 7 }]],
  ["Gt(x.age, 17) Lt(x.age, 19) Equal(x.id, 1)", xs({ age: 18, id: 1 })],
  ["member(x, [1.5, 2.0, 2, -0.0, 25e-2]) lt(x, 2.5) gt(x, 0.25)", xs(1.5, float(2), 2)],
  ["within_km(60.5, 3.2, 60, 3, 100)", [{}]],
  ["append([1], x, y) member(9, y)", [{ x: [9], y: [1, 9] }]],
  ["Hash([], 1, x) Hash({}, 1, x) Equal(x, 5)", []],
])("solves %s", (statements, expected) => {
  expect(sorted(answersOf(`REQUEST(${statements})`, { containerOrder: "new-last" }))).toEqual(sorted(expected));
});

describe("records and state", () => {
  const [bank, mallory] = [key(1), key(2)];
  const state = world({ "/ann": { name: "ann", age: 30 }, "/bo": { name: "bo", age: 9 }, "/limit": 50 });
  const records = [
    signed({ name: "ann", pay: 70, tags: set() }, bank),
    signed({ name: "bo", pay: 20 }, bank),
    signed({ name: "bo", pay: 99 }, mallory),
    signed({ name: "cy", _signer: bank.publicKey }, bank),
    signed({ name: "di", _signer: bank.publicKey }, mallory),
  ];
  const names = (body, bind = {}) => {
    const text = `p(name, bank, limit, private: r, s) = AND(${body}) REQUEST(p(name, bank, limit))`;
    const options = { state, records, bind: { bank: bank.publicKey, limit: account("/limit"), ...bind } };
    return answersOf(text, options).map(({ name }) => name);
  };

  it("finds and joins them", () => {
    expect(names("Equal(r.name, name) Gt(r.pay, limit) SignedBy(r, bank)")).toEqual(["ann"]);
    expect(names('SignedBy(r, bank) Contains(r, "name", name) Equal(r.tags, {})')).toEqual(["ann"]);
    expect(names("Equal(r._signer, bank) Equal(r.name, name)")).toEqual(["cy"]);
    expect(names("SignedBy(r, bank) Equal(r.name, s.name) Equal(s.name, name) Lt(s.age, 18)")).toEqual(["bo"]);
    expect(answersOf("REQUEST(Gt(x.age, 18))", { state })).toEqual(xs({ name: "ann", age: 30 }));
    expect(answersOf('REQUEST(Equal(x.name, "zed"))', { state })).toEqual([]);
  });

  it("reads proposals and the time, and fills bound calldata", () => {
    const text = "REQUEST(gains_at_least(change, 5) Sum(old, gain, change) Lt(gain, now) is_missing(gone))";
    const bind = {
      change: proposal("/limit"),
      old: account("/limit"),
      now: time(),
      gain: calldata("g"),
      gone: account("/x"),
    };
    const gains = (to) => answersOf(text, { state, bind, proposals: [replaceState("/limit", to)] });
    expect([gains(57), gains(54)]).toEqual([[{ gain: 7 }], []]);
  });

  it("says when a record lacks its signer", () => {
    expect(notesOf("REQUEST(Equal(r._signer, k))", { records: [records[1]] })[1]).toMatch(/no key "_signer".*SignedBy/);
  });

  it("leaves out a forged record, and says so", () => {
    const forged = [{ ...records[2], key: bank.publicKey }];
    expect(notesOf("REQUEST(SignedBy(r, k))", { records: forged })).toEqual([
      0,
      expect.stringMatching(/does not hold is left out: number 1/),
      expect.stringMatching(/failed at SignedBy\(r, k\); no signed record/),
    ]);
  });
});

describe("recursion", () => {
  const edges = (list) => `edge(a, b) = AND(member([a, b], ${JSON.stringify(list)}))`;
  const SHAPES = ["reach(a, m) edge(m, b)", "edge(a, m) reach(m, b)", "reach(a, m) reach(m, b)"];
  const program = (list, shape, request) =>
    `${edges(list)} hop(a, b, private: m) = AND(${shape}) reach(a, b) = OR(hop(a, b) edge(a, b)) REQUEST(${request})`;

  it("ends on any graph, with every node that a plain search reaches", () => {
    const graphs = fc.array(fc.tuple(fc.nat(4), fc.nat(4)), { minLength: 1, maxLength: 9 });
    const property = fc.property(graphs, fc.constantFrom(...SHAPES), (list, shape) => {
      const reached = new Set(list.filter(([from]) => from === 0).map(([, to]) => to));
      for (const node of reached) for (const [from, to] of list) if (from === node) reached.add(to);
      expect(sorted(answersOf(program(list, shape, "reach(0, x)"), { depth: 4 }))).toEqual(sorted(xs(...reached)));
    });
    fc.assert(property, { seed: 3, numRuns: 25 });
  });

  it.each(SHAPES.slice(0, 2))("goes exactly as deep as the tree, for %s", (shape) => {
    const text = program(
      Array.from({ length: 12 }, (_, i) => [i, i + 1]),
      shape,
      "reach(0, x)",
    );
    expect([0, 3, undefined].map((depth) => answersOf(text, { depth }).length)).toEqual([1, 4, 9]);
    expect(notesOf(text)).toEqual([9, expect.stringMatching(/cut off at depth 8/)]);
  });

  it("finds distances in a dense web within a small budget", () => {
    const keys = Array.from({ length: 12 }, (_, i) => key(i + 1));
    const records = keys.flatMap((from) => keys.map((to) => signed({ to: to.publicKey }, from)));
    const text = `base(a, b, n) = AND(Equal(a, b) Equal(n, 0))
      step(a, b, n, private: m, k, r) = AND(far(a, m, k) Sum(k, 1, n) SignedBy(r, m) Equal(r.to, b))
      far(a, b, n) = OR(step(a, b, n) base(a, b, n)) REQUEST(far(a, b, x))`;
    const find = (b) => answersOf(text, { records, steps: 200_000, bind: { a: keys[0].publicKey, b } });
    expect(sorted(find(keys[5].publicKey))).toEqual(xs(1, 2, 3, 4, 5, 6, 7, 8));
    expect(find(key(99).publicKey)).toEqual([]);
  });

  it("says so when only a lower depth fits", () => {
    const text = "three(n) = AND(p(n) p(n) p(n)) p(n) = OR(Equal(n, 1) three(n)) REQUEST(p(x))";
    expect(notesOf(text).slice(0, 2)).toEqual([1, expect.stringMatching(/answers are for depth 7/)]);
    expect(() => solve(text, { depth: 8 })).toThrow(/too large.*lower the depth to 7, the greatest that fits/s);
  });
});

it("says why there is no answer", () => {
  expect(notesOf("REQUEST(Hash(secret, 1, 0xab))")).toEqual([
    0,
    expect.stringMatching(/^Hash\(secret, 1, 0xab\) cannot be evaluated: nothing gives secret;/),
  ]);
  expect(notesOf("p(a, private: r) = AND(Lt(r.n, a)) REQUEST(p(1))")[1]).toMatch(/^Lt\(r.n, a\).* gives r;/);
  expect(notesOf("REQUEST(Gt(y, 50) member(x, [1, 2]) Gt(x, 1) Sum(x, x, y))")).toEqual([
    0,
    "the closest attempt failed at Gt(y, 50); it was tried with y = 4",
  ]);
  expect(notesOf("REQUEST(Equal(x, a))", { bind: { a: account("/none") } })[1]).toMatch(/not there/);
});

it("says whether the search left anything out", () => {
  const outcome = (statements) => {
    const solutions = solve(`REQUEST(${statements})`);
    return [[...solutions.answers].length, solutions.complete, solutions.notes.at(-1)?.message];
  };
  expect(outcome("Gt(x, 3) Lt(x, 4)")).toEqual([0, true, expect.stringMatching(/closest attempt/)]);
  expect(outcome("gt(x, 3) lt(x, 4)")).toEqual([0, false, expect.stringMatching(/incomplete/)]);
  expect(outcome("gtr(x, 3) less(x, 6)")).toEqual([2, false, expect.stringMatching(/incomplete/)]);
  expect(outcome("gt(x, 3) lt(x, 6) is_integer(x)")).toEqual([2, true, undefined]);
  expect(outcome("Gt(x, 3)")).toEqual([0, false, expect.stringMatching(/nothing gives x/)]);
  const incomplete = expect.stringMatching(/incomplete: Product\(x, 0, 0\) holds for more values of x/);
  expect(outcome("Product(x, 0, 0) Gt(x, 3)")).toEqual([0, false, incomplete]);
  expect(outcome("Product(x, 0, 0)")).toEqual([1, false, incomplete]);
  expect(outcome("Equal(x, {}) append(x, [1], [1])")).toEqual([1, true, undefined]);
  expect(outcome("Equal(x, {}) reverse(x, x)")).toEqual([0, false, expect.stringMatching(/incomplete: Equal/)]);
  const open = "an answer stands for many: back is any list, and whole is [1, 2, 3, ...back]";
  expect(outcome("append([1, 2, 3], back, whole)")).toEqual([1, true, open]);
  expect(answersOf("REQUEST(append(x, [3], y))")).toEqual([{ x: [], y: [3] }]);
});

it("takes one value for a private integer of a wide range, and leaves a range to the caller of a recursion", () => {
  const wide = "Gt(n, 0) Lt(n, 1000000000000)";
  expect(answersOf(`p(a, private: n) = AND(${wide} NotEqual(n, a)) REQUEST(member(x, [1, 2]) p(x))`)).toEqual(xs(1, 2));
  const text = `ok(n) = AND(${wide}) p(n) = OR(ok(n) p(n)) REQUEST(p(x) Lt(x, 3))`;
  expect(answersOf(text, { steps: 10_000 })).toEqual(xs(1, 2));
});

it("adds seconds to a timestamp, in any direction", () => {
  const [start, due] = [new Date("2026-01-01"), new Date("2026-01-31")];
  expect(answersOf("REQUEST(Sum(start, 2592000, x) Lt(now, x))", { bind: { start, now: time() } })).toEqual(xs(due));
  expect(answersOf("REQUEST(SumOf(due, 2592000, x))", { bind: { due } })).toEqual(xs(start));
  expect(answersOf("REQUEST(add_seconds(due, start, x))", { bind: { start, due } })).toEqual(xs(2_592_000));
  expect(notesOf("REQUEST(Sum(start, x, due))", { bind: { start, due } })[1]).toMatch(/write add_seconds/);
  expect(notesOf('REQUEST(Lt(start, "2027"))', { bind: { start } })[1]).toMatch(/not take a timestamp .* with text/);
});

describe("a predicate that the solver chooses", () => {
  const found = (head, body) => {
    const text = `${head} p(x, private: f, k) = AND(member(x, [1, 5, 9]) ${body}) REQUEST(p(x))`;
    return sorted(answersOf(text, { depth: 3 }));
  };

  it.each([
    ["", "f(x, 5) SetContains(#[::Gt, ::Lt], f)"],
    ["", "member(f, [::Gt, ::Lt]) f(x, 5)"],
    ['const T = {"a": ::Gt, "b": ::Lt} on(g, a) = AND(g(a, 5))', "on(@quote(T)[k], x)"],
    ["strict(g) = OR(Equal(g, ::Gt) Equal(g, ::Lt)) on(g, a) = AND(g(a, 5))", "on(f, x) strict(f)"],
    ["on(g, a) = OR(on(g, a) g(a, 5))", "SetContains(#[::Gt, ::Lt], f) on(f, x)"],
  ])("is one of a known set: %s %s", (head, body) => {
    expect(found(head, body)).toEqual(xs(1, 9));
  });

  it("cannot be another, or other than the witness says", () => {
    const { tree, answers } = solve("REQUEST(SetContains(#[::Gt, ::Lt], ?f) ?f(n, 2))", { bind: { n: calldata("n") } });
    const id = (name) => [...solve(`REQUEST(Equal(x, ::${name}))`).answers][0].values.x;
    expect([...answers]).toEqual([]);
    expect(["Gt", "Lt", "GtEq"].map((name) => verdict(tree, { f: id(name), n: 9 }))).toEqual([
      "true",
      "false",
      "false",
    ]);
    expect(() => found("", "SetContains(#[::Gt, 4], f) f(x, 5)")).toThrow("f may be a value that is not a predicate");
    expect(() => found("", "SetContains(#[::Gt, ::Sum], f) f(x, 5)")).toThrow(/Sum takes 3/);
    expect(() => found("any(g) = OR(Equal(g, ::Gt) None())", "any(f) f(x, 5)")).toThrow("not known when compiling");
  });
});

it("is lazy, and ends at its budget", () => {
  const text = "REQUEST(between(x, 1, 1000000000000) is_integer(x))";
  const [first, second] = solve(text).answers;
  expect([first.values, second.values]).toEqual(xs(1, 2));
  expect(() => [...solve(text, { steps: 5000 }).answers]).toThrow(SolverError);
});

it("takes a compiled tree", () => {
  expect([...solve(podlog`REQUEST(Sum(x, 1, ${3}))`).answers]).toEqual([{ values: { x: 2 }, calldata: { x: 2 } }]);
  expect(() => solve(5)).toThrow(/takes Podlog text/);
});

it("answers exactly what a validator accepts, in any order of statements", () => {
  const DOMAIN = [0, 1, 2, "k", [], set(1), { k: 1 }, { k: {} }];
  const LITERALS = [
    "0",
    "1",
    "2",
    '"k"',
    "{}",
    "#[1]",
    "#[1, 2]",
    '{"k": 1}',
    "[1, 2]",
    "x",
    "y",
    "x",
    "y",
    "x.k",
    "x[y]",
  ];
  const ARITIES = {
    2: [
      "Equal",
      "NotEqual",
      "Lt",
      "GtEq",
      "SetContains",
      "SetNotContains",
      "NotContains",
      "member",
      "length",
      "either",
    ],
    3: ["Sum", "Product", "Max", "Contains", "SetInsert", "SetDelete", "DictDelete"],
    4: ["DictInsert", "DictUpdate"],
  };
  const statement = fc.constantFrom(2, 2, 3, 3, 4).chain((arity) => {
    const args = fc.array(fc.constantFrom(...LITERALS), { minLength: arity, maxLength: arity });
    return fc.tuple(fc.constantFrom(...ARITIES[arity]), args).map(([name, list]) => `${name}(${list})`);
  });
  let answered = 0;
  const property = fc.property(
    fc.array(statement, { minLength: 1, maxLength: 3 }),
    fc.nat(2),
    ([first, ...rest], join) => {
      const body = `p(x, y) = ${join ? "OR" : "AND"}(${rest.join(" ") || (join ? "False()" : "None()")} ${first})`;
      const text = (...order) => `either(a, b) = OR(Equal(a, b) Lt(a, b)) ${body} REQUEST(${order.join(" ")})`;
      const statements = ["p(x, y)", "member(x, domain)", "member(y, domain)"];
      const options = { containerOrder: "new-last", bind: { domain: DOMAIN } };
      const { tree } = compile(text(...statements), options);
      const accepted = DOMAIN.flatMap((x) => DOMAIN.map((y) => ({ x, y }))).filter(
        (each) => verdict(tree, each) === "true",
      );
      for (const order of [statements, statements.toReversed()]) {
        expect(sorted(answersOf(text(...order), options))).toEqual(sorted(accepted));
      }
      answered += Number(accepted.length > 0);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 60 });
  expect(answered).toBeGreaterThan(12);
});
