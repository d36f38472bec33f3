import { createHash } from "node:crypto";
import { account, encodeTree } from "proviso";
import { check, compile, podlog } from "proviso/podlog";
import { describe, expect, it } from "vitest";
import { LIBRARY_MODULES } from "../../../dist/host/library.js";
import { predicateModule } from "../../wat.js";
import { errorOf, faults, hex, holds, resolverOf, verdict } from "./world.js";

const LIBRARY = "record Pair = (a, b) const Most = 9 small(n) = AND(Lt(n, @quote(Most))) big(n) = AND(Gt(n, 99))";
const { hash } = check(LIBRARY);
const messageOf = (text, options = {}) => errorOf(() => compile(text, options)).message;

describe("modules", () => {
  const resolve = resolverOf({ "lib.podlog": LIBRARY, [hash]: `// Other comments.\n${LIBRARY}` });

  it("keeps the hashes that users have stored", () => {
    expect([hash, hex(check(LIBRARY).predicates[0].id)]).toMatchInlineSnapshot(`
      [
        "0x5f402631dcf8beddb03d574eec31cdef5c33e4e739df589fff84e865bcc3c8e4",
        "0x448f91522047b1f2743c524e4fc5e577c9c480d8c61da70de826b336f8848c4a",
      ]
    `);
  });

  it.each([
    'use module "lib.podlog" as m REQUEST(m::small(w))',
    `use module ${hash} as m REQUEST(m::small(w))`,
    `use tiny, _ from ${hash} REQUEST(tiny(?w))`,
    `use batch tiny, big from ${hash} REQUEST(tiny(w))`,
    `use module ${hash} as m p(r m::Pair) = AND(Lt(r.a, @quote(m::Most))) REQUEST(p(m::Pair(a: 1)) Lt(m::Pair::b, w) Lt(w, 9))`,
  ])("%s", (text) => {
    expect([8, 9].map((w) => holds(text, { w }, { resolve }))).toEqual([true, false]);
  });

  it("checks a hash against the content, unless it is foreign", () => {
    const text = "use module 0xab as m REQUEST(m::small(1))";
    expect(messageOf(text, { resolve: () => ({ content: LIBRARY }) })).toContain(`its hash is ${hash}`);
    expect(holds(text, {}, { resolve: () => ({ content: LIBRARY, foreign: true }) })).toBe(true);
    expect(messageOf(text)).toMatch(/no module with this hash/);
    const loose = 'use module "lib.podlog" as m p() = AND(m::small(1))';
    const files = resolverOf({ "lib.podlog": LIBRARY, [check(loose, { resolve }).hash]: loose });
    expect(messageOf(`use module ${check(loose, { resolve }).hash} as l`, { resolve: files })).toMatch(/does not fix/);
  });

  it("explains a bad import", () => {
    const files = resolverOf({ a: 'use module "b" as b', b: 'use module "a" as a', bad: "p() = AND(q())" });
    expect(messageOf('use module "a" as a', { resolve: files })).toMatch(/leads back here\n.*b:1:12/);
    expect(messageOf('use module "bad" as a', { resolve: files })).toMatch(/unknown predicate "q"\n.*bad:1:11/);
    expect(messageOf('use module "lib.podlog" as m')).toMatch(/fileResolver/);
    expect(
      faults(`use module ${hash} as m REQUEST(small(1) m::smal(1))`, { resolve }).map(([, , help]) => help),
    ).toEqual(['did you mean "m::small"?', 'did you mean "small"?']);
    expect(messageOf(`use only from ${hash}`, { resolve })).toMatch(/has 2 predicates, not 1/);
    const endless = (name) => ({ file: name, content: `use module "${name}x" as m` });
    expect(messageOf('use module "x" as m', { resolve: endless })).toMatch(/more than 128 files/);
  });
});

