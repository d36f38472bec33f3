import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import * as p from "proviso";
import { compile, TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";
import { encodings, encodingsOfInteger, integers } from "./encodings.js";

const types = await compile("test/fixtures/sdk/types.ts");
const library = await compile("test/fixtures/sdk/library.ts");
const raw = (bytes) => p.raw(Uint8Array.from(bytes));
const verdict = (module, name, ...args) => module.call(name, args).verdict;
const reason = (module, name, ...args) => module.call(name, args).reason;
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 7, numRuns });

describe("parameters", () => {
  test.each(["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"])("%s takes its range in every format", (type) => {
    const wrap = type[0] === "u" ? BigInt.asUintN : BigInt.asIntN;
    for (const n of sample(integers, 300)) {
      for (const form of encodingsOfInteger(n)) {
        const expected = wrap(Number(type.slice(1)), n) === n ? "true" : "failed";
        expect(verdict(types, `is_${type}`, raw(form), n), `${n}`).toBe(expected);
      }
    }
  });

  const TYPES = {
    u64: 2n ** 60n,
    bool: true,
    f64: 1.5,
    string: "naïve 🙂",
    bytes: Uint8Array.of(1, 2),
    timestamp: new p.Timestamp(-5, 1),
    matrix: [[1, -2], []],
    set: new Set([3, 1]),
    owners: { "/a": ["/b", null] },
  };
  test.each(Object.entries(TYPES))("%s takes its own kind, whole, and no other", (type, value) => {
    const name = `is_${type}`;
    const bytes = [...p.encode(value)];
    expect(verdict(types, name, value, value)).toBe("true");
    const others = Object.values(TYPES).filter((other) => other !== value && !(type === "f64" && other === TYPES.u64));
    const cut = bytes.map((_, length) => raw(bytes.slice(0, length)));
    for (const wrong of [...others, ...cut, raw([...bytes, 0]), null, undefined]) {
      expect(reason(types, name, wrong, value)).toMatch(/^parameter x: /);
    }
  });

  test("a float takes an integer only if it holds it exactly", () => {
    expect(verdict(types, "is_f32", 2 ** 24, p.float(2 ** 24))).toBe("true");
    expect(verdict(types, "is_f32", 2 ** 24 + 1, 0)).toBe("failed");
    expect(verdict(types, "is_f64", -3, p.float(-3))).toBe("true");
    expect(verdict(types, "is_f64", 2n ** 53n + 1n, 0)).toBe("failed");
    expect(verdict(types, "is_f32", 1e300, 0)).toBe("failed");
  });

  test("an address is checked wherever it lies", () => {
    expect(verdict(types, "is_address", "/a/b", "/a/b")).toBe("true");
    expect(reason(types, "is_address", "/a/..", 0)).toMatch(/^parameter x: expected an address/);
    for (const owners of [{ a: [] }, { "/a": [null, "b"] }])
      expect(verdict(types, "is_owners", owners, 0)).toBe("failed");
  });

  test("a wrong count names the parameter", () => {
    expect(reason(types, "is_u8", 1)).toBe("parameter v: it was not given");
    expect(reason(types, "is_u8", 1, 1, 1)).toBe("too many parameters: got 3, expected (x, v)");
  });

  test("a default stands in for a parameter that is left out, never for one that is missing", () => {
    expect([9, 10, 20, 21].map((n) => verdict(types, "at_least", n))).toEqual(["false", "true", "true", "false"]);
    expect(verdict(types, "at_least", 2, 1)).toBe("true");
    expect(verdict(types, "at_least", 9, 1, 9)).toBe("true");
    expect(reason(types, "at_least", 10, undefined)).toBe("parameter least: it is missing");
    expect(verdict(types, "is_option", null, null)).toBe("true");
  });

  test("rest parameters, the raw form and @predicate", () => {
    expect(verdict(types, "sums_to", 0)).toBe("true");
    for (const args of [[], [0], [2, true, false]]) expect(verdict(types, "counts_to", ...args)).toBe("true");
    expect(verdict(types, "is_zero", "00")).toBe("true");
    expect(verdict(types, "sums_to", 40, ...Array(20).fill(2))).toBe("true");
    expect(types.call("raw_form", [1, undefined, "a"])).toMatchObject({
      verdict: "true",
      logs: ["01", "missing", "a161"],
    });
    expect(verdict(types, "unexported")).toBe("true");
  });

  test("records nest, and refuse absent and unknown fields", () => {
    const give = { token: "/usd", amount: 4 };
    expect(verdict(types, "order_total", { give, next: { give, next: null, fee: 0 } }, 11)).toBe("true");
    expect(verdict(types, "price_is", { cents: 5 }, 5)).toBe("true");
    expect(verdict(types, "ends_at", { low: 5 }, 6)).toBe("true");
    const refused = (order) => reason(types, "order_total", order, 0);
    expect(refused({ give })).toBe("parameter order: field next: it is absent");
    expect(refused({ give, next: null, fees: 1 })).toBe('parameter order: unknown field "fees"');
    expect(refused({ give, next: null, fee: 256 })).toMatch(/field fee: expected u8/);
    expect(refused({ give: { ...give, token: "usd" }, next: null })).toMatch(/field token: expected an address/);
  });
});

