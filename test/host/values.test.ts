import * as msgpack from "@msgpack/msgpack";
import fc from "fast-check";
import { account, decode, EncodingError, encode, float, raw, Timestamp } from "proviso";
import { describe, expect, test } from "vitest";
import { anyValue, bytes, hex, mutated } from "../values.js";

describe("the canonical encoding", () => {
  test.each([
    [1n, "01"],
    [2 ** 40, "cf0000010000000000"],
    [2n ** 64n - 1n, "cfffffffffffffffff"],
    [-(2n ** 63n), "d38000000000000000"],
    [-33, "d0df"],
    [float(1), "cb3ff0000000000000"],
    [float(-0), "cb8000000000000000"],
    [Number.NaN, "cb7ff8000000000000"],
    [new Map([[1, 2]]), "810102"],
    [new Set([2, 1]), "c70301920102"],
    [{ aa: 1, b: 2 }, "82a16202a2616101"],
    [{ "\u{10000}": 1, "\uffffa": 2 }, "82a4efbfbf6102a4f090808001"],
    [new Date(1000), "d6ff00000001"],
    [new Timestamp(-1, 5), "c70cff00000005ffffffffffffffff"],
    [raw(bytes("cd0001")), "01"],
  ])("of %o is %s", (value, expected) => {
    expect(hex(encode(value))).toBe(expected);
  });

  test("survives decoding", () => {
    fc.assert(
      fc.property(anyValue, (value) => hex(encode(decode(encode(value)))) === hex(encode(value))),
      { seed: 1, numRuns: 1500 },
    );
  });

  test("agrees with @msgpack/msgpack on what both can hold", () => {
    const plain = fc
      .jsonValue({ maxDepth: 3 })
      .filter((value) => !/__proto__|e\+|\d{16}|-0\b/.test(JSON.stringify(value)));
    fc.assert(
      fc.property(plain, (json) => {
        const value = JSON.parse(JSON.stringify(json));
        expect(msgpack.decode(encode(value))).toEqual(value);
        expect(decode(msgpack.encode(value))).toEqual(value);
      }),
      { seed: 2, numRuns: 500 },
    );
  });

  test.each([
    [2n ** 256n, /outside/],
    [2 ** 53, /may have been rounded/],
    ["\ud800", /surrogate/],
    [{ a: [0, undefined] }, /undefined is not a value.*value\["a"\]\[1\]/],
    [new Set([1, 1n]), /twice/],
    [new Date(Number.NaN), /invalid Date/],
    [new URL("file:///"), /instance of URL/],
  ])("refuses %o", (value, message) => {
    expect(() => encode(value as never)).toThrow(message);
  });
});

describe("decoding", () => {
  test("keeps 64-bit integers, and keys that JavaScript would merge or drop", () => {
    expect(decode(bytes("cf ffffffffffffffff"))).toBe(2n ** 64n - 1n);
    expect([...(decode(bytes("82 0101 a13102")) as Map<unknown, unknown>).keys()]).toEqual([1, "1"]);
    const object = decode(bytes("81 a95f5f70726f746f5f5f 01")) as object;
    expect(Object.entries(object)).toEqual([["__proto__", 1]]);
  });

  test.each([
    ["82 0101 cc0102", /twice/],
    ["a2 c328", /UTF-8/],
    ["a3 eda080", /UTF-8/],
    ["c1", /c1/],
    ["d4 0500", /extension 5/],
    ["01 01", /follow the end/],
    ["92 01", /too soon/],
    ["d7ff ffffffff00000000", /nanoseconds/],
    ["dcffff".repeat(2000), /too soon/],
  ])("refuses %s", (text, message) => {
    expect(() => decode(bytes(text))).toThrow(message);
  });

  test("takes 64 levels of nesting, and no more", () => {
    expect(encode(decode(bytes(`${"91".repeat(64)}01`)))).toHaveLength(65);
    expect(() => decode(bytes(`${"91".repeat(65)}01`))).toThrow(/more than 64 deep/);
  });

  test("gives a value or an EncodingError for any bytes", () => {
    let valid = 0;
    const check = (input: Uint8Array) => {
      try {
        const value = decode(input);
        expect(hex(encode(value))).toBe(hex(encode(raw(input))));
        valid++;
      } catch (error) {
        if (!(error instanceof EncodingError)) throw error;
      }
    };
    const damaged = anyValue.chain((value) => mutated(encode(value)));
    fc.assert(fc.property(damaged, check), { seed: 3, numRuns: 4000 });
    expect(valid).toBeGreaterThan(200);
  });
});

describe("addresses", () => {
  test.each(["/", "/a", "/A-z_0.9/..a", "/a".repeat(16), `/${"a".repeat(255)}`])("%s is one", (address) => {
    expect(account(address).kind).toBe("account");
  });

  const bad = ["", "a", "//", "/a/", "/a//b", "/.", "/a/..", "/é", "/a\n", "/a".repeat(17), `/${"a".repeat(256)}`];
  test.each(bad)("%j is none", (address) => {
    expect(() => account(address)).toThrow(/is not an address/);
  });
});
