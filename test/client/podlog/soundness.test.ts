import { createHash } from "node:crypto";
import { account, all, any, call, calldata, encode, field, float, not, proposal, replaceState, time } from "proviso";
import { compile, podlog } from "proviso/podlog";
import { describe, expect, it } from "vitest";
import { errorOf, hex, holds, key, signed, verdict, world } from "./world.js";

const [issuer, thief] = [key(1), key(2)];
const set = (...items) => new Set(items);
const ZERO = new Uint8Array(32);
const EMPTIES = [{}, [], set(), ZERO, Uint8Array.of(0)];
const sha = (a, b) =>
  new Uint8Array(
    createHash("sha256")
      .update(encode([a, b]))
      .digest(),
  );
const MAX = 2n ** 256n - 1n;

it.each([
  ["Equal(w, 1)", [1], [true, float(1), "1", 2]],
  ['ValueOf(w["k"], 1)', [{ k: 1 }], [{ k: 2 }, {}, 1, set("k")]],
  ["Equal(w, {})", EMPTIES, [0, null, "", false, [[]]]],
  ['Equal(w, {"k": [#[]]})', EMPTIES.map((each) => ({ k: [each] })), [{ k: [] }, { k: [0] }]],
  ["NotEqual(w, 1)", [2, true], [1]],
  ["NotEqual(w, [])", [0, [[]]], EMPTIES],
  ["NotEqual(w.k, 1)", [{ k: 2 }], [{}, 5]],
  ["Lt(w, 5)", [4, -1], [5, float(4.5), new Date(0), "4", null]],
  ["LtEq(w, 5)", [5], [6]],
  ["Gt(w, 5)", [6], [5, float(5.5)]],
  ["GtEq(w, 5)", [5], [4]],
  ["Lt(w.a, w.b)", [{ a: new Date(1), b: new Date(2) }], [{ a: "a", b: "b" }]],
  ["Sum(2, 3, w)", [5], [6, float(5), new Date(5000)]],
  ["SumOf(2, 3, w)", [-1], [5]],
  [`Sum(${MAX}, 1, w)`, [], [0, -MAX, MAX]],
  ["Product(w, 3, 12)", [4], [36, 5]],
  ["ProductOf(w, 4294967296, 2147483648)", [2n ** 63n], [-(2n ** 63n), 0]],
  ["Max(2, 3, w)", [3], [2, 4]],
  ["MaxOf(3, w, 1)", [3], [1, 4]],
  ['Hash(1, "a", w)', [sha(1, "a")], [sha("a", 1), ZERO]],
  [`HashOf(${hex(sha({}, 1))}, w, 1)`, EMPTIES, [0]],
  ["Hash([], 1, w)", [sha({}, 1)], [sha([], 1)]],
  ['Contains(w, "k", 1)', [{ k: 1 }], [{ k: 2 }, {}, [1], "k"]],
  ['DictContains({"k": #[]}, "k", w)', EMPTIES, [0]],
  ["ArrayContains([7, 8], w, 8)", [1], [0, 2, -1, "1"]],
  ['NotContains({"k": 1}, w)', ["j"], ["k"]],
  ['DictNotContains(w, "k")', [{ j: 1 }, ...EMPTIES], [{ k: 1 }, 5, "k"]],
  ["SetContains(#[1, []], w)", [1, ...EMPTIES], [2, true]],
  ["SetNotContains(#[1, [{}]], w)", [2], [1, [[]], [ZERO]]],
  ["SetNotContains(w, 7)", [set(1), ...EMPTIES], [set(7), [7], 5]],
  ['DictInsert({"a": 1}, "b", 2, w)', [{ a: 1, b: 2 }], [{ b: 2 }, { a: 2, b: 2 }, { a: 1, b: 2, c: 3 }]],
  ['ContainerInsert(w, "b", 2, {"b": 2})', EMPTIES, [{ b: 2 }, { b: 1 }]],
  ['DictUpdate({"a": 1}, w, 2, {"a": 2})', ["a"], ["b"]],
  ['ContainerUpdate(w, "a", 2, {"a": 2})', [{ a: 9 }], [{}, { a: 1, b: 1 }]],
  ["ArrayUpdate([1, 2], 0, 5, w)", [[5, 2]], [[5], [2, 5]]],
  ['DictDelete({"a": 1}, "a", w)', EMPTIES, [{ a: 1 }]],
  ['ContainerDelete({"a": 1}, w, {"a": 1})', [], ["a", "b"]],
  ['SetInsert({}, "a", w)', [set("a")], [{ a: "a" }, ["a"], set("a", "b")]],
  ["SetInsert(#[[]], w, #[[], 1])", [1], EMPTIES],
  ["SetDelete(#[1, 2], 1, w)", [set(2)], [set(1), set()]],
  [`PublicKey(SecretKey(${hex(issuer.seed)}), w)`, [issuer.publicKey], [thief.publicKey]],
  [`PublicKeyOf(w, ${hex(issuer.seed)})`, [issuer.publicKey], [issuer.seed]],
  ["None() less(w, 1)", [0], [1]],
  ["False() Equal(w, 1)", [], [1]],
  ["is_noteq(w, [1, 2, 3], 1, 2)", [3], [1, 2, 4]],
  ["is_noteq(w, [1, 2, 3], 1, 1)", [], [2, 3]],
])("%s takes only the right witnesses", (statement, right, wrong) => {
  const { tree } = compile(`REQUEST(${statement})`, { containerOrder: "new-last" });
  expect(right.map((w) => verdict(tree, { w }))).toEqual(right.map(() => "true"));
  expect([...wrong.map((w) => verdict(tree, { w })), verdict(tree)]).not.toContain("true");
});