describe("values", () => {
  function canonical(bytes) {
    try {
      return p.encode(p.decode(Uint8Array.from(bytes)));
    } catch (error) {
      if (!(error instanceof p.EncodingError)) throw error;
    }
  }

  test("the guest and the host accept the same bytes, and read them alike", () => {
    const seen = { true: 0, failed: 0 };
    for (const [whole, place, byte] of sample(fc.tuple(encodings, fc.nat(), fc.nat(255)), 1500)) {
      const at = place % whole.length;
      for (const bytes of [whole, whole.with(at, byte), whole.toSpliced(at, 1), whole.toSpliced(at, 0, byte)]) {
        const expected = canonical(bytes);
        const found = verdict(types, "canonical", raw(bytes), expected ?? new Uint8Array());
        expect(found, Buffer.from(bytes).toString("hex")).toBe(expected ? "true" : "failed");
        seen[found]++;
      }
    }
    expect(Math.min(seen.true, seen.failed)).toBeGreaterThan(1500);
  });

  test("containers nest 64 deep and no more, and a huge count allocates nothing", () => {
    const nested = (depth) => raw([...Array(depth).fill(0x91), 0]);
    expect(verdict(types, "same", nested(64), nested(64))).toBe("true");
    expect(reason(types, "same", nested(65), 0)).toBe("parameter a: containers nest more than 64 deep");
    expect(reason(types, "is_matrix", raw([0xdd, 255, 255, 255, 255]), 0)).toMatch(/cut short/);
  });

  test("a call may end wherever memory does", () => {
    const verdicts = new Set();
    for (let size = 65_536 - 8000; size < 65_536; size += 8) {
      // The padding lands the last integer on each word before the end of the first page.
      verdicts.add(verdict(library, "ends_with", new Uint8Array(size), 200));
    }
    expect([...verdicts]).toEqual(["true"]);
  });

  test("order is by value, within one kind", () => {
    const ascending = [
      [-(2n ** 63n), -1, 0, 2n ** 63n, 2n ** 64n - 1n],
      [-Infinity, -0.5, 1.5],
      ["", "aa", "b", "\uffff", "🙂"],
      [Uint8Array.of(), Uint8Array.of(0, 9), Uint8Array.of(1)],
      [new Date(-1), new Date(0), new p.Timestamp(0, 1), new p.Timestamp(2 ** 40)],
    ];
    for (const row of ascending) {
      for (const [i, a] of row.entries()) {
        for (const [j, b] of row.entries())
          expect(verdict(types, "compares", a, b, i === j ? 0 : Math.sign(i - j))).toBe("true");
      }
    }
    for (const [a, b] of [
      [1, 1.5],
      [Number.NaN, 0.5],
      [[], []],
    ])
      expect(verdict(types, "compares", a, b, 0)).toBe("failed");
    expect(verdict(types, "same", 1, p.float(1))).toBe("false");
  });

  test("look-ups find keys of any kind", () => {
    const keys = [1, "1", [1], null, -7, "long key", 300, true];
    const map = new Map(keys.map((key, i) => [key, i]));
    for (const [i, key] of keys.entries()) expect(verdict(types, "looks_up", map, key, i)).toBe("true");
    for (const container of [map, new Set(keys), keys]) {
      expect([[1], 2].map((key) => verdict(types, "has", container, key))).toEqual(["true", "false"]);
    }
  });
});

