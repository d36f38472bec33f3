// A model is a plain function that returns a boolean, or throws `Failed` through `need`.
import fc from "fast-check";
import { Float, raw, Timestamp } from "proviso";
import { expect, test } from "vitest";
import { callStd } from "./library.js";
import { encodeWide, INVALID, value } from "./values.js";

class Failed {}

export function need(condition) {
  if (!condition) throw new Failed();
}

export function verdictOf(model, ...args) {
  try {
    return String(model(...args));
  } catch (error) {
    if (error instanceof Failed) return "failed";
    throw error;
  }
}

export const isInteger = (x) => typeof x === "bigint";
export const isNatural = (x) => isInteger(x) && x >= 0n;
export const isNumber = (x) => isInteger(x) || x instanceof Float;
export const isString = (x) => typeof x === "string";
export const isBytes = (x, length = x?.length) => x instanceof Uint8Array && x.length === length;
export const isCollection = (x) => Array.isArray(x) || x instanceof Set;
export const isContainer = (x) => isCollection(x) || x instanceof Map;

/** JavaScript compares a `bigint` with a `number` exactly. */
export function order(a, b) {
  if (isString(a) && isString(b)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  need((isNumber(a) && isNumber(b)) || (a instanceof Timestamp && b instanceof Timestamp));
  const [x, y] = [a, b].map((n) =>
    n instanceof Timestamp ? n.seconds * 10n ** 9n + BigInt(n.nanoseconds) : (n.value ?? n),
  );
  need(!Number.isNaN(x) && !Number.isNaN(y));
  return x < y ? -1 : x > y ? 1 : 0;
}

export const SEED = Number(process.env.STD_SEED ?? 5);
export const RUNS = Number(process.env.STD_RUNS ?? 100);

/**
 * Checks a predicate against its model on `cases`: as they are, in other encodings, and with one argument swapped for
 * any value. A missing or invalid argument, or a wrong count, must fail. The cases must reach both true and false.
 */
export function agrees(name, cases, model) {
  test(`${name} agrees with its model`, () => {
    const seen = new Set();
    const verdict = (args) => callStd(name, args).verdict;
    const property = fc.property(cases, fc.nat(), value, fc.constantFrom(...INVALID), (args, pick, other, invalid) => {
      const expected = verdictOf(model, ...args);
      seen.add(expected);
      expect(verdict(args)).toBe(expected);
      expect(verdict(args.map((arg) => raw(encodeWide(arg))))).toBe(expected);
      const at = pick % args.length;
      expect(verdict(args.with(at, other))).toBe(verdictOf(model, ...args.with(at, other)));
      const broken = [args.with(at, undefined), args.with(at, raw(invalid)), args.slice(0, -1), [...args, other]];
      expect(broken.map(verdict)).toEqual(["failed", "failed", "failed", "failed"]);
    });
    fc.assert(property, { seed: SEED, numRuns: RUNS });
    expect([...seen]).toEqual(expect.arrayContaining(["true", "false"]));
  });
}
