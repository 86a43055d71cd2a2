// A search for one person. It has three steps: choose the zone, gather the candidates for everyone
// in it (gather.ts), and pick the answer (refine.ts). Only the first and the last use the position.
import { Cache } from "./cache.js";
import type { Core } from "../core/calls.js";
import { invalid, NULL_NOT_ALLOWED, NvddError, strictly } from "../error.js";
import { Gatherer } from "./gather.js";
import {
  coordinatesOf,
  copyOf,
  type Place,
  type Position,
  type Shape,
} from "../geometry/geojson.js";
import { limitsOf, Provider, type Fetch, type Limits, type Reply } from "../providers/provider.js";
import { refined, type Candidates, type Found } from "./refine.js";
import { throwIfAborted } from "../providers/signal.js";
import { boundsOf, type NearOptions } from "./options.js";
import { partsOf } from "../core/wkb.js";
import type { Cells, Zones } from "../geometry/zones.js";

export interface FinderOptions<Of = Place, Result = Reply<Of>> extends Limits {
  fetch: Fetch<Result>;
  /** The size of the public cells in metres. Default: 500. With `cells`, it applies off the map. */
  iota?: number;
  /** Metres by which the zone is grown, so that GPS noise does not change it. */
  slack?: number;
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

function checkOptions(options: FinderOptions<unknown, unknown>): void {
  if (typeof options?.fetch !== "function") throw invalid("fetch must be a function");
  const { maxAge, model, n, cells, slack, previous } = options;
  if (!(strictly(maxAge ?? 0) >= 0)) throw invalid("maxAge must not be negative");
  if (previous != null) partsOf(previous);
  if (model == null && n != null) throw invalid("n needs a model", 'Add model: "uniform".');
  if (model != null && (cells || slack || previous || maxAge)) {
    throw invalid(
      "model cannot be used with cells, slack, previous or maxAge",
      "Those options keep one zone, and a model draws a new one for each search.",
    );
  }
}

// Without a type argument, Finder meant a finder of points in 1.1.0, and of any place in 1.2.0.
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` suits programs for both
export class Finder<Of = any> {
  private last: Shape | undefined;
  private readonly cache: Cache<Candidates>;
  private readonly limits: Required<Limits>;

  constructor(
    private readonly core: Core,
    private readonly zones: Zones,
    private readonly options: FinderOptions<Of, unknown>,
  ) {
    checkOptions(options);
    this.limits = limitsOf(options, options.fetch.limits);
    this.cache = new Cache(options.maxAge ?? 0);
    this.last = copyOf(options.previous ?? undefined);
  }

  /** The zone of the last search, which the next one keeps for as long as it covers the point. */
  get zone(): Shape | undefined {
    return copyOf(this.last);
  }

  /** Finds the wanted places, nearest first. */
  async near(point: Position, nearOptions: NearOptions<Of> = {}): Promise<Found<Of>[]> {
    const bounds = boundsOf(nearOptions);
    const { match, signal, where } = nearOptions;
    throwIfAborted(signal);
    const here = coordinatesOf(point); // a copy, since the app may move its point meanwhile
    const { core, zones, cache } = this;
    const { fetch, model, clip } = this.options;
    const area = model == null ? this.zoneOf(here) : this.spaceAround(here, nearOptions.r);
    if (bounds.k === 0) return [];
    const provider = new Provider(fetch, this.limits, match, signal, clip);
    const gatherer = new Gatherer(core, zones, cache, provider, bounds, { match, signal, where });
    const candidates = await (model == null
      ? gatherer.forZone(area, fetch.server)
      : gatherer.inSpace(area, fetch.server));
    return refined(core, area, candidates, here, bounds);
  }

  private zoneOf(here: Position): Shape {
    const { cells, iota, slack } = this.options;
    return (this.last = cells
      ? this.zones.cellIn(here, cells, { slack, previous: this.last, otherwise: iota })
      : this.zones.cell(here, { iota, slack, previous: this.last }));
  }

  private spaceAround(here: Position, r?: number): Shape {
    if (r == null) {
      throw new NvddError(NULL_NOT_ALLOWED, "a model needs r", "Its polygon must cover a radius.");
    }
    const { model, n, iota } = this.options;
    const space = this.zones.conceal(here, { r, n, model, iota });
    this.last = this.zones.anonymityZone(space, r);
    return space;
  }
}
