// Positions on a map that repeats to the east and west.
import geographiclib from "geographiclib-geodesic";
import type { Position } from "../../clients/js/src/index.js";

/** The map's projection cannot show a pole itself. */
export const MAX_LATITUDE = 89.9;

/** The same meridian, in the copy of the world that is nearest to `reference`. */
export function longitudeNear(longitude: number, reference: number): number {
  return longitude + 360 * Math.round((reference - longitude) / 360);
}

/** Makes each vertex follow on from the last, so that no edge jumps across the map. */
export function unbroken(ring: readonly (readonly number[])[]): number[][] {
  let last = ring[0][0];
  return ring.map(([x, y]) => [(last = longitudeNear(x, last)), y]);
}

/** The position that lies `metres` away, on a bearing in degrees from north. */
export function stepFrom([x, y]: Position, bearing: number, metres: number): [number, number] {
  const { lon2 = x, lat2 = y } = geographiclib.Geodesic.WGS84.Direct(y, x, bearing, metres);
  return [longitudeNear(lon2, x), lat2];
}

export function circleAround(centre: Position, metres: number): number[][] {
  return unbroken(Array.from({ length: 121 }, (_, i) => stepFrom(centre, 3 * i, metres)));
}
