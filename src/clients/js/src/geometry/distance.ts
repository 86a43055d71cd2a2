// Distances on the WGS 84 spheroid, computed by GeographicLib.
import geodesic from "geographiclib-geodesic";
import type { Position } from "./geojson.js";

const { WGS84, DISTANCE } = geodesic.Geodesic;

/** In metres on the spheroid, as PostGIS measures geography. */
export function distanceBetween(from: Position, to: Position): number {
  return WGS84.Inverse(from[1], from[0], to[1], to[0], DISTANCE).s12 as number;
}

const RADIANS = Math.PI / 180;
const { a: EQUATORIAL_RADIUS, f: FLATTENING } = geodesic.Constants.WGS84;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);

/** The same to a millimetre. Up to some kilometres it needs no geodesic, and is far quicker. */
export function quickDistance(x0: number, y0: number, x1: number, y1: number): number {
  const east = (x1 - x0) * RADIANS;
  const north = (y1 - y0) * RADIANS;
  if (Math.abs(east) + Math.abs(north) > 0.001) return distanceBetween([x0, y0], [x1, y1]);
  // The spheroid's two radii of curvature, halfway between the points.
  const cosine = Math.cos(((y0 + y1) / 2) * RADIANS);
  const flatness = 1 - ECCENTRICITY_SQUARED * (1 - cosine * cosine);
  const across = EQUATORIAL_RADIUS / Math.sqrt(flatness);
  const along = (across * (1 - ECCENTRICITY_SQUARED)) / flatness;
  return Math.sqrt((across * cosine * east) ** 2 + (along * north) ** 2);
}
