import fc from "fast-check";
import { adjust, all, call, decode, encode, float, proposal, raw } from "proviso";
import { compile, TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";
import { filesOf, readPage } from "../docs.js";
import { anyInteger, anyMagnitude, bytes, limbEdges, mutated, WIDEST } from "../values.js";

const module = await compile("test/fixtures/sdk/wide.ts");
const verdict = (name, ...args) => module.call(name, args).verdict;
const sample = (count, ...parts) => fc.sample(fc.tuple(...parts), { seed: 17, numRuns: count });
const abs = (n) => (n < 0n ? -n : n);
const sign = (n) => Number(n > 0n) - Number(n < 0n);

/** The guest gives this result; or it fails, where the result is undefined or out of range. */
function check(name, args, result, least = -WIDEST) {
  const fits = typeof result === "bigint" ? result >= least && result <= WIDEST : result !== undefined;
  const found = verdict(name, ...args, fits ? result : null);
  if (found !== (fits ? "true" : "failed")) expect.fail(`${name}(${args.join(", ")}) is ${found}, for ${result}`);
}

const OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (b === 0n ? undefined : a / b),
  "%": (a, b) => (b === 0n ? undefined : a % b),
  min: (a, b) => (a + b - abs(a - b)) / 2n,
  max: (a, b) => (a + b + abs(a - b)) / 2n,
  compare: (a, b) => [a < b, a <= b, a === b, a !== b, a >= b, a > b, a === 0n],
};
const edgePairs = limbEdges.flatMap((a) => limbEdges.map((b) => [a, b]));
const signedEdges = limbEdges.flatMap((edge) => [edge, -edge]);
/** Long division guesses a digit too high on these, which random operands almost never make it do. */
const hardQuotients = [
  [0x80000000_00000000_00000003n, 0x20000000_00000000_00000001n],
  [0x7fffffff_80000000_00000000_00000000n, 0x80000000_00000000_00000001n],
  [0x80000000_00000000_fffffffe_00000000n, 0x80000000_00000000_ffffffffn],
];
const unsignedPairs = [...edgePairs, ...hardQuotients, ...sample(600, anyMagnitude, anyMagnitude)];
const signedPairs = [
  ...edgePairs.map(([a, b], i) => [i % 3 === 0 ? a : -a, i % 3 === 1 ? b : -b]),
  ...sample(600, anyInteger, anyInteger),
];

