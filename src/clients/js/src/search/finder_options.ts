// The options of a finder, and their checks.
import type { Address } from "../adapters/http.js";
import { anonymousNvddServer } from "../adapters/nvdd_server.js";
import { partsOf } from "../core/wkb.js";
import { invalid, strictly } from "../error.js";
import type { Place, Shape } from "../geometry/geojson.js";
import type { Cells } from "../geometry/zones.js";
import type { Fetch, Limits, Reply } from "../providers/provider.js";
import { warnOfUnknownOptions } from "../unknown_options.js";

export interface SharedFinderOptions extends Limits {
  /** The size of the public cells in metres. Default: 500. With `cells`, it applies off the map. */
  iota?: number;
  /** Metres by which the zone is grown, so that GPS noise does not change it. */
  slack?: number;
  /** Metres beyond the zone for which places are fetched too, so that `peek` goes on answering. */
  margin?: number;
  /** A map whose polygons are the zones. */
  cells?: Cells;
  /** A `finder.zone` that the app has stored. It is used for as long as it covers the point. */
  previous?: Shape | null;
  /** For how many milliseconds the places of a zone may be used again. */
  maxAge?: number;
  /** Sends a new random polygon of this model for each search, instead of a cell. It needs r. */
  model?: string;
  /** The number of sides of that polygon. Default: 5. */
  n?: number;
  /**
   * Asks nvddServer for only the part of each line or polygon that the zone needs. Distances stay
   * exact. It is for apps that do not draw the shapes.
   */
  clip?: boolean;
}

export interface FinderOptions<Of = Place, Result = Reply<Of>> extends SharedFinderOptions {
  fetch: Fetch<Result>;
}

export interface UrlFinderOptions extends SharedFinderOptions {
  /** An endpoint such as nvdd-server's. It gets no cookie or referrer. `slack` defaults to 60. */
  url: Address;
}

const OPTIONS: (keyof FinderOptions | keyof UrlFinderOptions)[] = [
  "url",
  "fetch",
  "iota",
  "slack",
  "margin",
  "cells",
  "previous",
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
const SLACK_WITH_URL = 60;
const LARGEST_MARGIN = 200_000;

type Checked = FinderOptions<unknown, unknown>;

function withFetch(options: Checked | UrlFinderOptions): Checked {
  const { fetch, url } = (options ?? {}) as Partial<Checked & UrlFinderOptions>;
  if (fetch != null && url != null) throw invalid("give url or fetch, not both");
  if (typeof fetch === "function") return options as Checked;
  if (fetch != null || typeof ((url as URL)?.href ?? url) !== "string") {
    throw invalid(
      "fetch must be a function",
      "For an endpoint such as nvdd-server's, give url instead.",
    );
  }
  const slack = options.slack ?? (options.model == null ? SLACK_WITH_URL : undefined);
  return { ...options, slack, fetch: anonymousNvddServer(url as Address) };
}

export function checkedOptions(given: Checked | UrlFinderOptions): Checked {
  const options = withFetch(given);
  warnOfUnknownOptions("finder", given, OPTIONS);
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
  return options;
}
