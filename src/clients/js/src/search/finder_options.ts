// The options of a finder, and their checks.
import { serverAt } from "../adapters/endpoint.js";
import type { Address, Transport } from "../adapters/http.js";
import { partsOf } from "../core/wkb.js";
import { invalid, strictly } from "../error.js";
import type { Place, Shape } from "../geometry/geojson.js";
import type { Cells } from "../geometry/zones.js";
import {
  limitsOf,
  type Fetch,
  type Limits,
  type Reply,
  type Source,
} from "../providers/provider.js";
import { refuseUnknownOptions } from "../unknown_options.js";

export interface SharedFinderOptions extends Limits {
  /** The size of the public cells in metres. Default: 500. With `cells`, it applies off the map. */
  iota?: number;
  /** Metres by which the zone is grown, so that GPS noise does not change it. Default: 60. */
  slack?: number;
  /** Metres beyond the zone for which places are fetched too, so that `peek` goes on answering. */
  margin?: number;
  /** A map whose polygons are the zones. */
  cells?: Cells;
  /** A `finder.zone` that the app has stored. It is used for as long as it covers the point. */
  previous?: Shape | null;
  /** Whether a browser keeps the zone over a reload, in its localStorage. Default: true. */
  remember?: boolean;
  /** For how many milliseconds the places of a zone may be used again. */
  maxAge?: number;
  /** Sends a new random polygon of this model for each search, instead of a cell. It needs r. */
  model?: string;
  /** The number of sides of that polygon. Default: 5. */
  n?: number;
  /**
   * Asks the endpoint at `url` for only the part of each line or polygon that the zone needs.
   * Distances stay exact. It is for apps that do not draw the shapes.
   */
  clip?: boolean;
}

export interface FinderOptions<Of = Place, Result = Reply<Of>> extends SharedFinderOptions {
  fetch: Fetch<Result>;
}

export interface UrlFinderOptions extends SharedFinderOptions {
  /** An endpoint such as nvdd-server's. It gets no cookie or referrer. */
  url: Address;
  /** Sent with every request, such as an API key. They should be the same for all users. */
  headers?: Record<string, string>;
  /** Makes the requests in place of the global fetch. */
  transport?: Transport;
}

const OPTIONS: (keyof FinderOptions | keyof UrlFinderOptions)[] = [
  "url",
  "headers",
  "transport",
  "fetch",
  "iota",
  "slack",
  "margin",
  "cells",
  "previous",
  "remember",
  "maxAge",
  "model",
  "n",
  "clip",
  "limit",
  "maxRequests",
  "maxInFlight",
  "timeout",
  "maxDegrees",
];
/** In metres: four times the noise of a good fix. */
const DEFAULT_SLACK = 60;
const LARGEST_MARGIN = 200_000;

type Given = Partial<FinderOptions<unknown, unknown> & UrlFinderOptions>;

export function sourceOf(options: Given = {}): Source {
  const { fetch, url, headers, transport, clip, limit } = options ?? {};
  if (fetch != null && url != null) throw invalid("give url or fetch, not both");
  if (typeof fetch === "function") {
    if (headers || transport || clip) throw invalid("headers, transport and clip need url");
    const isSure = fetch.isThorough || limit != null;
    return { fetch, limits: limitsOf(options, fetch.limits), largestWhole: isSure ? Infinity : 0 };
  }
  if (fetch != null || typeof ((url as URL)?.href ?? url) !== "string") {
    throw invalid(
      "fetch must be a function",
      "For an endpoint such as nvdd-server's, give url instead.",
    );
  }
  if (transport != null && typeof transport !== "function") {
    throw invalid("transport must be a function");
  }
  const server = serverAt(url as Address, headers, transport);
  return { server, clip, limits: limitsOf(options), largestWhole: Infinity };
}

export function checkedOptions(options: Given): SharedFinderOptions {
  refuseUnknownOptions("finder", options, OPTIONS);
  const { maxAge, model, n, cells, slack, previous, margin } = options;
  if (!(strictly(maxAge ?? 0) >= 0)) throw invalid("maxAge must not be negative");
  if (!(strictly(margin ?? 0) >= 0 && (margin ?? 0) <= LARGEST_MARGIN)) {
    throw invalid("margin must be from 0 to 200000 metres");
  }
  if (previous != null) partsOf(previous);
  if (model == null && n != null) throw invalid("n needs a model", 'Add model: "uniform".');
  if (model != null && (cells || slack || previous || maxAge || margin)) {
    throw invalid(
      "model cannot be used with cells, slack, previous or maxAge",
      "Those options and margin keep one zone, and a model draws a new one for each search.",
    );
  }
  return model == null ? { ...options, slack: slack ?? DEFAULT_SLACK } : options;
}