describe("the guest library", () => {
  const OPERATORS = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b };
  test.each(["u8", "i8", "u64", "i64"])("checked arithmetic on %s is exact or fails", (type) => {
    const bits = Number(type.slice(1));
    const wrap = (n) => (type[0] === "u" ? BigInt.asUintN : BigInt.asIntN)(bits, n);
    const half = 2n ** BigInt(bits - 1);
    const edges = [0n, 1n, 2n, 3n, -1n, -2n, half - 1n, half, half + 1n, half / 2n, 2n ** BigInt(bits / 2)].map(wrap);
    for (const [operator, exact] of Object.entries(OPERATORS)) {
      for (const [a, b] of edges.flatMap((a) => edges.map((b) => [a, b]))) {
        const c = operator === "/" && b === 0n ? undefined : exact(a, b);
        const expected = c !== undefined && wrap(c) === c ? "true" : "failed";
        expect(verdict(library, `${type}_gives`, operator, a, b, wrap(c ?? 0n)), `${a}${operator}${b}`).toBe(expected);
      }
    }
  });

  test("products are exact beyond 64 bits, and casts keep the number", () => {
    const natural = integers.filter((n) => n >= 0n);
    for (const [a, b, c, d] of sample(fc.tuple(natural, natural, natural, natural), 500)) {
      const fits = c > 0n && (a * b) / c < 2n ** 64n;
      expect(verdict(library, "mul_div", a, b, c, fits ? (a * b) / c : 0)).toBe(fits ? "true" : "failed");
      expect(verdict(library, "products", a, b, c, d, Math.sign(Number(a * b - c * d)))).toBe("true");
    }
    expect([-1, 2 ** 32 - 1, 2 ** 32].map((n) => verdict(library, "fits_u32", n))).toEqual([
      "failed",
      "true",
      "failed",
    ]);
  });

  test("hashes and signatures", () => {
    const data = Uint8Array.of(1, 2, 3);
    expect(verdict(library, "hashes", data, createHash("sha256").update(data).digest("hex"))).toBe("true");
    const key = p.keyPair(new Uint8Array(32));
    const signature = p.signValue({ a: 1 }, key);
    expect(verdict(library, "vouches", key.publicKey, { a: 1 }, signature)).toBe("true");
    expect(verdict(library, "vouches", key.publicKey, { a: 2 }, signature)).toBe("false");
    expect(verdict(library, "verifies", data, data, signature)).toBe("false");
  });

  test("addresses are those of the host", () => {
    const texts = sample(fc.string({ unit: fc.constantFrom(..."//..a_-Z9 é@`{:"), maxLength: 6 }), 1500);
    const long = [255, 256].map((n) => "a".repeat(n)).concat(`${"a/".repeat(15)}a`, `${"a/".repeat(16)}a`);
    for (const text of [...texts, ...long].flatMap((text) => [text, `/${text}`])) {
      let expected = "true";
      try {
        p.account(text);
      } catch {
        expected = "false";
      }
      expect(verdict(library, "addresses", text), text).toBe(expected);
    }
    expect(
      [
        ["/a/b", "/a"],
        ["/a", "/"],
        ["/ab", "/a"],
      ].map((pair) => verdict(library, "child_of", ...pair)),
    ).toEqual(["true", "true", "false"]);
    expect(verdict(library, "before", new Date(1), new Date(2))).toBe("true");
  });

  test("logs and reasons keep their text", () => {
    expect(library.call("speaks", ["é€🙂"])).toMatchObject({ verdict: "false", reason: "é€🙂", logs: ["é€🙂"] });
    expect(reason(library, "speaks", "x".repeat(5000))).toHaveLength(1024);
  });

  test.each([
    ["fail", "by fail", "by fail"],
    ["assert", "by assert", "by assert"],
    ["throw", "by throw", "by throw"],
    ["index", "Index out of range", "items[items.length]"],
    ["null", "Unexpected 'null' (not assigned or failed cast)", 'parentOf("/")!'],
    ["overflow", "the sum overflows", "checkedAdd<u8>"],
    ["chain", "expected a string, got an integer", ".as<string>()"],
  ])("a failure by %s names the author's line", (how, message, code) => {
    const line = readFileSync("test/fixtures/sdk/library.ts", "utf8")
      .split("\n")
      .findIndex((text) => text.includes(code));
    expect(library.call("breaks", [how, [1]])).toMatchObject({
      verdict: "failed",
      reason: `${message} (library.ts:${line + 1})`,
    });
  });

  test("memory starts afresh, grows, and runs out cleanly", () => {
    expect([verdict(library, "counts"), verdict(library, "counts")]).toEqual(["true", "true"]);
    expect(verdict(library, "allocates", 50_000)).toBe("true");
    for (const size of [2 ** 25, 2 ** 32 - 1]) expect(reason(library, "reserves", size)).toBe("out of memory");
  });
});

