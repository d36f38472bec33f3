import { createHash } from "node:crypto";
import fc from "fast-check";
import { account, decode, EncodingError, encode, raw, std, Timestamp, time } from "proviso";
import { expect, test } from "vitest";
import { mutated } from "../values.js";
import { BLOCK, callStd, judge } from "./library.js";
import { agrees, isBytes, isInteger, isNatural, need, RUNS, SEED } from "./model.js";
import { bytes, encodeWide, hex, integer, MAX, MIN, NARROW_MAX, NARROW_MIN, natural, value } from "./values.js";

const OPERATIONS = {
  sum_of: (a, b) => a + b,
  product_of: (a, b) => a * b,
  max_of: (a, b) => [a, b][Number(b > a)],
};

/** The right result, and those that wrapping, saturating or losing the sign would give. */
function candidates(exact) {
  const results = [
    exact,
    -exact,
    exact + 1n,
    BigInt.asUintN(64, exact),
    BigInt.asIntN(64, exact),
    BigInt.asUintN(256, exact),
    exact < 0n ? MIN : MAX,
  ];
  return results.filter((n) => n >= MIN && n <= MAX);
}

for (const [name, operation] of Object.entries(OPERATIONS)) {
  const cases = fc
    .tuple(integer, integer)
    .chain(([a, b]) => fc.constantFrom(...candidates(operation(a, b))).map((result) => [result, a, b]));
  agrees(name, cases, (result, a, b) => {
    need([result, a, b].every(isInteger));
    return result === operation(a, b);
  });

  test(`${name} is exact on every pair of extremes`, () => {
    const sizes = [1n, 2n, 2n ** 32n, -NARROW_MIN, NARROW_MAX, 2n ** 128n, MAX - 1n, MAX];
    const extremes = [0n, ...sizes, ...sizes.map((size) => -size)];
    for (const a of extremes) {
      for (const b of extremes) {
        const accepted = new Set(
          candidates(operation(a, b)).filter((n) => callStd(name, [n, a, b]).verdict === "true"),
        );
        expect([...accepted]).toEqual([operation(a, b)].filter((n) => n >= MIN && n <= MAX));
      }
    }
  });
}

const hashOf = (a, b) =>
  new Uint8Array(
    createHash("sha256")
      .update(encode([a, b]))
      .digest(),
  );

agrees(
  "hash_of",
  fc.tuple(value, value, bytes(32)).chain(([a, b, other]) => {
    const results = [hashOf(a, b), hashOf(b, a), other, hashOf(a, b).subarray(1)];
    return fc.constantFrom(...results).map((result) => [result, a, b]);
  }),
  (result, a, b) => {
    need(isBytes(result, 32));
    return hex(result) === hex(hashOf(a, b));
  },
);

test("hash_of takes the bytes that the host takes for a value, and finds the same canonical form", () => {
  const damaged = value.chain((x) => fc.constantFrom(encode(x), encodeWide(x))).chain(mutated);
  const seen = new Set();
  const property = fc.property(damaged, (given) => {
    let hash: Uint8Array | undefined;
    try {
      hash = hashOf(decode(given), null);
    } catch (error) {
      expect(error).toBeInstanceOf(EncodingError);
    }
    const { verdict } = callStd("hash_of", [hash ?? new Uint8Array(32), raw(given), null]);
    seen.add(verdict);
    expect(verdict).toBe(hash ? "true" : "failed");
  });
  fc.assert(property, { seed: SEED, numRuns: 10 * RUNS });
  expect(seen.size).toBe(2);
});

agrees(
  "rate_at_least",
  fc.oneof(
    fc.tuple(natural, natural, natural, natural),
    fc.tuple(natural, natural).map(([a, b]) => [a, b, a, b]),
    fc.tuple(natural, natural).map(([a, b]) => [a - 1n, b, a, b]),
  ),
  (received, paid, numerator, denominator) => {
    need([received, paid, numerator, denominator].every(isNatural) && denominator > 0n);
    return received * denominator >= paid * numerator;
  },
);

const moment = fc
  .tuple(fc.constantFrom(0n, 5n, -5n, 2n ** 40n, NARROW_MIN, -NARROW_MIN - 1n), fc.constantFrom(0, 0, 1, 999_999_999))
  .map(([seconds, nanoseconds]) => new Timestamp(seconds, nanoseconds));
const spans = fc.tuple(moment, moment).chain(([start, end]) => {
  const gap = end.seconds - start.seconds;
  return fc.constantFrom(gap, gap, gap + 1n, gap - 1n, BigInt.asIntN(64, gap), MAX, MIN).map((n) => [start, end, n]);
});

/** `end − start − seconds`, in nanoseconds. */
function excess(start, end, seconds) {
  need(start instanceof Timestamp && end instanceof Timestamp && isInteger(seconds));
  return (end.seconds - start.seconds - seconds) * 10n ** 9n + BigInt(end.nanoseconds - start.nanoseconds);
}

agrees("elapsed_at_least", spans, (start, end, seconds) => excess(start, end, seconds) >= 0n);
agrees(
  "add_seconds",
  spans.map(([start, end, seconds]) => [end, start, seconds]),
  (result, start, seconds) => excess(start, result, seconds) === 0n,
);

test("Podlog's Sum adds only literal seconds to a timestamp, and the block's time stays a number", () => {
  const [start, due] = [BLOCK.time, new Date(BLOCK.time.getTime() + 60_000)];
  const sum = (...args) => judge(std.podlogSumOf(...args), { accounts: { "/count": 60, "/start": start } });
  expect([sum(due, account("/start"), 60), sum(due, 60, start), sum(due, start, 61)]).toEqual([
    "true",
    "true",
    "false",
  ]);
  expect(sum(due.getTime() / 1000, time(), 60)).toBe("true");
  const refused = [sum(due, account("/count"), start), sum(due, time(), 60), sum(time(), due, -60), sum(60, start, 0)];
  expect(refused).toEqual(Array(4).fill("failed"));
});
