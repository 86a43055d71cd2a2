// The object that `load()` returns. Each entry point calls `start` with its own form of the core.
import { Core, type Entropy } from "./core/calls.js";
import type { StartEngine } from "./core/engines/engine.js";
import { invalid } from "./error.js";
import { Finder } from "./search/finder.js";
import type { FinderOptions, UrlFinderOptions } from "./search/finder_options.js";
import {
  coordinatesOf,
  membersOf,
  type Feature,
  type Features,
  type Geometry,
  type Place,
  type Position,
  type RedactedTrack,
  type Shape,
  type Track,
} from "./geometry/geojson.js";
import { mask, redact, type Land } from "./geometry/publishing.js";
import { refined, type Found } from "./search/refine.js";
import { matching } from "./providers/match.js";
import { placedAmong } from "./providers/reply.js";
import { boundsOf, tested, type RefineOptions } from "./search/options.js";
import { refuseUnknownOptions } from "./unknown_options.js";
import { Zones } from "./geometry/zones.js";

export interface LoadOptions {
  /**
   * nvdd.wasm, where the runtime may not compile the copy inside the package. Give its bytes, a
   * URL, a Response or a compiled WebAssembly.Module, or a promise of one.
   */
  wasm?: string | object;
  /** For the random models of `conceal`, in a runtime that has no crypto.getRandomValues. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- libraries differ on its type
  getRandomValues?: (bytes: any) => unknown;
}

class Nvdd extends Zones {
  /** Makes a finder for one person. It keeps their last zone, and the places that it fetched. */
  finder<Of extends Feature<Geometry | null> = Place>(options: FinderOptions<Of>): Finder<Of>;
  // Without the DOM's types, the JSON of a reply is unknown.
  finder(options: FinderOptions<Place, Promise<unknown>>): Finder<Place>;
  // Only the app knows what its server's features have, so the type argument is taken on trust.
  finder<Of extends Feature<Geometry | null> = Place>(
    // eslint-disable-next-line @typescript-eslint/unified-signatures -- a union would infer Of
    options: UrlFinderOptions | FinderOptions<Place, { features: Place[] }>,
  ): Finder<Of>;
  finder<Of>(options: FinderOptions<Of, unknown> | UrlFinderOptions): Finder<Of> {
    return new Finder(this.core, this, options);
  }

  /** A point of the zone that depends only on the zone and the label. Null for an empty zone. */
  mask(zone: Shape, label: string | number = "", within?: Land): [number, number] | null {
    return mask(this.core, zone, label, within);
  }

  /**
   * The parts of a track that lie outside the zone. With no zone, it hides the cells of the first
   * and the last fix. A fourth coordinate runs on with no gap.
   */
  redact(track: Track, ...zone: [] | [zone: Shape]): RedactedTrack {
    return redact(this.core, track, zone);
  }

  /** Picks the wanted places out of any candidates, nearest first. It makes no request. */
  refine<Of extends Feature<Geometry | null> = Place>(
    point: Position,
    places: Features<Of>,
    options: RefineOptions<Of> = {},
  ): Found<Of>[] {
    refuseUnknownOptions("refine", options, ["r", "k", "match", "where"]);
    const bounds = boundsOf(options);
    const here = coordinatesOf(point);
    const members = membersOf(places);
    if (!members) throw invalid("places must be a FeatureCollection or an array of features");
    const placed = tested(matching(placedAmong(members), options.match), options).kept;
    return refined(this.core, this.cell(here), { places: placed, reach: bounds.r }, here, bounds);
  }
}

export type { Nvdd };

export async function start(engine: StartEngine, entropy?: Entropy): Promise<Nvdd> {
  return new Nvdd(await Core.load(engine, entropy));
}
