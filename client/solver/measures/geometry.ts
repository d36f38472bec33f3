import { wktToGeoJSON } from "@terraformer/wkt";
import { booleanIntersects } from "@turf/boolean-intersects";
import { BoundedCache } from "../../../runtime/bounded-cache.js";
import { printable } from "../../../runtime/printable.js";
import { SolverError } from "../engine/goal.js";
import { numberOf } from "../engine/kinds.js";
import { type Predicate, symbolic } from "../query/predicate.js";
import { show } from "../query/show.js";

/** WKT, which has the longitude first, or a point as `[latitude, longitude]`. */
type Shape = string | readonly number[] | null;
type Geometry = Exclude<ReturnType<typeof wktToGeoJSON>, { type: "Feature" | "FeatureCollection" }>;

/** By their text, and weighed by its length. An empty shape has no parts. */
const parsed = new BoundedCache<string, Geometry[]>(4 << 20);

/**
 * Two shapes share a point, on a flat map. Edges count, and holes do not. It fails on nil, and throws `SolverError` on
 * what is no shape.
 *
 * @example
 * intersects("POLYGON((0 0, 4 0, 4 4, 0 0))", "POINT(3 1)"); // true
 * select(farm).where(intersects(farm.state.get("outline"), "LINESTRING(0 0, 9 9)"));
 */
export const intersects: Predicate<[Shape, Shape]> = symbolic("intersects", false, (shapes) => {
  if (shapes.some((shape) => (shape ?? null) === null)) return undefined;
  const [left, right] = shapes.map(partsOf);
  return left.some((a) => right.some((b) => booleanIntersects(a, b)));
});

function partsOf(shape: unknown): Geometry[] {
  if (typeof shape !== "string") {
    const point = Array.isArray(shape) ? shape.map((each) => Number(numberOf(each))) : [];
    if (point.length === 2 && point.every(Number.isFinite)) return [{ type: "Point", coordinates: point.reverse() }];
    throw new SolverError(`intersects takes WKT or [latitude, longitude], not ${show(shape)}`);
  }
  const parts = parsed.get(shape) ?? parse(shape);
  parsed.set(shape, parts, shape.length);
  return parts;
}

function parse(text: string): Geometry[] {
  try {
    return flatten(wktToGeoJSON(text.toUpperCase().replace(/^\s*SRID=4326;/, "")) as Geometry);
  } catch (cause) {
    const reason = (cause as Error).message.split("\n").at(-1) as string;
    throw new SolverError(`${show(text)} is not WKT: ${printable(reason)}`);
  }
}

/** The parser checks the grammar alone. */
function flatten(geometry: Geometry): Geometry[] {
  if (geometry.type === "GeometryCollection") return geometry.geometries.flatMap(flatten);
  const { type, coordinates } = geometry;
  if (type === "LineString" || type === "MultiLineString") {
    return (type === "LineString" ? [coordinates] : coordinates).flatMap(lineThrough);
  }
  const rings = type === "Polygon" ? coordinates : type === "MultiPolygon" ? coordinates.flat() : [];
  const isClosed = (ring: number[][]): boolean => ring.length > 3 && String(ring[0]) === String(ring.at(-1));
  if (!rings.every(isClosed)) throw new Error("a ring needs four points or more, and must end where it starts");
  return coordinates.length === 0 ? [] : [geometry];
}

/** Turf takes a repeated point for a segment that has no ends. */
function lineThrough(points: number[][]): Geometry[] {
  const kept = points.filter(([x, y], i) => x !== points[i - 1]?.[0] || y !== points[i - 1][1]);
  return kept.length > 1
    ? [{ type: "LineString", coordinates: kept }]
    : kept.map((at) => ({ type: "Point", coordinates: at }));
}
