// Distances on the WGS 84 spheroid, computed by GeographicLib.
import geodesic from "geographiclib-geodesic";
import type { Position } from "./geojson.js";

const { WGS84, DISTANCE } = geodesic.Geodesic;

/** In metres on the spheroid, as PostGIS measures geography. */
export function distanceBetween(from: Position, to: Position): number {
  return WGS84.Inverse(from[1], from[0], to[1], to[0], DISTANCE).s12 as number;
}