describe("use intro", () => {
  const wasm = predicateModule("(local.get $entry)", { names: ["no", "yes"] });
  const digest = hex(createHash("sha256").update(wasm).digest());
  const resolve = resolverOf({ "m.wasm": wasm, [digest]: wasm, "0xab": wasm });

  it("calls a module by file, hash, address or value", () => {
    for (const origin of ['"m.wasm"', digest]) {
      const judge = (name) => holds(`use intro ${name}() from ${origin} REQUEST(${name}())`, {}, { resolve });
      expect([judge("yes"), judge("no")]).toEqual([true, false]);
    }
    expect(verdict(podlog`use intro yes() from ${wasm} REQUEST(yes() Lt(1, 2))`)).toBe("true");
    const stored = 'use intro uint_equal(a, b) from "/std/1/core" REQUEST(uint_equal(w, 1))';
    expect([1, 2].map((w) => holds(stored, { w }))).toEqual([true, false]);
  });

  it("checks the module", () => {
    const core = resolverOf({ "core.wasm": LIBRARY_MODULES.find(({ address }) => address.endsWith("core")).wasm() });
    expect(messageOf('use intro yse() from "m.wasm"', { resolve })).toMatch(/did you mean "yes"/);
    expect(messageOf("use intro yes() from 0xab", { resolve })).toMatch(/another hash/);
    expect(messageOf('use intro uint_equal(a) from "core.wasm"', { resolve: core })).toMatch(/not take 1 argument/);
    expect(messageOf('use intro a() from "x.wasm"', { resolve: () => ({ content: Uint8Array.of(1) }) })).toMatch(
      /refuse/,
    );
  });
});

describe("predicates as values", () => {
  const resolve = resolverOf({ lib: LIBRARY });
  const head = 'use module "lib" as m low(n) = AND(Lt(n, 9)) on(f, n) = AND(f(n)) on2(f, n) = AND(f(n, 9))';

  it.each([
    "on2(::Lt, w)",
    "on2(@native_predicate(Lt), w)",
    "on2(@quote(::less), w)",
    "on(m::small, w)",
    "on(@external_predicate(m, small), w)",
    "on(@quote_predicate(m::small), w)",
    "on(@self_predicate(low), w)",
    "on(table.f, w)",
    "on(bound, w)",
    "SetContains(#[m::small, ::Lt], @external_predicate(m, small)) NotEqual(m::small, m::big) low(w)",
  ])("%s", (statement) => {
    const { id } = check(LIBRARY).predicates[0];
    const bind = statement.includes("bound") ? { bound: id } : statement.includes("table") ? { table: { f: id } } : {};
    const judge = (w) => holds(`${head} REQUEST(${statement})`, { w }, { resolve, bind });
    expect([judge(8), judge(9)]).toEqual([true, false]);
  });

  it("follows an equality, and holds the witness to it", () => {
    const text = `${head} REQUEST(on(f, 1) Equal(f, m::small))`;
    const [small, big] = check(LIBRARY).predicates;
    expect([small, big].map(({ id }) => holds(text, { f: id }, { resolve }))).toEqual([true, false]);
  });

  it("refuses a call that the solver would choose", () => {
    expect(messageOf(`${head} REQUEST(on(f, 1))`, { resolve })).toMatch(/f is not known when compiling/);
    expect(messageOf(`${head} REQUEST(on(5, 1))`, { resolve })).toMatch(/f is not a predicate/);
    expect(messageOf(`${head} REQUEST(on(::Lt, 1))`, { resolve })).toMatch(/Lt takes 2 arguments, not 1/);
  });
});

