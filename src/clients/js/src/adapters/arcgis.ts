// The adapter for a layer of an ArcGIS FeatureServer or MapServer.
import { invalid } from "../error.js";
import type { Place } from "../geometry/geojson.js";
import type { Request } from "../providers/provider.js";
import { failure, featuresIn } from "../providers/reply.js";
import { refuseUnknownOptions } from "../unknown_options.js";
import {
  adapterOf,
  ask,
  conditionsOf,
  decimal,
  listOf,
  urlOf,
  type Adapter,
  type AdapterOptions,
  type Address,
  type Value,
} from "./http.js";

function conditionOf([name, value]: [string, Value]): string[] {
  if (!/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name)) {
    throw invalid(`match names ${JSON.stringify(name)}, which cannot be a field of ArcGIS`);
  }
  if (value === null) return [`${name} IS NULL`];
  if (typeof value === "number") return [`${name} = ${decimal(value)}`];
  // The databases behind ArcGIS disagree on booleans and backslashes. So those conditions are not
  // sent, and are applied to the reply instead.
  if (typeof value === "boolean" || /[\\\p{Cc}]/u.test(value)) return [];
  return [`${name} = '${value.replace(/'/g, "''")}'`];
}

/** `layer` is its address, such as https://example.org/rest/services/places/FeatureServer/0. */
export function arcgis(layer: Address, options: AdapterOptions = {}): Adapter {
  refuseUnknownOptions("arcgis", options, ["headers"]);
  const { headers = {} } = options;
  const answer = async ({ bbox, match, signal }: Request): Promise<{ features: Place[] }> => {
    const url = urlOf(layer, "/query", [
      ["where", conditionsOf(match).flatMap(conditionOf).join(" AND ") || "1=1"],
      ["geometry", listOf(bbox)],
      ["geometryType", "esriGeometryEnvelope"],
      ["spatialRel", "esriSpatialRelIntersects"],
      ["inSR", "4326"],
      ["outSR", "4326"],
      ["outFields", "*"],
      ["f", "geojson"],
    ]);
    const reply = await ask(url, headers, signal);
    // ArcGIS's errors come with the status 200.
    const error = reply.error as { code?: number; message?: string } | undefined;
    if (error) throw failure(`ArcGIS error ${error.code}: ${error.message}`);
    return { ...reply, features: featuresIn(reply) as Place[] };
  };
  // Some servers that imitate ArcGIS cut a reply short with no sign.
  return adapterOf({}, answer, false);
}
