// OGC API Features: MapServer, GeoServer, pygeoapi, pg_featureserv and their kind.
import { featuresIn, matchedIn, saysCut } from "../reply.js";
import {
  ask,
  conditionsOf,
  filtered,
  listOf,
  urlOf,
  type Adapter,
  type AdapterOptions,
  type Address,
} from "./http.js";

/** The most that the standard's own schema allows. */
const PAGE = 10_000;
/** Properties of these names are compared here only, since the server would read them otherwise. */
const RESERVED = [
  /^(bbox(-crs)?|crs|datetime|f|filter(-\w+)?|lang|limit|map|offset|startindex|q)$/i,
  /^(properties|sortby|orderby|groupby|skipgeometry|precision|transform)$/i,
];

export interface OgcOptions extends AdapterOptions {
  /** The server's cap. If it does not count its matches, this saves requests to learn that. */
  limit?: number;
}

/** `collection` is its address, such as https://example.org/collections/places. */
export function ogcFeatures(collection: Address, { headers, limit }: OgcOptions = {}): Adapter {
  // Some servers answer in HTML without it, whatever is accepted.
  const format: [string, string][] = /[?&]f=/.test(urlOf(collection, "")) ? [] : [["f", "json"]];
  return async (_, { bbox, match, signal }) => {
    const items = (query: [string, string][]) =>
      ask(
        urlOf(collection, "/items", [...format, ...query]),
        { accept: "application/geo+json, application/json", ...headers },
        signal,
      );
    const sent = conditionsOf(match).filter(
      ([name, value]) => value !== null && !RESERVED.some((word) => word.test(name)),
    );
    const reply = await items([
      ["bbox", listOf(bbox)],
      ["limit", String(limit ?? PAGE)],
      ...sent.map(([name, value]): [string, string] => [name, String(value)]),
    ]);
    const count = featuresIn(reply).length;
    if (count === 0 || matchedIn(reply) >= 0 || saysCut(reply, count))
      return filtered(reply, match);
    if (limit !== undefined || count >= PAGE)
      return filtered(reply, match, count >= (limit ?? PAGE));

    // No sign either way. The reply is whole if the server can send more at once, or has no more.
    const has = async (least: number, query: [string, string][]) =>
      featuresIn(await items(query)).length >= least;
    const isWhole =
      (await has(count + 1, [["limit", String(count + 1)]])) ||
      !(await has(1, [
        ["limit", "1"],
        ["offset", String(count)],
      ]));
    return filtered(reply, match, !isWhole);
  };
}
