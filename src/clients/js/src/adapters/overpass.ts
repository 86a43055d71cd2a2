// The adapter for OpenStreetMap, through an Overpass server.
import { failure } from "../providers/reply.js";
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
  type Value,
} from "./http.js";
import { featureOf, type Element } from "./osm.js";

/** In degrees of longitude. An unnamed multipolygon is hardly ever wider than this. */
const WIDEST_UNNAMED = 0.5;

function quoted(text: string): string {
  const coded = (letter: string): string =>
    `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `"${text.replace(/["\\]/g, "\\$&").replace(/\p{Cc}/gu, coded)}"`;
}

function filterOf([key, value]: [string, Value]): string {
  if (value === null) return `[!${quoted(key)}]`;
  const text = typeof value === "boolean" ? (value ? "yes" : "no") : String(value);
  return `[${quoted(key)}=${quoted(text)}]`;
}

/**
 * Public servers refuse a program that keeps its HTTP library's own User-Agent. A browser is known
 * by its Referer instead, and there this header would cost a preflight request.
 */
function identified(headers: Record<string, string> = {}): Record<string, string> {
  const isBrowser = globalThis.navigator?.userAgent?.startsWith("Mozilla/");
  const hasOwn = Object.keys(headers).some((name) => name.toLowerCase() === "user-agent");
  return isBrowser || hasOwn ? headers : { "user-agent": "nvdd (npm package)", ...headers };
}

/** `interpreter` is its address, such as https://example.org/api/interpreter. */
export function overpass(interpreter: Address, options: AdapterOptions = {}): Adapter {
  refuseUnknownOptions("overpass", options, ["headers"]);
  const { headers } = options;
  // Public servers give an address few slots, and each cut reply has cost them a timeout.
  return adapterOf({ maxInFlight: 1, maxRequests: 32 }, async ({ bbox, match, signal }) => {
    const [west, south, east, north] = bbox.map(decimal);
    const conditions = conditionsOf(match);
    const filters = conditions.map(filterOf).join("");
    const inBox = `nwr${filters}(${south},${west},${north},${east});`;
    // A box finds only outlines, so it misses a park that surrounds it. is_in finds such areas. It
    // is used only with a tag, because it would otherwise return the whole country.
    // Overpass makes no area of an unnamed multipolygon. If one surrounds the box, its outline
    // crosses a thin strip that runs east from there.
    const strip = [
      bbox[1],
      bbox[0],
      Math.min(bbox[1] + 1e-6, 90),
      Math.min(bbox[0] + WIDEST_UNNAMED, 180),
    ];
    const unnamed = `rel[type=multipolygon][!name]${filters}(${strip.map(decimal).join()});`;
    const found = conditions.some(([, value]) => value !== null)
      ? `is_in(${south},${west})->.around;(${inBox}wr(pivot.around)${filters};${unnamed});`
      : inBox;
    const query = `[out:json][timeout:25];${found}out geom;`;
    const form = { "content-type": "application/x-www-form-urlencoded", ...identified(headers) };
    const { elements, remark } = await ask(urlOf(interpreter, ""), form, signal, {
      method: "POST",
      body: `data=${encodeURIComponent(query)}`,
    });
    if (!Array.isArray(elements)) throw failure("the reply is not Overpass's");
    return { features: (elements as Element[]).filter(({ tags }) => tags).map(featureOf), remark };
  });
}