describe("in a transaction", () => {
  function setUp() {
    const chain = new TestChain();
    for (const address of ["/a/b", "/a/c", "/a/d", "/a-b"]) chain.set(address, 1, p.all());
    return { chain, code: chain.deploy("/code", library) };
  }

  test("a Param tells its kind, change and states", () => {
    const { chain, code } = setUp();
    const [medium, long] = [40, 253].map((length) => `/a/${"n".repeat(length)}`);
    const proposals = [
      p.replaceState("/a/b", 2),
      p.remove("/a/c"),
      p.replacePredicates("/a/d", p.any()),
      p.create(medium, 3, p.all()),
      p.create(long, { k: 4 }, p.all()),
    ];
    const cases = [
      [5, "0 false nowhere -1 none none none"],
      [p.account("/"), "1 false / 0 -1 none none none"],
      [p.proposal("/a/b"), "2 false /a/b 2 1 01 02 02"],
      [p.proposal("/a/c"), "2 false /a/c 2 3 01 none none"],
      [p.proposal("/a/d"), "2 false /a/d 2 2 01 none 01"],
      [p.proposal(medium), `2 false ${medium} 2 0 none 03 03`],
      [p.proposal("/a"), "2 true /a 1 -1 none none none"],
      [p.calldata("absent"), "3 true nowhere -1 none none none"],
      [p.field(p.proposal(long), "k"), `6 false ${long} 2 0 none 04 04`],
      [p.field(p.proposal(long), p.calldata("absent")), `6 true ${long} 2 -1 none none none`],
    ];
    const { trees } = chain.explain({
      proposals,
      expects: p.all(...cases.map(([param]) => p.call(code, "shows_param", param))),
    });
    expect(trees[0].trace.children.map(({ logs }) => logs[0])).toEqual(cases.map(([, line]) => line));
  });

  test("a Transaction gives proposals, intents, signers, calldata and the gas limit", () => {
    const { chain, code } = setUp();
    const shows = (prefix) => p.call(code, "shows_transaction", prefix, chain.key("ann").publicKey);
    chain.set("/a", null, shows("/a"));
    const expects = p.std.uintEqual(p.proposal("/a/b"), 2);
    const intents = [
      chain.intent({ signers: ["ann"], authorizes: ["/a/b"], expects, calldata: { agreed: 1, disputed: 1 } }),
      chain.intent({ calldata: { agreed: 1, disputed: 2 } }),
    ];
    const proposals = [p.replaceState("/a/b", 2), p.remove("/a/c"), p.replaceState("/a-b", 3)];
    const ids = intents.map((intent) => Buffer.from(p.intentId(intent)).toString("hex"));
    const { trees } = chain.explain({ intents, proposals, gasLimit: 9_000_000 });
    expect(trees.find(({ trigger }) => trigger.address === "/a").trace.logs).toEqual([
      "/a",
      "0 false true false",
      "/a-b=03 /a/b=02 /a/c=none",
      "/a/b /a/c",
      "true 1",
      `${ids[0]} /a/b;${ids[1]} `,
      "01 none 9000000",
    ]);
    for (const slip of ["/a/", "/\u0161"]) {
      const submit = () => chain.submit({ proposals, signers: ["ann"], expects: shows(slip) });
      expect(submit).toThrow(/expected an address.*library\.ts:\d+.*\n.*logged: 0\n.*logged: 1 true/);
    }
  });
});