describe("signatures", () => {
  const record = { _signer: issuer.publicKey, n: 1 };
  const good = signed(record, issuer).signature;
  const forged = [
    signed(record, thief).signature,
    signed({ ...record, n: 2 }, issuer).signature,
    new Uint8Array(64),
    null,
  ];

  it.each([
    ["SignedBy(w, issuer)", {}],
    ['Equal(?w["_signer"], ?issuer)', {}],
    ["Equal(w._signer, issuer)", {}],
    ['Contains(w, "_signer", issuer)', {}],
    ['key_equals(w, "_signer", issuer)', {}],
    ["Equal(w[k], issuer)", { k: "_signer" }],
    ["ArrayContains(w, k, issuer)", { k: "_signer" }],
    ["Equal(w[k.name], issuer)", { k: { name: "_signer" } }],
    ["member(issuer, [w._signer])", { "REQUEST.array": [issuer.publicKey] }],
    ["same(w._signer, issuer)", {}],
    ['under(w, "_signer", issuer)', {}],
    ["through(::DictContains, w, issuer)", {}],
    ["Equal(outer.inner._signer, issuer)", { outer: { inner: record } }],
    ['Equal(SELF["_signer"], issuer)', { SELF: record }],
    ["later(w, issuer, 1)", {}],
  ])("%s needs the issuer's signature", (statement, others) => {
    const text = `same(a, b) = AND(Equal(a, b))
      under(c, k, v) = AND(Equal(c[k], v))
      through(f, c, v) = AND(f(c, "_signer", v))
      now(c, v, n) = AND(Equal(n, 0) Equal(c._signer, v))
      again(c, v) = AND(later(c, v, 0))
      later(c, v, n) = OR(now(c, v, n) again(c, v))
      REQUEST(${statement})`;
    const { tree, witnesses } = compile(text, { bind: { issuer: issuer.publicKey }, depth: 2 });
    const signatures = witnesses.filter((name) => name.includes("signature"));
    const judge = (signature) =>
      verdict(tree, { w: record, ...others, ...Object.fromEntries(signatures.map((name) => [name, signature])) });
    expect(judge(good)).toBe("true");
    expect(forged.map(judge)).not.toContain("true");
  });

  it("asks for one of whatever a solver writes, and of nothing else", () => {
    const needs = (w) => compile("REQUEST(Equal(w._signer, 1))", { bind: { w } }).witnesses.length > 0;
    const solvers = [proposal("/a"), calldata("a"), field(proposal("/a"), "k")];
    expect([...solvers, account("/a"), record].map(needs)).toEqual([true, true, true, false, false]);
    expect(holds("REQUEST(Equal(w[k], 1))", { w: record, k: "n" })).toBe(true);
  });

  it("checks one once for several reads", () => {
    const { tree } = compile("REQUEST(Equal(w._signer, a) NotEqual(w._signer, b))");
    expect(tree.trees.filter(({ name }) => name === "signed_by")).toHaveLength(1);
  });

  it("refuses to put a secret key in calldata", () => {
    expect(errorOf(() => compile("REQUEST(PublicKey(secret, 0x01))")).message).toMatch(/would publish a secret key/);
  });
});

