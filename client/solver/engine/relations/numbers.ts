import { isInRange } from "../../../../host/value/wide.js";
import { planOf } from "../facts.js";
import { Cost, type Plan, type Relation } from "../goal.js";
import { same } from "../identity.js";
import { compare, fromInteger, integerOf } from "../kinds.js";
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
  plan(args) {
    if (isKnown(args[0])) {
      const tightest = args.map((term) => (isKnown(term) ? term : args[0]));
      return { cost: Cost.lastResort, rows: () => (between.check(tightest) ? [tightest] : []) };
    }
    const [low, high] = [integerOf(args[1]), integerOf(args[2])];
    if (low === undefined || high === undefined) return undefined;
    if (low > high) return planOf([]);
    return {
      cost: high - low > LONG_RANGE ? Cost.lastResort / 2 : Cost.partial + Number(high - low),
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
    return solutions === "any" ? { cost: Cost.lastResort, rows: () => rows } : planOf(rows);
  };
  return { name, check, plan };
}

export const sumOf: Relation = arithmetic("sum_of", {
  apply: (a, b) => a + b,
  undo: (result, other) => [result - other],
  undoTwice: (result) => [result / 2n],
});

export const productOf: Relation = arithmetic("product_of", {
  apply: (a, b) => a * b,
  undo: (result, other) => (other !== 0n ? [result / other] : result === 0n ? "any" : []),
  undoTwice(result) {
    if (result <= 0n) return [0n];
    const root = squareRoot(result);
    return [root, -root];
  },
});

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
});
