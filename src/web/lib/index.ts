import { Core } from "./core.js";
import { Finder, type FinderOptions } from "./finder.js";
import type { PointFeature } from "./geojson.js";
import { Zones } from "./zones.js";

export { NvddError } from "./error.js";
export type { Finder, FinderOptions, Found, Wanted } from "./finder.js";
export type { Feature, Features, PointFeature, Position, Shape } from "./geojson.js";
export type { CellInOptions, CellOptions, Cells, ConcealOptions } from "./zones.js";

class Nvdd extends Zones {
  /** A search for one person: it keeps their last zone, and the places that it has fetched. */
  finder<Place extends PointFeature>(options: FinderOptions<Place>): Finder<Place> {
    return new Finder(this.core, this, options);
  }
}

export type { Nvdd };

/** Reads nvdd.wasm from beside this module, unless it is given the bytes. */
export async function load({ wasm }: { wasm?: BufferSource } = {}): Promise<Nvdd> {
  return new Nvdd(await Core.load(wasm));
}
