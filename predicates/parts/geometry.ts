import { fail } from "proviso/sdk";

const EARTH_RADIUS_KM: f64 = 6371;
const RADIANS_PER_DEGREE: f64 = Math.PI / 180;
/** About a centimetre. A product of a difference in latitude and one in longitude then fits an `i64`. */
const STEPS_PER_DEGREE: f64 = 1e7;

export function expectLatitude(parameter: string, degrees: f64): f64 {
  if (!(abs(degrees) <= 90)) fail(`parameter ${parameter}: expected a latitude from -90 to 90`);
  return degrees;
}

export function expectLongitude(parameter: string, degrees: f64): f64 {
  if (!(abs(degrees) <= 180)) fail(`parameter ${parameter}: expected a longitude from -180 to 180`);
  return degrees;
}

function haversine(degrees: f64): f64 {
  const sine = NativeMath.sin((degrees * RADIANS_PER_DEGREE) / 2);
  return sine * sine;
}

/** `NativeMath` is compiled into the module, so no engine's own sine takes part. */
export function kilometresBetween(latA: f64, lonA: f64, latB: f64, lonB: f64): f64 {
  const scale = NativeMath.cos(latA * RADIANS_PER_DEGREE) * NativeMath.cos(latB * RADIANS_PER_DEGREE);
  const chord = haversine(latB - latA) + scale * haversine(lonB - lonA);
  // Rounding can take opposite points just past 1.
  return 2 * EARTH_RADIUS_KM * NativeMath.asin(sqrt(min(chord, 1)));
}

function onGrid(degrees: f64): i64 {
  return <i64>floor(degrees * STEPS_PER_DEGREE + 0.5);
}

/** The even-odd rule in exact integers, with the point as the origin and a ray toward the east. */
export function encloses(polygon: f64[][], lat: f64, lon: f64): bool {
  const count = polygon.length;
  if (count < 3) fail("parameter polygon: expected 3 vertices or more");
  let inside = false;
  let onEdge = false;
  let fromX: i64 = 0;
  let fromY: i64 = 0;
  for (let i = 0; i <= count; i++) {
    const vertex = polygon[i % count];
    if (vertex.length != 2) fail("parameter polygon: expected [lat, lon] for each vertex");
    const y = onGrid(expectLatitude("polygon", vertex[0])) - onGrid(lat);
    const x = onGrid(expectLongitude("polygon", vertex[1])) - onGrid(lon);
    if (i > 0) {
      if (fromX * y == x * fromY) {
        if (min(fromX, x) <= 0 && max(fromX, x) >= 0 && min(fromY, y) <= 0 && max(fromY, y) >= 0) onEdge = true;
      } else if (fromY > 0 != y > 0 && fromX * y > x * fromY == y > 0) inside = !inside;
    }
    fromX = x;
    fromY = y;
  }
  return inside || onEdge;
}
