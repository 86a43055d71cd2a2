// Searches through the app's own fetch: zone, space, candidates, answer.
import { coordinatesOf, type Core } from "./core.js";
import { distanceBetween } from "./distance.js";
import { FETCH_FAILED, INVALID_PARAMETER, NULL_NOT_ALLOWED, NvddError, strictly } from "./error.js";
import {
  membersOf,
  type Features,
  type PointFeature,
  type Position,
  type Shape,
} from "./geojson.js";
import type { Cells, Zones } from "./zones.js";

/** Farther than any two points of the Earth are apart. */
const EVERYWHERE = 2.1e7;
const MAX_KEPT = 64;

export interface FinderOptions<Place> {
  /** Gives every place that meets the space, whose edges are straight in degrees. */
  fetch: (space: Shape) => Features<Place> | Promise<Features<Place>>;
  /** Of the public cells, 500 unless given. With `cells`, it applies off the map. */
  iota?: number;
  slack?: number;
  /** A map whose polygons are the zones. */
  cells?: Cells;
  /** For how many milliseconds a zone's places may serve again. */
  maxAge?: number;
}

/** The places within r metres, the k nearest, or the k nearest within r. */
export interface Wanted {
  r?: number;
  k?: number;
}

export interface Found<Place> {
  place: Place;
  distance: number;
}

function invalid(message: string, hint = ""): NvddError {
  return new NvddError(INVALID_PARAMETER, message, hint);
}

function limitsOf({ r, k }: Wanted): Required<Wanted> {
  if (r == null && k == null) {
    throw new NvddError(
      NULL_NOT_ALLOWED,
      "give r, k or both",
      "r finds the places within a radius, and k the nearest ones.",
    );
  }
  if (r != null && !(strictly(r) >= 0)) throw invalid("r must not be negative or NaN");
  if (k != null && !Number.isInteger(k)) throw invalid("k must be a whole number");
  if (k != null && k < 0) throw invalid("k must not be negative");
  return { r: Math.min(r ?? EVERYWHERE, EVERYWHERE), k: k ?? Infinity };
}

function isMeasurable(feature: PointFeature): boolean {
  if (feature?.geometry?.type !== "Point") return false;
  const [longitude, latitude] = coordinatesOf(feature.geometry.coordinates);
  return Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90;
}

export class Finder<Place extends PointFeature = PointFeature> {
  private last: Shape | undefined;
  private readonly kept = new Map<string, { since: number; places: Promise<Place[]> }>();

  constructor(
    private readonly core: Core,
    private readonly zones: Zones,
    private readonly options: FinderOptions<Place>,
  ) {
    if (typeof options?.fetch !== "function") throw invalid("fetch must be a function");
    if (!(strictly(options.maxAge ?? 0) >= 0)) throw invalid("maxAge must not be negative");
  }

  /** The zone of the last search, which the next one keeps for as long as it covers the point. */
  get zone(): Shape | undefined {
    return structuredClone(this.last);
  }

  /** Nearest first. */
  async near(point: Position, wanted: Wanted = {}): Promise<Found<Place>[]> {
    const { r, k } = limitsOf(wanted);
    const here = coordinatesOf(point); // a copy, since the app may move its point meanwhile
    const { cells, iota, slack } = this.options;
    this.last = cells
      ? this.zones.cellIn(here, cells, { slack, previous: this.last, otherwise: iota })
      : this.zones.cell(here, { iota, slack, previous: this.last });
    if (k === 0) return [];
    return (await this.candidates(this.last, r, k))
      .map((place) => ({ place, distance: distanceBetween(here, place.geometry.coordinates) }))
      .filter(({ distance }) => distance <= r)
      .sort((a, b) => a.distance - b.distance)
      .slice(0, k);
  }

  // From here on nothing has the position, so nothing that is asked can depend on it.

  private candidates(zone: Shape, r: number, k: number): Promise<Place[]> {
    const { maxAge = 0 } = this.options;
    if (maxAge === 0) return this.gather(zone, r, k);
    const key = JSON.stringify([zone, r, String(k)]);
    const now = Date.now();
    for (const [other, { since }] of this.kept) {
      if (now < since || now - since >= maxAge) this.kept.delete(other);
    }
    const entry = this.kept.get(key) ?? { since: now, places: this.gather(zone, r, k) };
    this.kept.delete(key); // a Map keeps its order, so the first is the least recently used
    this.kept.set(key, entry);
    if (this.kept.size > MAX_KEPT) this.kept.delete([...this.kept.keys()][0]);
    return entry.places.catch((error: unknown) => {
      if (this.kept.get(key) === entry) this.kept.delete(key);
      throw error;
    });
  }

  /** Widens the space until one reply shows by itself that it holds everyone's k nearest. */
  private async gather(zone: Shape, r: number, k: number): Promise<Place[]> {
    let reach = k === Infinity ? r : Math.min(r, Math.max(1, this.core.callOn(zone, "holdZone")));
    for (;;) {
      const places = await this.fetch(this.zones.cover(zone, reach));
      if (reach >= r) return places;
      const needed = places.length < k ? Infinity : this.reachShownBy(places, zone, k);
      if (needed <= reach) return places;
      reach = Math.min(r, needed, 4 * reach);
    }
  }

  private reachShownBy(places: Place[], zone: Shape, k: number): number {
    const spots = new Float64Array(places.flatMap((p) => coordinatesOf(p.geometry.coordinates)));
    this.core.callOn(zone, "holdZone");
    return this.core.callOn(new Uint8Array(spots.buffer), "reachShown", k);
  }

  private async fetch(space: Shape): Promise<Place[]> {
    const { fetch } = this.options;
    let reply: Features<Place>;
    try {
      reply = await fetch(space);
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      throw new NvddError(FETCH_FAILED, `fetch failed: ${reason}`, "", { cause });
    }
    const members = membersOf(reply);
    if (!members) throw invalid("fetch must give a FeatureCollection or an array of features");
    const places = [...members];
    const odd = places.findIndex((place) => !isMeasurable(place));
    if (odd < 0) return places;
    throw invalid(
      `feature ${odd} of the reply is not a point of longitude and latitude`,
      "The finder measures points only. Search other shapes with nvdd_near in SQL.",
    );
  }
}
