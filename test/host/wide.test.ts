import fc from "fast-check";
import { account, all, calldata, create, decode, encode, field, not, raw, std } from "proviso";
import { TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";
import { anyInteger, bytes, hex, limbEdges, mutated, WIDEST } from "../values.js";

const WIDE = 2n ** 200n;

describe("a wide integer", () => {
  test.each([
    [2n ** 64n, `c70902 01${"00".repeat(8)}`],
    [-(2n ** 63n) - 1n, `c70902 ff7f${"ff".repeat(7)}`],
    [2n ** 71n, `c70a02 0080${"00".repeat(8)}`],
    [-(2n ** 71n), `c70902 80${"00".repeat(8)}`],
    [2n ** 120n, `d802 01${"00".repeat(15)}`],
    [WIDEST, `c72102 00${"ff".repeat(32)}`],
    [-WIDEST, `c72102 ff${"00".repeat(31)}01`],
  ])("%d is %s", (integer, encoding) => {
    expect(encode(integer)).toEqual(bytes(encoding));
    expect(decode(bytes(encoding))).toBe(integer);
  });

  test("survives decoding, at every boundary and at random", () => {
    const examples = limbEdges.flatMap((edge): [bigint][] => [[edge], [-edge]]);
    const survives = (integer: bigint) => BigInt(decode(encode(integer)) as bigint) === integer;
    fc.assert(fc.property(anyInteger, survives), { seed: 1, numRuns: 2000, examples });
  });

  test("may have a longer header, which is not canonical", () => {
    expect(encode(raw(bytes(`c8000902 01${"00".repeat(8)}`)))).toEqual(encode(2n ** 64n));
    expect(() => decode(bytes(`82 ${hex(encode(2n ** 64n))} 01 c8000902 01${"00".repeat(8)} 02`))).toThrow(/twice/);
  });

  test.each([
    ["c70002", /0 bytes/],
    ["d402 05", /1 bytes/],
    [`d702 80${"00".repeat(7)}`, /8 bytes/],
    [`c70902 00${"ff".repeat(8)}`, /cannot take the wide form/],
    [`c70902 ff80${"00".repeat(7)}`, /shortest/],
    [`c70a02 0001${"00".repeat(8)}`, /shortest/],
    [`c72102 01${"00".repeat(32)}`, /outside/],
    [`c72102 ff${"00".repeat(32)}`, /outside/],
    [`c72202 01${"00".repeat(33)}`, /34 bytes/],
    ["c70902 01", /too soon/],
  ])("is not %s", (encoding, message) => {
    expect(() => decode(bytes(encoding))).toThrow(message);
  });

  test("has no second content", () => {
    const damaged = anyInteger.chain((integer) => mutated(encode(integer)));
    const isSole = (input: Uint8Array) => {
      let value: unknown;
      try {
        value = decode(input);
      } catch {
        return true;
      }
      return input[0] !== 0xc7 || input[2] !== 2 || hex(encode(value as bigint)).endsWith(hex(input.subarray(2)));
    };
    fc.assert(fc.property(damaged, isSole), { seed: 2, numRuns: 2000 });
  });

  test("past the range is refused, without printing all of it", () => {
    expect(() => encode([-WIDEST - 1n])).toThrow(/outside -\(2\^256-1\) to 2\^256-1, in value\[0\]/);
    expect(() => encode(2n ** 1000000n)).toThrow(/^an integer of over 500 bits/);
  });
});

describe("in turns under each protocol, a wide integer", () => {
  const chains = [2, 1, 2, 1].map((protocol) => new TestChain({ protocol }));
  const codes = (run: (chain: TestChain) => { code: string }) => chains.map((chain) => run(chain).code);
  const stored = std.equal(field(account("/map"), "n"), 1);

  test("is read in a param or in calldata only under protocol 2", () => {
    const expected = ["accepted", "malformed", "accepted", "malformed"];
    const expects = std.equal(field(new Map([[WIDE, 1]]), WIDE), 1);
    expect(codes((chain) => chain.trySubmit({ expects }))).toEqual(expected);
    const given = { expects: std.equal(field(calldata("c"), 1), 1), calldata: { c: [WIDE, 1] } };
    expect(codes((chain) => chain.trySubmit(given))).toEqual(expected);
    expect(chains[1].trySubmit({ expects }).message).toMatch(
      /^an integer beyond 64 bits needs protocol 2, and this is protocol 1, at byte \d+$/,
    );
  });

  test("leaves a state without fields under protocol 1", () => {
    for (const chain of chains) chain.set("/map", { n: 1, other: WIDE }, all());
    const accepted = chains.map((chain) => chain.trySubmit({ expects: stored }).accepted);
    expect(accepted).toEqual([true, false, true, false]);
  });

  test("makes a shared guard refuse everything under protocol 1", () => {
    for (const chain of chains) chain.set("/shared", null, not(std.equal(field([WIDE, 1], 1), 2)));
    const found = codes((chain) =>
      chain.trySubmit({ proposals: [create(`/shared/a${chains.indexOf(chain)}`, 1, all())] }),
    );
    expect(found).toEqual(["accepted", "guard-refused", "accepted", "guard-refused"]);
  });
});
