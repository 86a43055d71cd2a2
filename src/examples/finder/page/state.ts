// All that the page shows. Each event changes this, and the page is then drawn from it anew.
import type { Fix } from "./fixes.js";

export interface Shop {
  geometry: { type: "Point"; coordinates: [number, number] };
  properties: { name: string; category: string };
}

export interface State {
  source: "device" | "walk";
  /** There is none before the first fix of this source, and while its location is lost. */
  fix?: Fix;
  kind?: string;
  /** The point that "Search this area" chose. Without one, the list is for the user. */
  area?: [number, number];
  /** Whether the map moves with the user, and whether it has been panned since the last search. */
  follows: boolean;
  hasPanned: boolean;
  /** The key of the chosen shop. */
  chosen?: string;
  locationProblem?: string;
  searchProblem?: string;
  mapProblem?: string;
}

/** Each search gives new objects, so a shop is known by its content. */
export function keyOf({ geometry, properties }: Shop): string {
  return JSON.stringify([geometry.coordinates, properties]);
}
