// What the page is built with, and a provider that holds its places.
import { distanceBetween } from "../../clients/js/src/geometry/distance.js";
import type { Cells, Nvdd, Position, Shape } from "../../clients/js/src/index.js";
import { partsOf } from "../../clients/js/src/core/wkb.js";

export type Place = [longitude: number, latitude: number, name: string];

export interface World {
  places: Place[];
  credit: string;
  start: [number, number];
  radius: number;
  crowd: number; // the least number of those in a cell
  counted: "people" | "places";
  cells: Cells;
}

export interface Answer {
  fetched: number;
  found: { place: Place; distance: number }[];
}

export function placesIn(nvdd: Nvdd, places: Place[], space: Shape): Place[] {
  const latitudes = partsOf(space).flatMap(([shell]) => shell.map((vertex) => vertex[1]));
  const [south, north] = [Math.min(...latitudes), Math.max(...latitudes)];
  return places.filter(([x, y]) => south <= y && y <= north && nvdd.covers(space, [x, y]));
}

export function refine(candidates: Place[], user: Position, r: number): Answer {
  const found = candidates
    .map((place) => ({ place, distance: distanceBetween(user, [place[0], place[1]]) }))
    .filter(({ distance }) => distance <= r)
    .sort((a, b) => a.distance - b.distance);
  return { fetched: candidates.length, found };
}