describe("against BigInt", () => {
  test.each(Object.entries(OPERATORS))("%s", (operator, model) => {
    for (const [a, b] of unsignedPairs) check("unsigned", [operator, a, b], model(a, b), 0n);
    for (const [a, b] of signedPairs) check("signed", [operator, a, b], model(a, b));
  });

  /** In the order of `Rounding`. */
  function quotients(dividend, divisor) {
    if (divisor === 0n) return [undefined];
    const [whole, rest] = [dividend / divisor, abs(dividend % divisor)];
    const away = whole + (rest === 0n ? 0n : BigInt(sign(dividend * divisor)));
    return [
      OPERATORS.min(whole, away),
      OPERATORS.max(whole, away),
      whole,
      2n * rest >= abs(divisor) ? away : whole,
      undefined,
    ];
  }

  test("mulDiv, with each rounding", () => {
    const small = fc.bigInt(-9n, 9n);
    const edges = [
      [WIDEST, WIDEST, WIDEST],
      [WIDEST, WIDEST, WIDEST - 1n],
      [WIDEST - 1n, WIDEST - 1n, WIDEST - 2n],
    ];
    for (const [a, b, c] of [
      ...edges,
      ...sample(1200, anyInteger, anyInteger, anyInteger),
      ...sample(200, small, small, small),
    ]) {
      for (const [rounding, result] of quotients(a * b, c).entries())
        check("signed_mul_div", [a, b, c, rounding], result);
      for (const [rounding, result] of quotients(abs(a * b), abs(c))
        .slice(0, 2)
        .entries()) {
        check("unsigned_mul_div", [abs(a), abs(b), abs(c), rounding], result);
      }
    }
  });

  test("products and square roots", () => {
    const root = (n) => {
      let found = 0n;
      for (let bit = 1n << 255n; bit; bit >>= 1n) if ((found | bit) ** 2n <= n) found |= bit;
      return found;
    };
    for (const [a, b, c] of sample(300, anyMagnitude, anyMagnitude, anyMagnitude)) {
      check("products", [a, b, c, a], sign(a * b - c * a));
      const square = (a >> 128n) ** 2n;
      for (const n of [a, square, abs(square - 1n)]) check("roots", [n, b], [root(n), root(n * b)]);
    }
    for (const edge of limbEdges) check("roots", [edge, edge], [root(edge), edge]);
  });

  test("powers and shifts", () => {
    for (const base of [-10n, -3n, -2n, 2n, 3n, 10n, 2n ** 64n, WIDEST]) {
      for (let exponent = 0n; exponent < 260n; exponent++) check("power", [base, exponent], base ** exponent);
    }
    for (const base of [-1n, 0n, 1n])
      for (const exponent of [0n, 2n ** 32n - 1n]) check("power", [base, exponent], base ** exponent);
    check("power", [2, 2 ** 32 - 1], undefined);
    for (const a of limbEdges) {
      for (const bits of [-9999, -256, -255, -65, -64, -63, -1, 0, 1, 63, 64, 65, 255, 256, 9999])
        check("shift", [a, bits], a << BigInt(bits));
    }
  });

  test("signs, casts, text and bytes", () => {
    for (const [i, a] of [...signedEdges, ...sample(200, anyInteger).flat()].entries()) {
      check("signs", [a], [-a, abs(a), a < 0n]);
      for (const radix of [10, 2 + (i % 35)]) check("prints", [a, radix], a.toString(radix));
      check("parses", [`${a}`, true], a);
      check("parses", [`${a < 0n ? "-" : ""}0x00${abs(a).toString(16).toUpperCase()}`, false], a, 0n);
      const padded = bytes(abs(a).toString(16).padStart(64, "0"));
      check("bytes", [abs(a), padded], padded.subarray(a ? padded.findIndex(Boolean) : 32));
      for (const type of ["u8", "i8", "u32", "i32", "u64", "i64", "u256"]) {
        const fits = (type[0] === "u" ? BigInt.asUintN : BigInt.asIntN)(Number(type.slice(1)), a) === a;
        expect(verdict("cast", type, a), `${a} as ${type}`).toBe(fits ? "true" : "failed");
      }
    }
    check(
      "constants",
      [],
      [
        [0, 1, WIDEST, 1n + (2n << 64n) + (3n << 128n)],
        [0, 1, WIDEST, -WIDEST, 0],
      ],
    );
    check("bytes", [0, new Uint8Array(32)], undefined);
    expect(verdict("bytes", 0, new Uint8Array(32), new Uint8Array(33))).toBe("failed");
    for (const radix of [0, 1, 37]) expect(verdict("prints", 1, radix, "1")).toBe("failed");
  });

  test.each([
    "",
    "-",
    "0x",
    "+1",
    " 1",
    "1 ",
    "1.0",
    "1e3",
    "1_000",
    "--1",
    "0xg",
    "1a",
    "１",
    `${WIDEST + 1n}`,
    "9".repeat(5000),
  ])("parse refuses %#", (text) => check("parses", [text, true], undefined));
});

