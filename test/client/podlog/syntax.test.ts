import fc from "fast-check";
import { decode } from "proviso";
import { check, compile, format, InputError } from "proviso/podlog";
import { expect, it } from "vitest";
import { errorOf, faults } from "./world.js";

const literal = (text, before = "") =>
  decode(compile(`${before} REQUEST(is_nil(${text}))`).tree.params[0].source.bytes);

it.each([
  ["-9223372036854775808", -(2n ** 63n)],
  [`${1n - 2n ** 256n}`, 1n - 2n ** 256n],
  ["007", 7],
  ["-0", 0],
  ["true", true],
  [String.raw`"a\"\\\/\n\u00e9\ud83d\ude00 // é"`, 'a"\\/\né😀 // é'],
  ["0xDEad", Uint8Array.of(0xde, 0xad)],
  ["Raw(0x01)", Uint8Array.of(1)],
  ["PublicKey(115R)", Uint8Array.of(0, 0, 1, 0)],
  ["SecretKey(//8=)", Uint8Array.of(255, 255)],
  ['[1, #["a", "a"], {"__proto__": []}]', [1, new Set(["a"]), JSON.parse('{"__proto__": []}')]],
  ['{"k": 1, "k": 2}', { k: 2 }],
  ["#[{}, [], 0x00]", new Set([Uint8Array.of(0)])],
  ["R(b: 2, a: 1)", [1, 2]],
  ["R(c: 3)", new Map([[2, 3]])],
  ["[R::c, @quote(Two)]", [2, [1, 1]]],
])("reads the literal %s", (text, value) => {
  expect(literal(text, "record R = (a, b, c) const Two = [@quote(One), 1] const One = 1")).toEqual(value);
});

it.each([
  ["REQUEST(Equl(a, 1))", "Equl", /unknown predicate/, /"Equal"/],
  ["REQUEST(Lt(a))", "Lt(a)", /takes 2 arguments, not 1/, /Lt\(a, b\)/],
  ["REQUEST(member(a))", "member(a)", /takes 2/, /element, list/],
  ["REQUEST(NotContains(a, b, c))", "NotContains(a, b, c)", /takes 2/, /container, key/],
  ["p(a, private: b) = AND(None()) REQUEST(p(1, 2))", "p(1, 2)", /takes 1 argument,/, /no private/],
  ["p(amount) = AND(Lt(amuont, 1))", "amuont", /undeclared/, /"amount"/],
  ["Equal(a) = AND(None())", "Equal", /native/, /another name/],
  ["use intro Sum(a) from 0x00", "Sum", /native/, /another name/],
  ["p(a) = AND(None()) p(b) = OR(None())", "p", /already a predicate/, /rename/],
  ["p(a, private: a) = AND(None())", "a", /already a parameter/, /rename/],
  ["q() = AND(None()) p(q) = AND(q())", "q", /both a parameter and a predicate/, /rename/],
  ["p(a) = AND()", "AND", /no statements/, /None/],
  ["REQUEST() REQUEST()", "REQUEST", /one REQUEST/, /join/],
  ["REQUEST(m::p(1))", "m", /unknown module/, /use module/],
  [`REQUEST(Lt(a, ${2n ** 256n}))`, `${2n ** 256n}`, /256 bits/, /run from/],
  ["REQUEST(Lt(a, 1.5))", "1.5", /Lt does not take a float/, /scale/],
  ["REQUEST(lt(a, 1.5x))", "1.5x", /not a number/, /1\.5/],
  ["REQUEST(lt(a, 1e999))", "1e999", /does not fit/, /1.8e308/],
  ["REQUEST(Lt(a, 0xabc))", "0xabc", /odd number/, /two digits/],
  [String.raw`REQUEST(Lt(a, "\q"))`, "\\q", /unknown escape/, /escapes are/],
  ["REQUEST(Lt(a, 1), Lt(a, 2))", ",", /white space/, /remove/],
  ["REQUEST(Equal(a, [b]))", "b", /only a literal/, /Contains/],
  ["REQUEST(Equal(a, Lt(b, 1)))", "Lt", /cannot be an argument/, /line of its own/],
  ["REQUEST(podlog_contains(a, b, c))", "podlog_contains", /unknown predicate/, /./],
  ["const Most = 5 REQUEST(Lt(a, Most))", "Most", /is a constant/, /@quote\(Most\)/],
  ["const A = [@quote(A)]", "A", /quotes itself/, /write/],
  ["record R = (first) p(r R) = AND(Lt(r.frist, 1))", "frist", /unknown field/, /"first"/],
  ['record R = (a) p(r R) = AND(Lt(r["a"], 1))', '"a"', /after a dot/, /variable.field/],
  ["record R = (a, a)", "a", /already a field/, /rename/],
  ["record R = (a) REQUEST(Equal(x, R(a: 1, a: 2)))", "a", /twice/, /remove/],
  ["p(r Rec) = AND(None())", "Rec", /unknown record/, /declare/],
  ["REQUEST(Lt(a, 1)", "", /no closing/, /add/],
  ["REQUEST(Lt(a, ", "", /end of the text/, /write/],
  ["/* open", "/*", /never ends/, /close/],
  ["REQUEST(Equal(a, “b”))", "“b”", /unexpected/, /straight/],
])("explains %s", (text, underlined, message, help) => {
  expect(faults(text)).toEqual([[underlined, expect.stringMatching(message), expect.stringMatching(help)]]);
});

