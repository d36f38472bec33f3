import { decode } from "../../../../host/value/decode.js";
import { encode } from "../../../../host/value/encode.js";
import { Timestamp, toTimestamp } from "../../../../host/value/types.js";
import { isInRange } from "../../../../host/value/wide.js";
import { EVERY, greatest, least, type Range } from "../bounds.js";
import { planOf } from "../facts.js";
import { Cost, type Plan, type Relation } from "../goal.js";
import { same } from "../identity.js";
import { compare, fromInteger, integerOf, isInstant } from "../kinds.js";
import { isKnown, Unknown } from "../term.js";

type Args = readonly unknown[];

export const equal: Relation = {
  name: "equal",
  check: ([a, b]) => same(a, b),
  plan: ([a, b]) => planOf([[b, a]]),
};

export const notEqual: Relation = { name: "not_equal", check: ([a, b]) => !same(a, b) };

function ordering(name: string, accepts: (sign: number) => boolean): Relation {
  return {
    name,
    check([a, b]) {
      const sign = compare(a, b);
      return sign === undefined ? undefined : accepts(sign);
    },
    bound(args, negated = false) {
      const gap = accepts(0) === negated ? 1n : 0n;
      return {
        terms: accepts(-1) === negated ? args.toReversed() : args,
        narrow: ([[low], [, high]]) => [
          [EVERY[0], high - gap],
          [low + gap, EVERY[1]],
        ],
      };
    },
  };
}

export const lt: Relation = ordering("lt", (sign) => sign < 0);
export const ltEq: Relation = ordering("lt_eq", (sign) => sign <= 0);
export const gt: Relation = ordering("gt", (sign) => sign > 0);
export const gtEq: Relation = ordering("gt_eq", (sign) => sign >= 0);

/** A longer range goes after recursion, which may well give its value. */
const LONG_RANGE = 100_000n;

export const between: Relation = {
  name: "between",
  check([value, low, high]) {
    const [above, below] = [compare(value, low), compare(value, high)];
    return above === undefined || below === undefined ? undefined : above >= 0 && below <= 0;
  },
  bound: (terms, negated) =>
    negated
      ? undefined
      : {
          terms,
          asksIntegers: true,
          narrow: ([value, [low], [, high]]) => [
            [low, high],
            [EVERY[0], value[1]],
            [value[0], EVERY[1]],
          ],
        },
  plan(args) {
    if (isKnown(args[0])) {
      const tightest = args.map((term) => (isKnown(term) ? term : args[0]));
      if (!between.check(tightest)) return planOf([]);
      return { cost: Cost.lastResort, guess: "only the tightest ends were tried", rows: () => [tightest] };
    }
    const [low, high] = [integerOf(args[1]), integerOf(args[2])];
    if (low === undefined || high === undefined) return undefined;
    if (low > high) return planOf([]);
    return {
      cost: high - low > LONG_RANGE ? Cost.endless : Cost.partial + Number(high - low),
      *rows() {
        for (let value = low; value <= high; value++) yield [fromInteger(value)];
      },
    };
  },
};

/** The integers that one unknown can be; "any" when every integer will do. */
type Solutions = bigint[] | "any";

interface Operation {
  apply(a: bigint, b: bigint): bigint;
  /** Each x for which apply(x, other) may be result. */
  undo(result: bigint, other: bigint): Solutions;
  /** Each x for which apply(x, x) may be result. */
  undoTwice(result: bigint): Solutions;
  /** Ranges for the result and the operands, from those that they have. `twice` says that the operands are one. */
  narrow(ranges: readonly Range[], twice: boolean): Range[];
}

/** result = a ∘ b for a commutative operation, solved for whichever one is not known. */
function arithmetic(name: string, operation: Operation): Relation {
  const check = (args: Args): boolean | undefined => {
    const [result, a, b] = args.map(integerOf);
    return result === undefined || a === undefined || b === undefined ? undefined : operation.apply(a, b) === result;
  };
  const solve = (args: Args): Solutions | undefined => {
    const [result, a, b] = args.map(integerOf);
    if (a !== undefined && b !== undefined) return [operation.apply(a, b)];
    if (result === undefined) return undefined;
    const other = a ?? b;
    if (other !== undefined) return operation.undo(result, other);
    return args[1] === args[2] ? operation.undoTwice(result) : undefined;
  };
  const plan = (args: Args): Plan | undefined => {
    if (args.some((term) => !(term instanceof Unknown) && integerOf(term) === undefined)) return planOf([]);
    const solutions = solve(args);
    if (solutions === undefined) return undefined;
    const candidates = solutions === "any" ? [integerOf(args[0]) as bigint] : solutions.filter(isInRange);
    const rows = candidates.map((x) => args.map((term) => (isKnown(term) ? term : fromInteger(x)))).filter(check);
    return solutions === "any"
      ? { cost: Cost.lastResort, guess: `only ${candidates} was tried`, rows: () => rows }
      : planOf(rows);
  };
  const bound: Relation["bound"] = (terms, negated) =>
    negated
      ? undefined
      : { terms, integral: true, narrow: (ranges) => operation.narrow(ranges, terms[1] === terms[2]) };
  return { name, check, plan, bound };
}

