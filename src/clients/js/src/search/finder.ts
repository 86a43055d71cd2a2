// A search for one person. It has three steps: choose the zone (zone_keeper.ts), gather the
// candidates for everyone in it (gather.ts), and pick the answer (refine.ts). Only the first and
// the last use the position.
import type { Core } from "../core/calls.js";
import { invalid, isTooLarge, NULL_NOT_ALLOWED, NvddError } from "../error.js";
import { movedInto } from "../geometry/boxes.js";
import {
  coordinatesOf,
  copyOf,
  type Place,
  type Position,
  type Shape,
  type Track,
} from "../geometry/geojson.js";
import { DEFAULT_IOTA, type Zones } from "../geometry/zones.js";
import { Provider, type Source } from "../providers/provider.js";
import { throwIfAborted } from "../providers/signal.js";
import { fromFetch, fromServer, type Outcome, type RouteSearch } from "../routes/gather.js";
import { Route, type FoundAlong } from "../routes/pick.js";
import { ZoneTiles, type TileOptions, type TileSource } from "../tiles/zone_tiles.js";
import { refuseUnknownOptions } from "../unknown_options.js";
import { Cache, keyOf } from "./cache.js";
import {
  checkedOptions,
  sourceOf,
  type FinderOptions,
  type SharedFinderOptions,
  type UrlFinderOptions,
} from "./finder_options.js";
import { Gatherer } from "./gather.js";
import {
  accuracyOf,
  boundsOf,
  type AlongOptions,
  type Bounds,
  type NearOptions,
} from "./options.js";
import { provenAnswer } from "./peek.js";
import { accepted, refined, type Fetched, type Found } from "./refine.js";
import { ZoneKeeper, type KeptZone } from "./zone_keeper.js";

const NEAR_OPTIONS: (keyof NearOptions)[] = ["r", "k", "match", "where", "accuracy", "signal"];

/** What `peek` answers from. */
interface LastSearch {
  number: number;
  zone: KeptZone;
  fetched: Fetched;
  matchKey: string | undefined;
}

export class Finder<Of = Place> {
  private readonly options: SharedFinderOptions;
  private readonly source: Source;
  private readonly cache: Cache<Fetched>;
  private readonly routeCache: Cache<Outcome>;
  private readonly keeper: ZoneKeeper;
  private readonly maps: Pick<ZoneTiles<unknown>, "follow">[] = [];
  private shown: Shape | undefined;
  private searches = 0;
  private last: LastSearch | undefined;

  constructor(
    private readonly core: Core,
    private readonly zones: Zones,
    options: FinderOptions<Of, unknown> | UrlFinderOptions,
  ) {
    this.source = sourceOf(options);
    this.options = checkedOptions(options);
    this.cache = new Cache(options.maxAge ?? 0);
    this.routeCache = new Cache(options.maxAge ?? 0);
    this.shown = copyOf(options.previous ?? undefined);
    this.keeper = new ZoneKeeper(core, zones, this.options, this.shown);
  }

  /** The zone of the last search, which the next one keeps for as long as it covers the point. */
  get zone(): Shape | undefined {
    return copyOf(this.shown);
  }

  /** Finds the wanted places, nearest first. */
  async near(point: Position, options: NearOptions<Of> = {}): Promise<Found<Of>[]> {
    const [bounds, accuracy] = [boundsOf(options), accuracyOf(options)];
    refuseUnknownOptions("near", options, NEAR_OPTIONS);
    throwIfAborted(options.signal);
    const fix = coordinatesOf(point); // a copy, since the app may move its point meanwhile
    if (this.options.model != null) return this.nearInSpace(fix, bounds, options);
    let zone = this.show(this.keeper.update(fix, accuracy));
    if (bounds.k === 0) return [];
    const [number, matchKey] = [++this.searches, keyOf([options.match ?? {}])];
    const { server } = this.source;
    const gatherer = this.gatherer(bounds, options);
    const gather = () => gatherer.forZone(zone.area, server, zone.widening === 0);
    const { fetched, kept } = await gather().catch(async (error: unknown) => {
      if (!server || zone.widening === 0 || !isTooLarge(error)) throw error;
      zone = this.keeper.zoneOf(fix, 0);
      const gathered = await gather();
      if (number === this.searches) this.show(this.keeper.keep(zone));
      return gathered;
    });
    // An earlier search may end after a later one.
    if (number > (this.last?.number ?? 0)) this.last = { number, zone, fetched, matchKey };
    return refined(this.core, zone.area, { places: kept, reach: fetched.reach }, fix, bounds);
  }