describe("the order of container updates", () => {
  const orderOf = (text, options = {}) => {
    const { tree, warnings } = compile(text, options);
    const update = [tree, ...(tree.trees ?? [])].find(({ name }) => /insert|update|delete/.test(name));
    return [update.params[0].source.key === "a" ? "first" : "last", warnings.length];
  };

  it.each([
    ["SetInsert(a, b, c) SumOf(1, 1, 0)", "first"],
    ["SetInsert(?a, ?b, ?c)", "first"],
    ["SetInsert(a, b, c) Sum(1, 0, 1)", "last"],
    ['DictUpdate(a, "k", b, c)', "last"],
    ['DictDelete(a, b, "k")', "first"],
    ["SetInsert(a, b, {})", "first"],
    ['DictUpdate(a, "k", b, c) SumOf(1, 1, 0)', "last"],
  ])("shows in %s", (statements, order) => {
    expect(orderOf(`REQUEST(${statements})`)).toEqual([order, 0]);
  });

  it("comes from the option, or with a warning that names it", () => {
    const text = "REQUEST(SetInsert(a, b, c))";
    expect(orderOf(text, { containerOrder: "new-first" })).toEqual(["first", 0]);
    expect(orderOf(text)).toEqual(["last", 1]);
    expect(orderOf("REQUEST(SetInsert(a, b, c) Sum(1, 0, 1) SumOf(1, 1, 0))")).toEqual(["last", 1]);
    expect(check(text).warnings[0].text).toMatch(/^warning: .*--container-order.*containerOrder/s);
  });

  it("is each file's own", () => {
    const resolve = resolverOf({ old: "add(a, b, c) = AND(SetInsert(?a, ?b, ?c))" });
    const text = 'use module "old" as m REQUEST(m::add(a, b, c))';
    expect(orderOf(text, { resolve, containerOrder: "new-last" })).toEqual(["first", 0]);
  });
});

describe("size", () => {
  const chain = (n, body, last) =>
    `${Array.from({ length: n }, (_, i) => `p${i}(a) = ${body(`p${i + 1}`)}\n`).join("")} p${n}(a) = ${last} REQUEST(p0(x))`;

  it.each([
    [chain(60, (next) => `AND(${next}(a) ${next}(a))`, "AND(Lt(a, 1))"), {}, /p60 makes the tree too large: writing/],
    [chain(13, (next) => `AND(${next}(a) ${next}(a))`, "AND(Lt(a, 1))"), {}, /p13 .* treeNodes/],
    [chain(5000, (next) => `AND(${next}(a))`, "AND(None())"), {}, /p257 .* nest more than 256/],
    [chain(40, (next) => `AND(${next}(a[a]))`, "AND(Lt(a, 1))"), {}, /makes the tree too large/],
    [chain(17, (next) => `AND(${next}(a.k))`, "AND(Lt(a, 1))"), {}, /keys nest more than 16/],
    ["q(a) = AND(p(a) p(a)) p(a) = OR(Lt(a, 1) q(a)) REQUEST(p(x))", { depth: 60 }, /p makes.*lower the depth/s],
    ["q(a) = AND(Lt(a, 2) p(a)) p(a) = OR(Lt(a, 1) q(a)) REQUEST(p(x))", { depth: 40 }, /p makes.*treeDepth/],
    ["p(a) = OR(Lt(a, 1) p(a)) REQUEST(p(x))", { depth: 1e9 }, /p makes.*nest more/],
  ])("is refused by name (%#)", (text, options, message) => {
    expect(messageOf(text, options)).toMatch(message);
  });
});

it("compiles a predicate in place of the request, the same each time", () => {
  const options = { entry: "small", bind: { n: account("/a") } };
  expect(encodeTree(compile(LIBRARY, options).tree)).toEqual(encodeTree(podlog`REQUEST(Lt(${account("/a")}, 9))`));
  expect(messageOf(LIBRARY)).toMatch(/no REQUEST.*small, big/s);
  expect(messageOf(LIBRARY, { entry: "smal" })).toMatch(/mean "small"/);
});

it("lets a definition take a library predicate's name", () => {
  expect(holds('member(a) = AND(Lt(a, 1)) REQUEST(member(0) atom("a") gtreq(2, 2))')).toBe(true);
});

it("keeps the trees that intents written in Podlog were signed over", () => {
  const text = `step(a, n, private: r, m) = AND(Equal(r._signer, a) Sum(m, 1, n) far(r[a], m))
    far(a, n) = OR(Equal(n, 0) step(a, n))
    REQUEST(far(x.k, n) SignedBy(x, 0x01) Gt(n, 1) SetInsert({}, n, s) is_noteq(n, [1, 2], y) all_different([n, y]))`;
  expect(
    createHash("sha256")
      .update(encodeTree(compile(text).tree))
      .digest("hex"),
  ).toMatchInlineSnapshot(`"452940bf077be719001a73f0564245c6f101c7de88b4d0697dcddeb442015156"`);
});
