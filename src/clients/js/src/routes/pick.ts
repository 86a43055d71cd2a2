// Picks the places along a route out of the replies for its zones. It makes no request.
import { bytesOf, type Core } from "../core/calls.js";
import { encode, runsOf, type Runs } from "../core/wkb.js";
import { quickDistance } from "../geometry/distance.js";
import type { Box, Geometry, Place, Position, Track } from "../geometry/geojson.js";
import type { Member } from "../providers/reply.js";
import type { Found } from "../search/refine.js";
import { Sightings } from "./sightings.js";
import type { ZoneReply } from "./gather.js";

export interface FoundAlong<Of = Place> extends Found<Of> {
  /** The metres from the start to the route's nearest point, without the gaps between parts. */
  along: number;
}

/** Three numbers for each vertex: its coordinates, and the metres from the start. */
function verticesOf(runs: Runs): Float64Array {
  const vertices = new Float64Array(3 * runs.reduce((sum, run) => sum + run.length, 0));
  let [at, total] = [0, 0];
  for (const run of runs) {
    for (let i = 0; i < run.length; ++i) {
      if (i > 0) total += quickDistance(run[i - 1][0], run[i - 1][1], run[i][0], run[i][1]);
      vertices[at++] = run[i][0];
      vertices[at++] = run[i][1];
      vertices[at++] = total;
    }
  }
  return vertices;
}

function isIn(zone: Box, x: number, y: number): boolean {
  return zone[1] <= y && y <= zone[3] && (x >= zone[0] ? x : x + 360) <= zone[2];
}

export class Route {
  readonly zones: Box[] = [];
  private readonly encoded: Uint8Array;
  private readonly vertices: Float64Array;

  /** It keeps copies, since the app may change its route while a search runs. */
  constructor(
    private readonly core: Core,
    route: Track,
    iota: number,
  ) {
    const runs = runsOf(route, "route", "finder.along(feature.geometry, { r: 500 })");
    this.encoded = encode({ type: "MultiLineString", coordinates: runs });
    core.call("routeZones", [this.encoded], iota);
    for (const corners = core.numbers(); corners.length > 0;)
      this.zones.push(corners.splice(0, 4) as Box);
    this.vertices = verticesOf(runs);
  }

  /** The places within r, each once, in no order. */
  within(r: number, replies: ZoneReply[]): FoundAlong<Member>[] {
    const [points, outlines] = [[] as number[], [] as Uint8Array[]];
    for (const { places } of replies) {
      for (const { geometry } of places) {
        const point = geometry?.coordinates as Position;
        if (geometry?.type === "Point") points.push(point[0], point[1]);
        else outlines.push(encode(geometry as Geometry));
      }
    }
    const inputs = [this.encoded, bytesOf(this.zones.flat()), bytesOf(points)];
    this.core.call("approaches", inputs.concat(outlines), r);
    const [numbers, sightings] = [this.core.manyNumbers(), new Sightings<FoundAlong<Member>>()];
    // The core answers for the points first.
    let [nextPoint, nextShape] = [0, points.length / 2];
    for (const reply of replies) {
      for (const place of reply.places) {
        const at = 5 * (place.geometry?.type === "Point" ? nextPoint++ : nextShape++);
        if (Number.isNaN(numbers[at])) continue;
        const x = numbers[at + 1];
        const y = numbers[at + 2];
        const distance = quickDistance(x, y, numbers[at + 3], numbers[at + 4]);
        const found = { place, distance, along: this.metresTo(numbers[at], x, y) };
        sightings.add(found, reply, !reply.zone || isIn(reply.zone, x, y));
      }
    }
    return sightings.best().filter(({ distance }) => distance <= r);
  }

  private metresTo(vertex: number, x: number, y: number): number {
    const { vertices } = this;
    return (
      vertices[3 * vertex + 2] + quickDistance(vertices[3 * vertex], vertices[3 * vertex + 1], x, y)
    );
  }
}