it("makes private variables fresh for each call, and shares a public one", () => {
  const text = "even(n, private: half) = AND(Product(half, 2, n)) REQUEST(even(n) even(6) Lt(n, 5))";
  expect(compile(text).witnesses).toEqual(["n", "even.half", "even.half#2"]);
  expect(compile(text, { prefix: "a/" }).witnesses).toEqual(["a/n", "a/even.half", "a/even.half#2"]);
  expect(holds(text, { n: 4, "even.half": 2, "even.half#2": 3 })).toBe(true);
  expect(holds(text, { n: 4, "even.half": 2, "even.half#2": 2 })).toBe(false);
  expect(holds(text, { n: 6, "even.half": 3, "even.half#2": 3 })).toBe(false);
  expect(compile("REQUEST(Lt(a, b))", { bind: { a: calldata("b") } }).witnesses).toEqual(["b", "b#2"]);
});

it("needs only the witnesses of the branch that is taken", () => {
  const text = "p(private: a, b) = OR(Lt(a, 0) Gt(b, 9)) REQUEST(p())";
  expect([{ "p.b": 10 }, { "p.a": 0, "p.b": 9 }, {}].map((each) => holds(text, each))).toEqual([true, false, false]);
});

it("needs an anchored key to exist even if the callee ignores it", () => {
  const text = "p(a) = OR(Lt(a, 0) None()) REQUEST(p(w.k))";
  expect([{ k: 1 }, { j: 1 }].map((w) => holds(text, { w }))).toEqual([true, false]);
});

it("holds an array of variables to its items", () => {
  const judge = (array) => holds("REQUEST(not_equal([a], [1]))", { a: 1, "REQUEST.array": array });
  expect([[1], [2], [1, 2], new Map([[0, 1]]), set(1)].map(judge)).not.toContain(true);
  expect(holds("REQUEST(not_equal([a], [1]))", { a: 2, "REQUEST.array": [2] })).toBe(true);
});

