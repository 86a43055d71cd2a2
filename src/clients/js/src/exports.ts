// What every entry point exports, besides its own `load`.
export { arcgis } from "./adapters/arcgis.js";
export { ogcFeatures } from "./adapters/ogc.js";
export { overpass } from "./adapters/overpass.js";
export { postgrest } from "./adapters/postgrest.js";
export { NvddError } from "./error.js";
export type { Adapter, AdapterOptions, Match } from "./adapters/http.js";
export type { Finder } from "./search/finder.js";
export type { FinderOptions, UrlFinderOptions } from "./search/finder_options.js";
export type { LoadedTile, TileOptions, TileSource, Viewport } from "./tiles/zone_tiles.js";
export type {
  Box,
  Feature,
  Features,
  Geometry,
  Place,
  Position,
  RedactedTrack,
  Shape,
  Track,
} from "./geometry/geojson.js";
export type { Fetch, Limits, Request } from "./providers/provider.js";
export type { Found } from "./search/refine.js";
export type { FoundAlong } from "./routes/pick.js";
export type { AlongOptions, NearOptions, RefineOptions } from "./search/options.js";
export type { CellInOptions, CellOptions, Cells, ConcealOptions } from "./geometry/zones.js";
export type { Land } from "./geometry/publishing.js";
export type { LoadOptions, Nvdd } from "./nvdd.js";
