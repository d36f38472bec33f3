import fc from "fast-check";
import { Float, float } from "proviso";
import { expect, test } from "vitest";
import { callStd } from "./library.js";
import { agrees, isInteger, isNumber, need, order, RUNS, SEED } from "./model.js";
import { element, number, same, small, text, timestamp } from "./values.js";

const periods = (count) =>
  fc.oneof(
    ...[small, number, text, timestamp].map((moment) =>
      fc.tuple(...Array(count).fill(moment), fc.option(moment, { freq: 3 }), fc.option(moment, { freq: 3 })),
    ),
  );

function overlap(start, end, from, to) {
  const ends = [
    [from, to],
    [from, end],
    [start, to],
  ].filter((pair) => !pair.includes(null));
  return [[start, end], ...ends].map(([a, b]) => order(a, b)).every((sign) => sign <= 0);
}

agrees("valid_at", periods(1), (moment, from, to) => overlap(moment, moment, from, to));
agrees("valid_during", periods(2), overlap);

function real(x, most = Number.MAX_VALUE) {
  need(x instanceof Float || (isInteger(x) && BigInt(Number(x)) === x));
  const result = x instanceof Float ? x.value : Number(x);
  need(Math.abs(result) <= most);
  return result;
}

const lat = (x) => real(x, 90);
const lon = (x) => real(x, 180);
const degrees = (most) =>
  fc.oneof(
    { weight: 8, arbitrary: fc.integer({ min: -most * 1000, max: most * 1000 }).map((n) => float(n / 1000)) },
    { weight: 8, arbitrary: fc.constantFrom(0n, 1n, BigInt(most), BigInt(-most)) },
    number,
  );
const [latitude, longitude] = [degrees(90), degrees(180)];

agrees("within_bounds", fc.tuple(latitude, longitude, latitude, latitude, longitude, longitude), (...args) => {
  const [y, x, south, north, west, east] = [lat, lon, lat, lat, lon, lon].map((read, i) => read(args[i]));
  need(south <= north);
  const isInside = (at) => (west <= east ? at >= west && at <= east : !(at > east && at < west));
  return y >= south && y <= north && (Math.abs(x) === 180 ? [180, -180] : [x]).some(isInside);
});

/** The angle between two unit vectors, which shares no step with the haversine formula. */
function kilometres(...points) {
  const [[a, b, c], [d, e, f]] = points
    .map((point) => point.map((angle) => (angle * Math.PI) / 180))
    .map(([y, x]) => [Math.cos(y) * Math.cos(x), Math.cos(y) * Math.sin(x), Math.sin(y)]);
  return 6371 * Math.atan2(Math.hypot(b * f - c * e, c * d - a * f, a * e - b * d), a * d + b * e + c * f);
}

function within(distance, limit) {
  need(Number.isFinite(distance) && real(limit) >= 0);
  return distance <= real(limit);
}

agrees(
  "within_km",
  fc.tuple(latitude, longitude, latitude, longitude, fc.bigInt({ min: 1n, max: 21_000n })),
  (a, b, c, d, limit) => {
    const distance = kilometres([lat(a), lon(b)], [lat(c), lon(d)]);
    // Within a micrometre, rounding decides.
    fc.pre(Math.abs(distance - real(limit)) > 1e-9);
    return within(distance, limit);
  },
);

