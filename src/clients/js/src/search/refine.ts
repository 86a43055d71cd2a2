// The last step of a search, which picks one person's answer out of the candidates. It is the only
// step that has both the places and the position, and it makes no request.
import type { Core } from "../core/calls.js";
import { distanceBetween } from "../geometry/distance.js";
import type { Geometry, Place, Position, Shape } from "../geometry/geojson.js";
import type { Member } from "../providers/reply.js";
import { tested, type Bounds, type RefineOptions } from "./options.js";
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

/** All the places that a search has fetched, whether or not they pass its `where`. */
export interface Fetched extends Candidates {
  /** They include the answer to this search, with no `where`, for every user of the zone. */
  covers: Bounds;
  /** Whether they also include every place that is within `reach` of the zone. */
  hasAllInReach: boolean;
}

/** Finds the nearest points of places, among their parts that are within reach of a zone. */
export class NearestPoints {
  private readonly box: number[];
  readonly middleOfZone: Position;

  constructor(
    private readonly core: Core,
    zone: Shape,
    reach: number,
  ) {
    core.call("searchArea", [zone], reach);
    const numbers = core.numbers();
    [this.box, this.middleOfZone] = [numbers.slice(0, 4), numbers.slice(4)];
  }

  /** Returns nothing if no part of the place is within reach. */
  of(place: Member, to: Position): Position | undefined {
    const geometry = place.geometry as Geometry;
    if (geometry.type === "Point") return geometry.coordinates as Position;
    const isFound = this.core.call("nearest", [encode(geometry)], ...to, ...this.box);
    return isFound ? this.core.numbers() : undefined;
  }
}

export function refined<Of>(
  core: Core,
  zone: Shape,
  { places, reach }: Candidates,
  here: Position,
  { r, k }: Bounds,
): Found<Of>[] {
  const nearestPoints = new NearestPoints(core, zone, reach);
  return places
    .map((place) => {
      const closest = nearestPoints.of(place, here);
      return { place: place as Of, distance: closest ? distanceBetween(here, closest) : Infinity };
    })
    .filter(({ distance }) => distance <= r)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, k);
}

/** Keeps the results whose place passes the option `where`. */
export function accepted<Of, Each extends Found<Of>>(
  found: Each[],
  { where }: RefineOptions<Of>,
): Each[] {
  return tested(found, { where: where && (({ place }: Each) => where(place)) }).kept;
}
