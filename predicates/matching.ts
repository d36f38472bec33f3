import { fail, Value } from "proviso/sdk";
import { encloses, expectLatitude, expectLongitude, kilometresBetween } from "./parts/geometry";
import { expectArray, isNumber } from "./parts/kinds";
import { order } from "./parts/order";

/** `a ≤ b`, where nil is an open end. */
function inOrder(a: Value, b: Value): i32 {
  return i32(a.isNil || b.isNil || order(a, b) <= 0);
}

/** `from ≤ moment ≤ to`, for timestamps, numbers or strings. A nil `from` or `to` is an open end. */
export function valid_at(moment: Value, from: Value, to: Value): bool {
  return valid_during(moment, moment, from, to);
}

/** The periods `start` to `end` and `from` to `to` share a moment. Ends count. A nil `from` or `to` is an open end. */
export function valid_during(start: Value, end: Value, from: Value, to: Value): bool {
  // No short circuit: a wrong type anywhere must fail.
  return (i32(order(start, end) <= 0) & inOrder(from, to) & inOrder(from, end) & inOrder(start, to)) != 0;
}

function isBetweenMeridians(lon: f64, west: f64, east: f64): bool {
  return west > east ? west <= lon || lon <= east : west <= lon && lon <= east;
}

/**
 * The point is in the box or on its edge. A `west` greater than `east` makes a box across the 180th meridian. Longitudes
 * 180 and −180 are that one meridian, except in protocol 1.
 */
export function within_bounds(lat: f64, lon: f64, south: f64, north: f64, west: f64, east: f64): bool {
  expectLatitude("lat", lat);
  expectLongitude("lon", lon);
  if (expectLatitude("south", south) > expectLatitude("north", north)) fail("parameter south: it is north of north");
  expectLongitude("west", west);
  expectLongitude("east", east);
  if (lat < south || lat > north) return false;
  return isBetweenMeridians(lon, west, east) || (abs(lon) == 180 && isBetweenMeridians(-lon, west, east));
}

/** A NaN or an infinity among the inputs leaves the distance one too, as does an overflow on the way. */
function isWithin(distance: f64, limit: f64): bool {
  if (!isFinite(limit) || limit < 0) fail("parameter limit: expected a finite number, 0 or more");
  if (!isFinite(distance)) fail("the distance is not a finite number");
  return distance <= limit;
}

/** The point is at most `limit` kilometres from the centre, along a great circle of a sphere of radius 6,371 km. */
export function within_km(lat: f64, lon: f64, center_lat: f64, center_lon: f64, limit: f64): bool {
  const distance = kilometresBetween(
    expectLatitude("lat", lat),
    expectLongitude("lon", lon),
    expectLatitude("center_lat", center_lat),
    expectLongitude("center_lon", center_lon),
  );
  return isWithin(distance, limit);
}

/**
 * The point is in the polygon, by the even-odd rule, or on its edge. Vertices are `[lat, lon]`, 3 or more. Edges are
 * straight on a flat map that ends at the 180th meridian. Coordinates are rounded to 10⁻⁷ degrees; the rest is exact.
 */
export function in_polygon(lat: f64, lon: f64, polygon: f64[][]): bool {
  return encloses(polygon, expectLatitude("lat", lat), expectLongitude("lon", lon));
}

function expectSameLength(a: i32, b: i32): void {
  if (a != b) fail("the vectors differ in length");
}

/** The sum of the absolute differences between two vectors of one length is at most `limit`. */
export function within_manhattan(a: f64[], b: f64[], limit: f64): bool {
  expectSameLength(a.length, b.length);
  let distance: f64 = 0;
  for (let i = 0; i < a.length; i++) distance += abs(a[i] - b[i]);
  return isWithin(distance, limit);
}

/**
 * Two arrays of one length agree at every place: the exact metric, which is 0 or infinite and so takes no limit.
 * Two numbers compare as in `lt`, so `1` agrees with `1.0`. Other elements compare as in `equal`.
 */
export function within_exact(a: Value, b: Value): bool {
  const count = expectArray("a", a).length;
  expectSameLength(count, expectArray("b", b).length);
  let agree = true;
  for (let i = 0; i < count; i++) {
    const left = a.at(i);
    const right = b.at(i);
    if (isNumber(left) && isNumber(right) ? order(left, right) != 0 : !left.equals(right)) agree = false;
  }
  return agree;
}

/**
 * `√(dᵀ M d) ≤ limit`, where `d = a − b` and `M` is the inverse covariance matrix, as rows. A negative `dᵀ M d` fails.
 * Nothing else checks that `M` is positive definite, so never take it from calldata.
 */
export function within_mahalanobis(a: f64[], b: f64[], inverse_covariance: f64[][], limit: f64): bool {
  const count = a.length;
  expectSameLength(count, b.length);
  let isSquare = inverse_covariance.length == count;
  for (let i = 0; isSquare && i < count; i++) isSquare = inverse_covariance[i].length == count;
  if (!isSquare) fail("parameter inverse_covariance: expected a row and a column for each element of the vectors");
  let square: f64 = 0;
  for (let i = 0; i < count; i++) {
    const row = inverse_covariance[i];
    let weighted: f64 = 0;
    for (let j = 0; j < count; j++) weighted += row[j] * (a[j] - b[j]);
    square += (a[i] - b[i]) * weighted;
  }
  if (square < 0) fail("parameter inverse_covariance: it is not positive definite");
  return isWithin(sqrt(square), limit);
}
