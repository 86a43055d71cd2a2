// Decides what to ask a server, so that the places hold the answer for every user of a zone.
//
// Nothing here is given the position. So what is asked, and how often, depends only on the zone,
// the options and the places.
import { keyOf, type Cache } from "./cache.js";
import { bytesOf, type Core } from "../core/calls.js";
import { isTooLarge } from "../error.js";
import { boxAround } from "../geometry/boxes.js";
import { boxOf, type Box, type Geometry, type Shape } from "../geometry/geojson.js";
import type { Provider, ZoneServer } from "../providers/provider.js";
import { NearestPoints, type Candidates, type Fetched } from "./refine.js";
import type { Member } from "../providers/reply.js";
import { EVERYWHERE, tested, type Bounds, type NearOptions } from "./options.js";
import { partsOf } from "../core/wkb.js";
import type { Zones } from "../geometry/zones.js";

/** What a search has found: all its places, and those of them that pass `where`. */
export interface Gathered {
  fetched: Fetched;
  kept: readonly Member[];
}

/** The requests of one search. */
export class Gatherer {
  constructor(
    private readonly core: Core,
    private readonly zones: Zones,
    private readonly cache: Cache<Fetched>,
    private readonly provider: Provider,
    private readonly bounds: Bounds,
    private readonly options: NearOptions<never>,
  ) {}

  /** For a concealing space, which covers r already. */
  async inSpace(space: Shape, server?: ZoneServer): Promise<Candidates> {
    const places = await (server
      ? this.provider.send((request) => server.inSpace(this.ringOf(space), request))
      : this.provider.placesIn(space));
    return { places: tested(places, this.options).kept, reach: 0 };
  }

  /** Unless `mayRoundFinely`, the first reply that would be too large is an error. */
  async forZone(zone: Shape, server?: ZoneServer, mayRoundFinely = true): Promise<Gathered> {
    if (server) {
      const roundedFinely = mayRoundFinely ? server.roundedFinely : server.rounded;
      return this.fromServer(zone, { ...server, roundedFinely });
    }
    const { r, k } = this.bounds;
    const inReach = async (reach: number): Promise<Fetched> => ({
      places: await this.provider.placesIn(this.zones.cover(zone, reach)),
      reach,
      covers: { r: reach, k: Infinity },
      hasAllInReach: true,
    });
    // A test may change its mind, as "open now" does. So each round is kept, and not their outcome.
    if (this.options.where) {
      return this.widened(zone, (reach) =>
        this.cached([zone, reach, Infinity], () => inReach(reach)),
      );
    }
    const fetched = await this.cached([zone, r, k], async () => ({
      ...(await this.widened(zone, inReach)).fetched,
      covers: { r, k },
    }));
    return { fetched, kept: fetched.places };
  }

  private cached(key: unknown[], make: () => Promise<Fetched>): Promise<Fetched> {
    const { match, signal } = this.options;
    return this.cache.get(() => keyOf([...key, match]), make, signal);
  }

  /**
   * Widens the space until its places prove that they include the k nearest of every user. The core
   * chooses each reach, as it does for a search in SQL.
   */
  private async widened(
    zone: Shape,
    inReach: (reach: number) => Promise<Fetched>,
  ): Promise<Gathered> {
    const { r, k } = this.bounds;
    let reach = k === Infinity ? r : this.core.call("firstReach", [zone], k, r);
    for (;;) {
      const fetched = await inReach(reach);
      const { kept } = tested(fetched.places, this.options);
      if (reach >= r) return { fetched, kept };
      const nearest = new NearestPoints(this.core, zone, reach);
      const points = kept.flatMap(
        (place) => nearest.of(place, nearest.middleOfZone)?.slice(0, 2) ?? [],
      );
      const next = this.core.call("nextReach", [zone, bytesOf(points)], k, r, reach);
      if (next === reach) return { fetched, kept };
      reach = next;
    }
  }

  /**
   * One request is enough, unless `where` drops so many places that more of the nearest are needed.
   */
  private async fromServer(zone: Shape, server: ZoneServer): Promise<Gathered> {
    const { r, k } = this.bounds;
    const box = boxAround(this.core, zone);
    // With a test, five times k saves a second request if half of the places pass.
    let count = this.options.where ? Math.min(5 * k, k + 100) : k;
    for (;;) {
      const fetched = await this.askServer(server, box, { r, k: count });
      const { kept, dropped } = tested(fetched.places, this.options);
      // Each point of the zone has its covers.k nearest places here. They must include k kept ones.
      const rivals = k === Infinity || dropped.length === 0 ? 0 : this.rivals(zone, kept, dropped);
      if (k + rivals <= fetched.covers.k) return { fetched, kept };
      count = Math.max(k + rivals, 2 * fetched.covers.k);
    }
  }

  /** If the rounded bounds need too large a reply, it asks once more with finer ones. */
  private async askServer(server: ZoneServer, box: Box, bounds: Bounds): Promise<Fetched> {
    const ask = (covers: Bounds): Promise<Fetched> =>
      this.cached([box, covers.r, covers.k], async () => ({
        places: await this.provider.send((request) => server.forZone(box, covers, request)),
        reach: covers.r,
        covers,
        hasAllInReach: false,
      }));
    const [coarse, fine] = [server.rounded(bounds), server.roundedFinely(bounds)];
    const isFiner = fine.k < coarse.k || (fine.r < coarse.r && fine.r < EVERYWHERE);
    return ask(coarse).catch((error: unknown) => {
      if (isFiner && isTooLarge(error)) return ask(fine);
      throw error;
    });
  }

  /** The most dropped places that may be nearer to a point of the rim than its k-th kept place. */
  private rivals(zone: Shape, kept: Member[], dropped: Member[]): number {
    const boxesOf = (places: Member[]): Uint8Array =>
      bytesOf(places.flatMap(({ geometry }) => boxOf(geometry as Geometry, "a feature") as Box));
    const { r, k } = this.bounds;
    return this.core.call("rivals", [zone, boxesOf(kept), boxesOf(dropped)], k, r);
  }

  /** The vertices of a convex space in one piece, with longitudes that may run on past ±180°. */
  private ringOf(space: Shape): number[][] {
    this.core.call("inOnePiece", [space]);
    return partsOf(this.core.shape())[0][0].slice(0, -1);
  }
}