  /** Finds the places within r of a route, in the route's order. It does not change the zone. */
  async along(line: Track, options: AlongOptions<Of>): Promise<FoundAlong<Of>[]> {
    if (options?.r == null) throw new NvddError(NULL_NOT_ALLOWED, "a search along a route needs r");
    refuseUnknownOptions("along", options, ["r", "k", "match", "where", "signal"]);
    const [{ r, k }, { match, signal }] = [boundsOf(options), options];
    if (this.options.model != null || this.options.cells) {
      throw invalid(
        "along cannot be used with model or cells",
        "A route's zones are public cells.",
      );
    }
    throwIfAborted(signal);
    const route = new Route(this.core, line, this.options.iota ?? DEFAULT_IOTA);
    if (k === 0 || route.zones.length === 0) return [];
    const { server, limits } = this.source;
    const search: RouteSearch = {
      provider: new Provider(this.source, match, signal),
      r,
      cached: (key, make) => this.routeCache.get(() => keyOf([...key, match]), make, signal),
    };
    const replies = await (server
      ? fromServer(server, route.zones, search, limits.maxInFlight)
      : fromFetch(this.zones, route.zones, search));
    const kept = accepted(route.within(r, replies) as FoundAlong<Of>[], options);
    const nearest =
      k < kept.length ? kept.sort((a, b) => a.distance - b.distance).slice(0, k) : kept;
    return nearest.sort((a, b) => a.along - b.along || a.distance - b.distance);
  }

  /**
   * What `near` would find, from the places that the last search fetched. It is undefined if those
   * do not prove the answer. It makes no request, and does not change the zone.
   */
  peek(point: Position, options: NearOptions<Of> = {}): Found<Of>[] | undefined {
    this.requireOneZone("peek");
    const bounds = boundsOf(options);
    refuseUnknownOptions("peek", options, NEAR_OPTIONS);
    const fix = coordinatesOf(point);
    this.zones.cell(fix); // This throws for a point that is not on the Earth.
    if (this.last?.matchKey === undefined) return undefined;
    const { zone, fetched, matchKey } = this.last;
    if (`${movedInto(zone.box, fix)}` !== `${fix}`) return undefined;
    if (matchKey !== keyOf([options.match ?? {}])) return undefined;
    return provenAnswer(this.core, zone, fetched, fix, bounds, options);
  }

  /**
   * The point, or the nearest one in the zone and its margin. A map that is centred there has
   * all its tiles. It is undefined before the first search.
   */
  withinZone(point: Position): [number, number] | undefined {
    return this.keeper.current && movedInto(this.keeper.current.box, coordinatesOf(point));
  }

  /** Loads the map tiles of each zone, and returns a function that reads them from memory. */
  tiles<Loaded>(options: TileOptions<Loaded>): TileSource<Loaded> {
    this.requireOneZone("tiles");
    const map = new ZoneTiles(options);
    if (this.keeper.current) map.follow(this.keeper.current.box);
    this.maps.push(map);
    return map.source();
  }

  private show(zone: KeptZone): KeptZone {
    this.shown = zone.zone;
    for (const map of this.maps) map.follow(zone.box);
    return zone;
  }

  private requireOneZone(method: string): void {
    if (this.options.model == null) return;
    throw invalid(
      `model cannot be used with ${method}`,
      "A model draws a new zone for each search.",
    );
  }

  private gatherer(bounds: Bounds, { match, signal, where }: NearOptions<never>): Gatherer {
    const provider = new Provider(this.source, match, signal);
    const options = { match, signal, where };
    return new Gatherer(this.core, this.zones, this.cache, provider, bounds, options);
  }

  private async nearInSpace(
    here: Position,
    bounds: Bounds,
    options: NearOptions<Of>,
  ): Promise<Found<Of>[]> {
    const { r } = options;
    if (r == null) {
      throw new NvddError(NULL_NOT_ALLOWED, "a model needs r", "Its polygon must cover a radius.");
    }
    const { model, n, iota } = this.options;
    const space = this.zones.conceal(here, { r, n, model, iota });
    this.shown = this.zones.anonymityZone(space, r);
    if (bounds.k === 0) return [];
    const candidates = await this.gatherer(bounds, options).inSpace(space, this.source.server);
    return refined(this.core, space, candidates, here, bounds);
  }
}