it("reads records by position", () => {
  const text = "record R = (low, high) p(r R) = AND(Lt(r.low, r.high)) REQUEST(p(w))";
  expect([[1, 2], [2, 1], [1], { low: 1, high: 2 }].map((w) => holds(text, { w }))).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

const COUNTDOWN = `step(n, private: less) = AND(Sum(less, 1, n) down(less))
  down(n) = OR(Equal(n, 0) step(n))`;

it("is false beyond the depth", () => {
  const judge = (n, depth) => {
    const witnesses = Array.from({ length: n }, (_, i) => [`step.less${i ? `#${i + 1}` : ""}`, n - i - 1]);
    return holds(`${COUNTDOWN} REQUEST(down(${n}))`, Object.fromEntries(witnesses), { depth });
  };
  expect([judge(0, 0), judge(1, 0), judge(3, 3), judge(4, 3), judge(8), judge(9)]).toEqual([
    true,
    false,
    true,
    false,
    true,
    false,
  ]);
  expect(holds("p() = AND(p()) REQUEST(p())")).toBe(false);
});

it("refuses witnesses and cut recursion under not", () => {
  const witnessed = podlog`REQUEST(Lt(w, 1))`;
  expect(() => not(witnessed)).toThrow(/witness "w"/);
  expect(() => not(any(all(), all(witnessed)))).toThrow(/witness "w"/);
  expect(() => not(podlog`REQUEST(Lt(${calldata("c")}, 1))`)).toThrow(/witness "c"/);
  expect(() => not(podlog`REQUEST(SignedBy(1, ${issuer.publicKey}))`)).toThrow(/signature/);
  expect(() => not(podlog`p(a) = OR(Equal(a, 1) p(a.next)) REQUEST(p(${account("/a")}))`)).toThrow(/p is cut off/);

  const copy = (tree) =>
    tree.kind === "call" ? call(tree.code, tree.name, ...tree.params) : all(...tree.trees.map(copy));
  const pair = podlog`REQUEST(Lt(w.a, 1) Lt(w.b, 1))`;
  const cut = podlog`p() = AND(p()) REQUEST(p())`;
  for (const tree of [{ ...witnessed }, { ...cut }, pair.trees[1], copy(pair)]) {
    expect(() => not(tree)).toThrow("cannot stand under not");
  }
  const shared = account("/a");
  podlog`REQUEST(Lt(w, ${shared}))`;
  expect(not(call("/code", "p", shared, calldata("w"))).kind).toBe("not");

  const negated = not(podlog`REQUEST(Lt(${account("/a")}.n, 1))`);
  const judge = (a) => verdict(negated, {}, { state: world({ "/a": a }) });
  expect([{ n: 1 }, { n: 0 }, { n: "x" }, {}].map(judge)).toEqual(["true", "false", "failed", "failed"]);
});

it("binds accounts, proposals and the block's time", () => {
  const { tree, witnesses } = compile("REQUEST(Lt(?old.n, ?new.n) LtEq(new.at, now) Lt(now, old.until))", {
    bind: { old: account("/a"), "?new": proposal("/a"), now: time() },
  });
  const judge = (next, until) =>
    verdict(tree, {}, { state: world({ "/a": { n: 1, until } }), proposals: [replaceState("/a", next)] });
  const now = 1_700_000_000;
  expect(witnesses).toEqual([]);
  expect(judge({ n: 2, at: now }, new Date(now * 1000 + 501))).toBe("true");
  expect(judge({ n: 2, at: now }, new Date(now * 1000 + 500))).toBe("false");
  expect(judge({ n: 2, at: now + 1 }, now + 1)).toBe("false");
  expect(judge({ n: 1, at: now }, now + 1)).toBe("false");
  expect(compile("REQUEST(Sum(then, 5, now))", { bind: { now: time() } }).warnings[0].message).toMatch(/exact block/);
});

it("never leaves a variable to the solver because of a slip", () => {
  expect(errorOf(() => compile("REQUEST(Lt(issuer, 1))", { bind: { isuer: 1 } })).message).toMatch(/mean "issuer"/);
  expect(() => compile("REQUEST(Lt(a, 1))", { binds: { a: 1 } })).toThrow(/no option "binds".* bind,/);
  expect(() => compile("REQUEST(Lt(a, 1))", { bind: { a: undefined } })).toThrow(/value for a/);
  expect(compile("REQUEST(Lt(constructor, __proto__))").witnesses).toEqual(["constructor", "__proto__"]);
});

it("keeps a template's values as values", () => {
  const attack = '") None() //';
  expect(verdict(podlog`REQUEST(Equal(w, [${attack}, "\n"]))`, { w: [attack, "\n"] })).toBe("true");
  expect(verdict(podlog`REQUEST(Equal(w, ${"w"}))`, { w: 1 })).toBe("false");
  expect(verdict(podlog({ bind: { w: 1 } })`REQUEST(Equal(w, ${{ k: 1 }}.k))`)).toBe("true");
  expect(errorOf(() => podlog`REQUEST(Equal(w, "a${1}"))`).message).toMatch(/inside a string/);
  expect(errorOf(() => podlog`REQUEST(${"None"}())`).message).toMatch(/expected a statement/);
  expect(errorOf(() => podlog`REQUEST(Equal(w, #[${account("/a")}]))`).message).toMatch(/only a value/);
  expect(() => podlog("REQUEST()")).toThrow(/use compile/);
});