test("within_km is right to a metre, even between opposite points", () => {
  const point = fc.tuple(fc.integer({ min: -9e6, max: 9e6 }), fc.integer({ min: -18e6, max: 18e6 }));
  const property = fc.property(point, point, fc.boolean(), ([y, x], other, opposite) => {
    const ends = [[y, x], opposite ? [-y, x > 0 ? x - 18e6 : x + 18e6] : other].map((end) => end.map((n) => n / 1e5));
    const distance = kilometres(...ends);
    expect(callStd("within_km", [...ends.flat(), distance + 0.001]).verdict).toBe("true");
    expect(callStd("within_km", [...ends.flat(), distance - 0.001]).verdict).not.toBe("true");
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
});

const onGrid = (angle) => BigInt(Math.round(angle * 1e7));
const polygons = (y, x) => fc.tuple(y, x, fc.array(fc.tuple(y, x), { minLength: 2, maxLength: 7 }));
const tenths = small.map((n) => float(Number(n) / 10));

agrees(
  "in_polygon",
  fc.oneof(polygons(tenths, tenths), polygons(latitude, longitude)),
  (pointLat, pointLon, polygon) => {
    need(Array.isArray(polygon) && polygon.length >= 3 && polygon.every((v) => Array.isArray(v) && v.length === 2));
    const [[y, x], ...corners] = [[pointLat, pointLon], ...polygon].map(([a, b]) => [onGrid(lat(a)), onGrid(lon(b))]);
    let crossings = 0;
    for (const [i, corner] of corners.entries()) {
      // The ray goes north here, and east in the predicate.
      const [[ay, ax], [by, bx]] = [corner, corners.at(i - 1)].sort((p, q) => Number(p[1] - q[1]));
      const side = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
      if (side === 0n && (ax - x) * (bx - x) + (ay - y) * (by - y) <= 0n) return true;
      if (ax <= x && x < bx && side < 0n) crossings++;
    }
    return crossings % 2 === 1;
  },
);

const coordinate = fc.oneof({ weight: 12, arbitrary: small }, { weight: 6, arbitrary: tenths }, number);
const sized = (items, length) => fc.array(items, { minLength: length, maxLength: length });
const limit = fc.oneof(fc.bigInt({ min: 0n, max: 12n }), coordinate);

function vector(x, length = x?.length) {
  need(Array.isArray(x) && x.length === length);
  return x;
}

const difference = (a, b) => vector(a).map((x, i) => real(x) - real(vector(b, a.length)[i]));
const sum = (terms) => terms.reduce((total, term) => total + term, 0);

agrees(
  "within_manhattan",
  fc.nat(4).chain((n) => fc.tuple(sized(coordinate, n), sized(coordinate, n), limit)),
  (a, b, most) => within(sum(difference(a, vector(b, vector(a).length)).map(Math.abs)), most),
);

agrees(
  "within_exact",
  fc
    .nat(3)
    .chain((n) =>
      sized(element, n).chain((a) =>
        fc.tuple(
          fc.constant(a),
          fc.oneof(sized(element, n), fc.constant(a.map((x) => (isInteger(x) ? float(Number(x)) : x)))),
        ),
      ),
    ),
  (a, b) => {
    vector(b, vector(a).length);
    return a.map((x, i) => (isNumber(x) && isNumber(b[i]) ? order(x, b[i]) === 0 : same(x, b[i]))).every(Boolean);
  },
);

agrees(
  "within_mahalanobis",
  fc.nat(3).chain((n) => fc.tuple(sized(coordinate, n), sized(coordinate, n), sized(sized(coordinate, n), n), limit)),
  (a, b, matrix, most) => {
    const d = difference(a, vector(b, vector(a).length));
    const rows = vector(matrix, d.length).map((row) => sum(vector(row, d.length).map((x, j) => real(x) * d[j])));
    return within(Math.sqrt(sum(rows.map((row, i) => d[i] * row))), most);
  },
);

const WORLD = [
  [-90, -180],
  [90, -180],
  [90, 180],
  [-90, 180],
];

test.each([
  ["within_km", [48.8566, 2.3522, 51.5074, -0.1278, 344], "true"],
  ["within_km", [48.8566, 2.3522, 51.5074, -0.1278, 343], "false"],
  ["within_km", [60.5, 3.2, 60.5, 3.2, 0], "true"],
  ["within_km", [0, 179.9, 0, -179.9, 23], "true"],
  ["within_km", [Number.NaN, 0, 0, 0, 1], "failed"],
  ["within_bounds", [0, -179, -1, 1, 170, -170], "true"],
  ["within_bounds", [0, 0, -1, 1, 170, -170], "false"],
  ["in_polygon", [-89.9, -179.9, WORLD], "true"],
  ["in_polygon", [90, 180, WORLD], "true"],
  [
    "in_polygon",
    [
      0.1,
      0.2,
      [
        [0, 0],
        [0.3, 0.6],
        [0, 1],
      ],
    ],
    "true",
  ],
  ["within_manhattan", [[1e308], [-1e308], 1], "failed"],
  ["within_manhattan", [[2n ** 53n + 1n], [2n ** 53n], 0], "failed"],
  ["within_manhattan", [[1], [1, 2], 9], "failed"],
  [
    "within_mahalanobis",
    [
      [3, 4],
      [0, 0],
      [
        [1, 0],
        [0, 1],
      ],
      5,
    ],
    "true",
  ],
  ["within_mahalanobis", [[1], [0], [[-1]], 5], "failed"],
  ["within_mahalanobis", [[0], [0], [[Infinity]], 5], "failed"],
])("%s(%o) is %s", (name, args, verdict) => {
  expect(callStd(name, args).verdict).toBe(verdict);
});
