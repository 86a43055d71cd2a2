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

/** The metres from the start to each vertex. */
function lengthsOf(runs: Runs): number[] {
  const lengths: number[] = [];
  let total = 0;
  for (const run of runs) {
    run.forEach((to, i) => {
      if (i > 0) total += quickDistance(run[i - 1][0], run[i - 1][1], to[0], to[1]);
      lengths.push(total);
    });
  }
  return lengths;
}

function isIn([west, south, east, north]: Box, x: number, y: number): boolean {
  return south <= y && y <= north && (x >= west ? x : x + 360) <= east;
}

export class Route {
  readonly zones: Box[] = [];
  private readonly encoded: Uint8Array;
  private readonly vertices: Position[];
  private readonly lengths: number[];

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
    this.vertices = [];
    for (const run of runs) for (const vertex of run) this.vertices.push([vertex[0], vertex[1]]);
    this.lengths = lengthsOf(runs);
  }

  /** The places within r, each once, in no order. */
  within(r: number, replies: ZoneReply[]): FoundAlong<Member>[] {
    const [points, shapes]: [place: Member, reply: ZoneReply][][] = [[], []];
    const coordinates: number[] = [];
    for (const reply of replies) {
      for (const place of reply.places) {
        const geometry = place.geometry as Geometry;
        (geometry.type === "Point" ? points : shapes).push([place, reply]);
        const point = geometry.coordinates as Position;
        if (geometry.type === "Point") coordinates.push(point[0], point[1]);
      }
    }
    const outlines = shapes.map(([place]) => encode(place.geometry as Geometry));
    const inputs = [this.encoded, bytesOf(this.zones.flat()), bytesOf(coordinates)];
    this.core.call("approaches", inputs.concat(outlines), r);
    const [numbers, sightings] = [this.core.numbers(), new Sightings<FoundAlong<Member>>()];
    points.concat(shapes).forEach(([place, reply], index) => {
      const [vertex, x, y] = [numbers[5 * index], numbers[5 * index + 1], numbers[5 * index + 2]];
      if (Number.isNaN(vertex)) return;
      const distance = quickDistance(x, y, numbers[5 * index + 3], numbers[5 * index + 4]);
      const from = this.vertices[vertex];
      const along = this.lengths[vertex] + quickDistance(from[0], from[1], x, y);
      sightings.add({ place, distance, along }, reply, !reply.zone || isIn(reply.zone, x, y));
    });
    return sightings.best().filter(({ distance }) => distance <= r);
  }
}
