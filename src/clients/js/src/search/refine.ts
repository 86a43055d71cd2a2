// The last step of a search, which picks one person's answer out of the candidates. It is the only
// step that has both the places and the position, and it makes no request.
import type { Core } from "../core/calls.js";
import { distanceBetween } from "../geometry/distance.js";
import type { Geometry, Place, Position, Shape } from "../geometry/geojson.js";
import type { Member } from "../providers/reply.js";
import type { Bounds } from "./options.js";
import { encode } from "../core/wkb.js";

export interface Found<Of = Place> {
  place: Of;
  distance: number;
}

/** The places that may be in the answer. No part of one matters beyond `reach` of the zone. */
export interface Candidates {
  places: readonly Member[];
  reach: number;
}

/**
 * Returns a place's nearest point, or nothing if no part of it is within reach of the core's zone.
 */
export function nearestPointOf(core: Core, place: Member, to?: Position): Position | undefined {
  const geometry = place.geometry as Geometry;
  if (geometry.type === "Point") return geometry.coordinates as Position;
  const found = to
    ? core.callOn(encode(geometry), "nearest", ...to)
    : core.callOn(encode(geometry), "nearestToZone");
  return found ? core.point() : undefined;
}

export function refined<Of>(
  core: Core,
  zone: Shape,
  { places, reach }: Candidates,
  here: Position,
  { r, k }: Bounds,
): Found<Of>[] {
  core.callOn(zone, "setZone", reach);
  return places
    .map((place) => {
      const closest = nearestPointOf(core, place, here);
      return { place: place as Of, distance: closest ? distanceBetween(here, closest) : Infinity };
    })
    .filter(({ distance }) => distance <= r)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, k);
}
