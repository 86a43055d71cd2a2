// The adapter for a table or view behind PostgREST, as on Supabase.
import { invalid } from "../error.js";
import { boxOf, type Box, type Place } from "../geometry/geojson.js";
import { failure, featuresIn, matchedIn, type Body } from "../providers/reply.js";
import { refuseUnknownOptions } from "../unknown_options.js";
import {
  adapterOf,
  ask,
  conditionsOf,
  decimal,
  urlOf,
  type Adapter,
  type AdapterOptions,
  type Address,
  type Query,
} from "./http.js";

export interface PostgrestOptions extends AdapterOptions {
  /** The geometry or geography column, which must be in SRID 4326. Default: "geom". */
  column?: string;
}

/** Quotes a column's name if it has a dot, or is a word that PostgREST reserves. */
function nameOf(column: string): string {
  const isPlain =
    /^\w+$/.test(column) &&
    !/^(select|columns|on_conflict|order|limit|offset|and|or|not)$/.test(column);
  return isPlain ? column : `"${column.replace(/["\\]/g, "\\$&")}"`;
}

/** Points whose bounding box holds the box, both as geometry and as geography's 3D box. */
function pointsAround([west, south, east, north]: Box): string {
  const between = (low: number, high: number, lines: number[]): number[] => [
    low,
    ...lines.filter((line) => low < line && line < high),
    high,
  ];
  const points = between(west, east, [-90, 0, 90]).flatMap((x) =>
    between(south, north, [0]).map((y) => `${decimal(x)} ${decimal(y)}`),
  );
  return `SRID=4326;MULTIPOINT(${points.join(",")})`;
}

/**
 * PostgREST makes a table's first spatial column the feature's geometry, and leaves any other among
 * the properties. There, geometry is GeoJSON, and geography is hexadecimal text.
 */
function placesIn(reply: Body, column: string): Place[] {
  return (featuresIn(reply) as Place[]).map((place) => {
    const own: unknown = place?.properties?.[column];
    if (own === undefined) return place;
    if (typeof own === "object") return { ...place, geometry: own };
    throw invalid(
      `PostgREST sends another column than "${column}" as the geometry`,
      "Search a view that has this column as its only spatial one.",
    );
  });
}

/** `table` is its address, such as https://example.org/rest/v1/places. */
export function postgrest(table: Address, options: PostgrestOptions = {}): Adapter {
  refuseUnknownOptions("postgrest", options, ["headers", "column"]);
  const { headers, column = "geom" } = options;
  let isInDegrees = false;
  return adapterOf({}, async ({ bbox, match, signal }) => {
    const get = (query: Query, more = {}) =>
      ask(urlOf(table, "", query), { accept: "application/geo+json", ...more, ...headers }, signal);
    const conditions = conditionsOf(match).map(([name, value]): [string, string] => [
      nameOf(name),
      value === null ? "is.null" : `eq.${value}`,
    ]);
    const reply = await get([[nameOf(column), `ov.${pointsAround(bbox)}`], ...conditions], {
      prefer: "count=exact",
    });
    if (!(matchedIn(reply) >= 0)) {
      throw failure(
        "the reply has no total in its Content-Range, so it may be cut",
        "A proxy must pass on Prefer and Content-Range, and let browsers see the latter.",
      );
    }
    const features = placesIn(reply, column);
    // PostGIS compares boxes whatever their SRIDs. So a projected column has no place in any box,
    // and gives no error. Only a look at some of its rows can tell.
    if (features.length === 0 && !isInDegrees) {
      for (const { geometry } of placesIn(await get([["limit", "10"]]), column)) {
        if (geometry) boxOf(geometry, `column "${column}"`);
      }
    }
    isInDegrees = true;
    return { ...reply, features };
  });
}