it("reports several faults at once, and underlines after wide text", () => {
  const { diagnostics, message } = errorOf(() =>
    check('p(a) = AND(\r\n  Lt(a 1)\r\n  Equal("日本😀", b)\r\n)\r\nREQUEST(q(1)', { file: "f.podlog" }),
  );
  expect(diagnostics.map(({ line, column }) => [line, column])).toEqual([
    [2, 8],
    [3, 16],
    [5, 9],
    [5, 13],
  ]);
  expect(message).toContain(`--> f.podlog:3:16\n  |\n3 |   Equal("日本😀", b)\n  | ${" ".repeat(18)}^\n`);
});

it("accepts what only some versions allow", () => {
  const warnings = (text) => check(text).warnings.map(({ message }) => message);
  expect(warnings("")).toEqual([]);
  expect(warnings("REQUEST() privately() = AND(None()) q(private: record) = OR(Lt(record, 1))")).toEqual([]);
  expect(warnings("q(a) = AND(None()) p(q) = AND(q(?q))")).toEqual([]);
  expect(warnings('REQUEST(NotContains(?a["x"], ?b["y"], SELF["z"]))')).toEqual([expect.stringMatching(/third/)]);
  expect(warnings("use module 0xab as m p(r m::R) = AND(m::q(r.f, m::R::f, m::R(f: 1)))")).toEqual([
    expect.stringMatching(/not checked/),
  ]);
});

it("holds to its limits, and one past each is refused", () => {
  const nested = (n) => `REQUEST(is_nil(${"[".repeat(n)}1${"]".repeat(n)}))`;
  const record = (n) => `record R = (${Array.from({ length: n }, (_, i) => `f${i}`)})`;
  for (const text of [nested(32), record(256), " ".repeat(1e6)]) expect(check(text).warnings).toEqual([]);
  expect(errorOf(() => check(nested(33))).message).toMatch(/32 deep/);
  expect(errorOf(() => check(nested(50_000))).message).toMatch(/32 deep/);
  expect(errorOf(() => check(record(257))).message).toMatch(/limit is 256/);
  expect(errorOf(() => check(" ".repeat(1e6 + 1))).message).toMatch(/limit is 1000000/);
  const constants = (n, body) =>
    Array.from({ length: n }, (_, i) => `const C${i} = ${body(`@quote(C${i + 1})`)}\n`).join("");
  const wide = constants(12, (next) => `[${Array(9).fill(next)}]`);
  expect(errorOf(() => check(`${wide} const C12 = 1`)).message).toMatch(/more than 1000000 characters/);
  expect(errorOf(() => check(`${constants(5000, (next) => next)} const C5000 = 1`)).message).toMatch(/32 deep/);
});

const SAMPLE = `// head
use module 0xab as m /* why */ record R=(a,b)
const K={"k":[1,#[ ]]}


p( a R,b,private:c )=AND( Lt( a.a,-1 ) // low

  m::q(?b[ "k" ],@quote( K ),::Lt,
 Raw( 0x01 ))
// last
)
REQUEST()`;

it("formats, and keeps comments", () => {
  expect(format(SAMPLE)).toBe(`// head
use module 0xab as m /* why */
record R = (a, b)
const K = {"k": [1, #[]]}

p(a R, b, private: c) = AND(
  Lt(a.a, -1) // low

  m::q(?b["k"], @quote(K), ::Lt,
    Raw(0x01))
  // last
)
REQUEST()
`);
  expect(format(`\ufeff${SAMPLE.replaceAll("\n", "\r\n")}`)).toBe(format(SAMPLE));
});

const TOKENS = SAMPLE.replace(/\/\/.*|\/\*.*\*\//g, "").match(/"[^"]*"|#\[|::|[?@-]?\w+|\S/g);

it("formats twice as once, whatever stands between the tokens", () => {
  const gap = fc.constantFrom(" ", "\n", "\n\n\n", "\t", " /* c */ ", " // c \n", "\n/* c\n c */\n", "\r\n");
  const spaced = fc.array(gap, { minLength: TOKENS.length, maxLength: TOKENS.length });
  const property = fc.property(spaced, (gaps) => {
    const text = TOKENS.map((token, i) => gaps[i] + token).join("");
    const once = format(text);
    expect(format(once)).toBe(once);
    expect(once.replace(/\s/g, "")).toBe(text.replace(/\s/g, ""));
    expect(check(once).hash).toBe(check(SAMPLE).hash);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

it("answers any damage to a program with a result or a diagnostic", () => {
  const program = `record R = (a, b) const K = {"k": [1, #[::Lt]]} use intro I(x) from "/code"
    p(a R, f, private: c) = OR(Lt(a.a, -1) f(c, @quote(K)) p(R(b: 1), ::Lt) I(SELF[c]) member([c, 1], a))
    REQUEST(p(x, ::Equal) DictInsert(x["k"], y, 0x00, PublicKey(2)) SignedBy(x, y._signer))`;
  const tokens = program.match(/"[^"]*"|#\[|::|[?@-]?\w+|\S/g);
  const insert = fc.oneof(
    fc.constantFrom(...tokens, "", "use", "?x", '"', "/*"),
    fc.string({ unit: "binary", maxLength: 2 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(tokens.length), fc.nat(2), insert), { maxLength: 3 });
  let compiled = 0;
  const property = fc.property(edits, (changes) => {
    const text = changes.reduce((list, [at, cut, added]) => list.toSpliced(at, cut, added), tokens).join(" ");
    for (const run of [format, (each) => compile(each, { depth: 2 }) && compiled++]) {
      try {
        run(text);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
  expect(compiled).toBeGreaterThan(30);
});
