import { SolverError } from "../engine/goal.js";
import { fingerprint } from "../engine/identity.js";
import { compare, fromInteger, integerOf, isInstant, numberOf } from "../engine/kinds.js";
import { describe, expressionOf, type Symbolic } from "./expression.js";
import { show } from "./show.js";
import { Term } from "./term.js";

type Numeric = Symbolic<number | bigint | null | undefined>;

/** An aggregate sees each combination of the variables in its term once, and passes over what is nil or missing. */
function aggregate<R>(name: string, term: unknown, fold: (values: unknown[], name: string) => unknown): Term<R> {
  if (term === undefined) throw new SolverError(`${name} takes a term, such as a variable or one of its fields`);
  const of = expressionOf(term);
  const text = `${name}(${describe(of)})`;
  return new Term({ kind: "root", name: text, aggregate: { of, fold: (values) => fold(values, text) } });
}

export function count(term: Symbolic<unknown>): Term<number> {
  return aggregate("count", term, (values) => values.length);
}

/**
 * Exact on integers: a `bigint` beyond 2⁵³.
 *
 * @example
 * const sale = variable("sale", [{ town: "Ayr", price: 4 }, { town: "Ayr", price: 3 }]);
 * select([sale.get("town"), sum(sale.get("price"))]).groupBy(sale.get("town")).all(); // [["Ayr", 7]]
 */
export function sum(term: Numeric): Term<number | bigint> {
  return aggregate("sum", term, total);
}

export function mean(term: Numeric): Term<number | undefined> {
  return aggregate("mean", term, (values, name) =>
    values.length === 0 ? undefined : Number(total(values, name)) / values.length,
  );
}

/**
 * The standard deviation: that of a sample, which needs two values, unless the values are the whole population.
 *
 * @example
 * select(stdDev(variable("x", [2, 4, 6]))).one(); // 2
 */
export function stdDev(term: Numeric, of: "sample" | "population" = "sample"): Term<number | undefined> {
  if (of !== "sample" && of !== "population") {
    throw new SolverError(`stdDev takes "sample" or "population", not ${show(of)}`);
  }
  return aggregate("stdDev", term, (values, name) => {
    // Distances from the first value keep the digits that wide integers would lose as floats.
    const origin = integerOf(values[0]);
    const gaps = values.map((value) => {
      const integer = integerOf(value);
      if (integer !== undefined && origin !== undefined) return Number(integer - origin);
      return Number(numberIn(value, name)) - Number(numberOf(values[0]));
    });
    const freedom = gaps.length - Number(of === "sample");
    if (freedom < 1) return undefined;
    const centre = gaps.reduce((sum, gap) => sum + gap, 0) / gaps.length;
    return Math.sqrt(gaps.reduce((sum, gap) => sum + (gap - centre) ** 2, 0) / freedom);
  });
}

export function min<T>(term: Symbolic<T>): Term<NonNullable<T> | undefined> {
  return aggregate("min", term, (values) => extreme(values, -1));
}

export function max<T>(term: Symbolic<T>): Term<NonNullable<T> | undefined> {
  return aggregate("max", term, (values) => extreme(values, 1));
}

/** The values themselves, as an array. */
export function collect<T>(term: Symbolic<T>): Term<NonNullable<T>[]> {
  return aggregate("collect", term, (values) => values);
}

function numberIn(value: unknown, name: string): number | bigint {
  const number = numberOf(value);
  if (number === undefined) throw new SolverError(`${name} met ${show(value)}, which is no number`, "kind-mismatch");
  return number;
}

function total(values: unknown[], name: string): number | bigint {
  let integers = 0n;
  let floats: number | undefined;
  for (const value of values) {
    const number = numberIn(value, name);
    const integer = integerOf(value);
    if (integer === undefined) floats = (floats ?? 0) + Number(number);
    else integers += integer;
  }
  return floats === undefined ? fromInteger(integers) : floats + Number(integers);
}

function extreme(values: unknown[], sign: number): unknown {
  return values.reduce((best, value) => (order(value, best) * sign > 0 ? value : best), values[0]);
}

/** A total order: numbers, strings and timestamps each as they compare, and then all else. */
export function order(a: unknown, b: unknown): number {
  return compare(a, b) ?? (rankOf(a) - rankOf(b) || (compare(fingerprint(a), fingerprint(b)) as number));
}

function rankOf(value: unknown): number {
  const number = numberOf(value);
  if (number !== undefined && !Number.isNaN(number)) return 0;
  return typeof value === "string" ? 1 : isInstant(value) ? 2 : 3;
}