export const sumOf: Relation = arithmetic("sum_of", {
  apply: (a, b) => a + b,
  undo: (result, other) => [result - other],
  undoTwice: (result) => [result / 2n],
  narrow: ([result, a, b], twice) => [
    [a[0] + b[0], a[1] + b[1]],
    twice ? quotients(result, [2n, 2n]) : [result[0] - b[1], result[1] - b[0]],
    [result[0] - a[1], result[1] - a[0]],
  ],
});

export const productOf: Relation = arithmetic("product_of", {
  apply: (a, b) => a * b,
  undo: (result, other) => (other !== 0n ? [result / other] : result === 0n ? "any" : []),
  undoTwice(result) {
    if (result <= 0n) return [0n];
    const root = squareRoot(result);
    return [root, -root];
  },
  narrow([result, a, b], twice) {
    const corners = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]];
    const products: Range = [least(...corners), greatest(...corners)];
    if (!twice || result[1] === EVERY[1]) return [products, quotients(result, b), quotients(result, a)];
    const root = result[1] > 0n ? squareRoot(result[1]) : 0n;
    return [products, [-root, root]];
  },
});

/** A range that holds each x for which x × divisor can be among the products. */
function quotients([low, high]: Range, divisor: Range): Range {
  if (divisor[0] <= 0n && divisor[1] >= 0n) {
    const size = greatest(-low, high);
    return low <= 0n && high >= 0n ? EVERY : [-size, size];
  }
  if (divisor[0] < 0n) return quotients([-high, -low], [-divisor[1], -divisor[0]]);
  const floor = (n: bigint): bigint => (n >= 0n ? n / divisor[0] : (n + 1n) / divisor[1] - 1n);
  return [-floor(-low), floor(high)];
}

/** Rounded down, for a positive integer. Newton's steps fall toward it from above. */
function squareRoot(integer: bigint): bigint {
  let root = 1n << BigInt(2 * integer.toString(16).length);
  for (let next = (root + integer / root) / 2n; next < root; next = (root + integer / root) / 2n) root = next;
  return root;
}

export const maxOf: Relation = arithmetic("max_of", {
  apply: (a, b) => (a - b > 0n ? a : b),
  undo: (result, other) => (result === other ? "any" : [result]),
  undoTwice: (result) => [result],
  narrow: ([result, a, b]) => [
    [greatest(a[0], b[0]), greatest(a[1], b[1])],
    [EVERY[0], result[1]],
    [EVERY[0], result[1]],
  ],
});

/** (result, start, seconds) */
export const addSeconds: Relation = {
  name: "add_seconds",
  check([result, start, seconds]) {
    if (!isInstant(result) || !isInstant(start) || integerOf(seconds) === undefined) return undefined;
    return same(result, shifted(start, integerOf(seconds) as bigint));
  },
  plan(args) {
    const [result, start] = args.map((term) => (isInstant(term) ? term : undefined));
    const seconds = integerOf(args[2]);
    if ([result, start, seconds].some((read, i) => read === undefined && !(args[i] instanceof Unknown)))
      return planOf([]);
    const only = (...row: unknown[]): Plan => planOf(addSeconds.check(row) ? [row] : []);
    if (result && start)
      return only(result, start, fromInteger(toTimestamp(result).seconds - toTimestamp(start).seconds));
    if (seconds === undefined) return undefined;
    return start
      ? only(shifted(start, seconds), start, args[2])
      : result && only(result, shifted(result, -seconds), args[2]);
  },
};

/** As `decode` would give it; `undefined` past the range of timestamps. */
function shifted(instant: Date | Timestamp, by: bigint): unknown {
  const { seconds, nanoseconds } = toTimestamp(instant);
  const moved = seconds + by;
  return BigInt.asIntN(64, moved) === moved ? decode(encode(new Timestamp(moved, nanoseconds))) : undefined;
}