describe("a wide integer as a value", () => {
  test("is ordered among all integers", () => {
    for (const [a, b] of [...signedPairs, ...edgePairs]) check("order", [a, b], sign(a - b));
  });

  test("is valid in a guest exactly where it is in the host", () => {
    const bodies = [0, 1, 8, 9, 10, 16, 32, 33, 34].flatMap((size) =>
      ["0000", "007f", "0080", "0100", "7fff", "8000", "fe00", "ff00", "ff7f", "ff80"].flatMap((top) =>
        ["00", "01"].map((fill) => bytes(top + fill.repeat(32)).subarray(0, size)),
      ),
    );
    const formed = bodies.flatMap((body) =>
      [[0xc7], [0xc8, 0]].map((head) => Uint8Array.of(...head, body.length, 2, ...body)),
    );
    const damaged = sample(
      500,
      anyInteger.chain((n) => mutated(encode(n))),
    ).flat();
    let valid = 0;
    for (const input of [...formed, ...damaged, bytes("d402 05"), bytes(`d702 ${"11".repeat(8)}`)]) {
      let value: unknown;
      try {
        value = decode(input);
        valid++;
      } catch {}
      const integer = typeof value === "bigint" || Number.isSafeInteger(value) ? BigInt(value as bigint) : undefined;
      expect(verdict("canonical", raw(input), encode((value ?? null) as never))).toBe(
        value === undefined ? "failed" : "true",
      );
      expect(verdict("reads", raw(input))).toBe(integer === undefined ? "failed" : "true");
      expect(verdict("narrow", raw(input))).toBe(integer >= 0n && integer < 2n ** 64n ? "true" : "failed");
    }
    expect(valid).toBeGreaterThan(150);
  });

  test("is read as a float only when that is exact", () => {
    for (const a of [...signedEdges, 10n ** 22n, 10n ** 23n, 2n ** 53n + 1n, (1n - 2n ** 53n) << 100n]) {
      check("floats", [a], BigInt(Number(a)) === a ? float(Number(a)) : undefined);
    }
  });

  test("may be a record's field, an element, or null", () => {
    const amounts = [10n ** 30n, 5n];
    expect(verdict("record", { amounts, limit: null }, 10n ** 30n + 5n)).toBe("true");
    expect(verdict("record", { amounts, limit: 10n ** 30n + 5n }, 10n ** 30n + 5n)).toBe("false");
  });

  test("fails the call with the cause and the author's line", () => {
    const reason = (...args) => module.call(args[0], args.slice(1)).reason;
    expect(reason("unsigned", "+", WIDEST, 1, 0)).toMatch(/^the sum overflows \(wide.ts:9\)/);
    expect(reason("unsigned", "/", 1, 0, 0)).toMatch(/^division by zero/);
    expect(reason("unsigned", "+", -1, 1, 0)).toMatch(/^parameter a: expected u256, got an integer out of its range/);
    expect(reason("narrow", 2n ** 64n)).toMatch(/^parameter a: expected u64, got an integer out of its range/);
  });
});

test("the manual's example takes its fee, rounded up and capped", async () => {
  const { wasm } = await compile("fee.ts", { source: filesOf(readPage("docs/wide-integers.md"))["fee.ts"] });
  const chain = new TestChain({ protocol: 2 });
  chain.set("/collector", 2n ** 100n, all());
  const pays = (amount, fee) => {
    const expects = call(wasm, "pays_fee", proposal("/collector"), amount);
    return chain.trySubmit({ expects, proposals: [adjust("/collector", fee)] }).accepted;
  };
  for (const [amount, fee] of [
    [10n ** 22n + 1n, 3n * 10n ** 19n + 1n],
    [WIDEST, 500n * 10n ** 18n],
  ]) {
    expect([pays(amount, fee), pays(amount, fee - 1n)]).toEqual([true, false]);
  }
});

test("a module without u256 is no larger than the first release built it, though its Values read wide integers", async () => {
  const source = 'import { Value } from "proviso/sdk"; export function f(a: Value, b: Value): bool { return a == b; }';
  const { wasm, call: run } = await compile("x.ts", { source });
  expect(run("f", [WIDEST, WIDEST]).verdict).toBe("true");
  expect(wasm.length).toBeLessThanOrEqual(5760);
});
