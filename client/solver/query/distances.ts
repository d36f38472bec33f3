import { SolverError } from "../engine/goal.js";
import { same } from "../engine/identity.js";
import { numberOf } from "../engine/kinds.js";
import { expressionOf, type Operand } from "./expression.js";
import { computed, type Term } from "./term.js";

type Vector = Operand<readonly (number | bigint)[]>;

/** Distances for `nearest`, or to compare. One is missing unless both points are arrays of as many numbers. */
export interface Distances {
  manhattan(a: Vector, b: Vector): Term<number | undefined>;
  euclidean(a: Vector, b: Vector): Term<number | undefined>;
  mahalanobis(a: Vector, b: Vector, inverseCovariance: readonly (readonly number[])[]): Term<number | undefined>;
  /** Along the Earth's surface, between two [latitude, longitude] in degrees. */
  kilometres(a: Vector, b: Vector): Term<number | undefined>;
  /** 0 between equal values of any kind, and infinite between others. */
  exact(a: unknown, b: unknown): Term<number>;
}

function metric(name: string, a: Vector, b: Vector, measure: (gaps: number[], a: number[], b: number[]) => number) {
  const apply = (...points: unknown[]): number | undefined => {
    const [x, y] = points.map((point) => (Array.isArray(point) ? point.map((each) => Number(numberOf(each))) : []));
    if (x.length === 0 || x.length !== y.length) return undefined;
    const gaps = x.map((each, i) => each - y[i]);
    const distance = measure(gaps, x, y);
    return Number.isNaN(distance) ? undefined : distance;
  };
  return computed(apply, [a, b].map(expressionOf), name);
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a.length === b.length ? a.reduce((sum, each, i) => sum + each * b[i], 0) : Number.NaN;
}

const EARTH_RADIUS = 6371;
const DEGREE = Math.PI / 180;

function haversine(gaps: number[], [from]: number[], [to]: number[]): number {
  const [north, east] = gaps.map((gap) => Math.sin((gap * DEGREE) / 2) ** 2);
  const half = north + Math.cos(from * DEGREE) * Math.cos(to * DEGREE) * east;
  return gaps.length === 2 ? 2 * EARTH_RADIUS * Math.asin(Math.min(1, Math.sqrt(half))) : Number.NaN;
}

/**
 * @example
 * const town = variable("town", [{ name: "Ayr", at: [55.5, -4.6] }, { name: "Bath", at: [51.4, -2.4] }]);
 * select(town.get("name")).nearest(distances.kilometres(town.get("at"), [51.5, -0.1])).one(); // "Bath"
 */
export const distances: Distances = {
  manhattan: (a, b) => metric("manhattan", a, b, (gaps) => gaps.reduce((sum, gap) => sum + Math.abs(gap), 0)),
  euclidean: (a, b) => metric("euclidean", a, b, (gaps) => Math.sqrt(dot(gaps, gaps))),
  mahalanobis(a, b, matrix) {
    if (!Array.isArray(matrix) || matrix.some((row) => row?.length !== matrix.length)) {
      throw new SolverError("mahalanobis takes the inverse of the covariance matrix, as a square array of rows");
    }
    const weighted = (gaps: number[]): number[] => matrix.map((row) => dot(row, gaps));
    return metric("mahalanobis", a, b, (gaps) => Math.sqrt(dot(gaps, weighted(gaps))));
  },
  kilometres: (a, b) => metric("kilometres", a, b, haversine),
  exact: (a, b) =>
    computed(
      (x: unknown, y: unknown) => (same(x, y) ? 0 : Number.POSITIVE_INFINITY),
      [a, b].map(expressionOf),
      "exact",
    ),
};
