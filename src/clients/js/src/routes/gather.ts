// Asks for the places near the zones of a route. Nothing here is given the route, so what is asked
// depends only on the zones, the options and the replies.
import { isTooLarge } from "../error.js";
import { polygonOf, type Box, type Shape } from "../geometry/geojson.js";
import { partsOf } from "../core/wkb.js";
import type { Zones } from "../geometry/zones.js";
import { halvesOf } from "../providers/cutting.js";
import type { Provider, ZoneServer } from "../providers/provider.js";
import type { Member } from "../providers/reply.js";

/** The places of one zone. A zone's east may run on past 180°. */
export interface ZoneReply {
  zone?: Box;
  places: readonly Member[];
}

/** What a server said about a zone: its places, or that they are too many. */
export interface Outcome {
  places?: readonly Member[];
  refusal?: unknown;
}

export interface RouteSearch {
  provider: Provider;
  r: number;
  cached(key: unknown[], make: () => Promise<Outcome>): Promise<Outcome>;
}

function wrapped([west, south, east, north]: Box): Box {
  return [west >= 180 ? west - 360 : west, south, east > 180 ? east - 360 : east, north];
}

/**
 * A zone that is refused gives way to both its halves, wherever the route runs. Otherwise a server
 * could trace the route by refusing.
 */
export async function fromServer(
  server: ZoneServer,
  zones: Box[],
  { provider, r, cached }: RouteSearch,
  mostInFlight: number,
): Promise<ZoneReply[]> {
  const bounds = server.rounded({ r, k: Infinity });
  // The pieces of a clipped shape could not be joined again.
  const ask = (zone: Box): Promise<Outcome> =>
    provider.send((request) =>
      server.forZone(wrapped(zone), bounds, { ...request, clip: false }).then(
        (places) => ({ places }),
        (error: unknown) => (isTooLarge(error) ? { refusal: error } : Promise.reject(error)),
      ),
    );
  const [pending, replies] = [[...zones], [] as ZoneReply[]];
  while (pending.length > 0) {
    const batch = pending.splice(0, mostInFlight);
    const outcomes = await Promise.all(
      batch.map((zone) => cached([zone, bounds.r], () => ask(zone))),
    );
    outcomes.forEach(({ places, refusal }, index) => {
      const halves = places ? [] : halvesOf(batch[index]);
      if (places) replies.push({ zone: batch[index], places });
      else if (halves.length === 0) throw refusal;
      pending.push(...halves);
    });
  }
  return replies;
}

/** The provider itself merges the replies of a `fetch`, so there is only one. */
export async function fromFetch(
  maker: Zones,
  zones: Box[],
  { provider, r, cached }: RouteSearch,
): Promise<ZoneReply[]> {
  const coordinates = zones.flatMap((zone) => partsOf(maker.cover(polygonOf(zone), r)));
  const space: Shape = { type: "MultiPolygon", coordinates };
  const { places = [] } = await cached([zones, r], async () => ({
    places: await provider.placesIn(space),
  }));
  return [{ places }];
}
