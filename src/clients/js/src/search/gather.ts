// Decides what to ask a server, so that the places hold the answer for every user of a zone.
//
// Nothing here is given the position. So what is asked, and how often, depends only on the zone,
// the options and the places.
import { keyOf, type Cache } from "./cache.js";
import type { Core } from "../core/calls.js";
import { boxOf, type Box, type Geometry, type Shape } from "../geometry/geojson.js";
import type { Provider, ZoneServer } from "../providers/provider.js";
import { NearestPoints, type Candidates } from "./refine.js";
import type { Member } from "../providers/reply.js";
import { tested, type Bounds, type NearOptions } from "./options.js";
import { partsOf } from "../core/wkb.js";
import type { Zones } from "../geometry/zones.js";

function bytesOf(numbers: number[]): Uint8Array {
  return new Uint8Array(new Float64Array(numbers).buffer);
}

/** The requests of one search. Its methods return only places that pass `where`. */
export class Gatherer {
  constructor(
    private readonly core: Core,
    private readonly zones: Zones,
    private readonly cache: Cache<Candidates>,
    private readonly provider: Provider,
    private readonly bounds: Bounds,
    private readonly options: NearOptions,
  ) {}

  /** For a concealing space, which covers r already. */
  async inSpace(space: Shape, server?: ZoneServer): Promise<Candidates> {
    const places = await (server
      ? this.provider.send((request) => server.inSpace(this.ringOf(space), request))
      : this.provider.placesIn(space));
    return this.filtered({ places, reach: 0 });
  }

  async forZone(zone: Shape, server?: ZoneServer): Promise<Candidates> {
    if (server) return this.fromServer(zone, server);
    const { r, k } = this.bounds;
    const inReach = async (reach: number): Promise<Candidates> => ({
      places: await this.provider.placesIn(this.zones.cover(zone, reach)),
      reach,
    });
    if (!this.options.where) return this.cached([zone, r, k], () => this.widened(zone, inReach));
    // A test may change its mind, as "open now" does. So each round is kept, and not their outcome.
    return this.widened(zone, async (reach) =>
      this.filtered(await this.cached([zone, reach, Infinity], () => inReach(reach))),
    );
  }

  private cached(key: unknown[], make: () => Promise<Candidates>): Promise<Candidates> {
    const { match, signal } = this.options;
    return this.cache.get(() => keyOf([...key, match]), make, signal);
  }

  private filtered({ places, reach }: Candidates): Candidates {
    return { places: tested(places, this.options).kept, reach };
  }

  /**
   * Widens the space until its places prove that they include the k nearest of every user. The core
   * chooses each reach, as it does for a search in SQL.
   */
  private async widened(
    zone: Shape,
    inReach: (reach: number) => Promise<Candidates>,
  ): Promise<Candidates> {
    const { r, k } = this.bounds;
    let reach = k === Infinity ? r : this.core.call("firstReach", [zone], k, r);
    for (;;) {
      const found = await inReach(reach);
      if (reach >= r) return found;
      const nearest = new NearestPoints(this.core, zone, reach);
      const points = found.places.flatMap(
        (place) => nearest.of(place, nearest.middleOfZone)?.slice(0, 2) ?? [],
      );
      const next = this.core.call("nextReach", [zone, bytesOf(points)], k, r, reach);
      if (next === reach) return found;
      reach = next;
    }
  }

  /**
   * One request is enough, unless `where` drops so many places that more of the nearest are needed.
   */
  private async fromServer(zone: Shape, server: ZoneServer): Promise<Candidates> {
    const { r, k } = this.bounds;
    const box = this.boxAround(zone);
    // With a test, five times k saves a second request if half of the places pass.
    let count = this.options.where ? Math.min(5 * k, k + 100) : k;
    for (;;) {
      const asked = server.rounded({ r, k: count });
      const { places } = await this.cached([box, asked.r, asked.k], async () => ({
        places: await this.provider.send((request) => server.forZone(box, asked, request)),
        reach: asked.r,
      }));
      const { kept, dropped } = tested(places, this.options);
      // Each point of the zone has its asked.k nearest places here. Those must include k kept ones.
      const rivals = k === Infinity || dropped.length === 0 ? 0 : this.rivals(zone, kept, dropped);
      if (k + rivals <= asked.k) return { places: kept, reach: r };
      count = Math.max(k + rivals, 2 * asked.k);
    }
  }

  /** The most dropped places that may be nearer to a point of the rim than its k-th kept place. */
  private rivals(zone: Shape, kept: Member[], dropped: Member[]): number {
    const boxesOf = (places: Member[]): Uint8Array =>
      bytesOf(places.flatMap(({ geometry }) => boxOf(geometry as Geometry, "a feature") as Box));
    const { r, k } = this.bounds;
    return this.core.call("rivals", [zone, boxesOf(kept), boxesOf(dropped)], k, r);
  }

  /** Across ±180°, its west is greater than its east. */
  private boxAround(zone: Shape): Box {
    this.core.call("withSlack", [zone], 0);
    const [first, last = first] = partsOf(this.core.shape()).map(
      (rings) => boxOf({ type: "Polygon", coordinates: rings }, "the zone") as Box,
    );
    return [first[0], first[1], last[2], first[3]];
  }

  /** The vertices of a convex space in one piece, with longitudes that may run on past ±180°. */
  private ringOf(space: Shape): number[][] {
    this.core.call("inOnePiece", [space]);
    return partsOf(this.core.shape())[0][0].slice(0, -1);
  }
}
