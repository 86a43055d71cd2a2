// What every entry point exports, besides its own `load`.
export { arcgis } from "./adapters/arcgis.js";
export { nvddServer } from "./adapters/nvdd_server.js";
export { ogcFeatures } from "./adapters/ogc.js";
export { overpass } from "./adapters/overpass.js";
export { postgrest } from "./adapters/postgrest.js";
export { NvddError } from "./error.js";
export type { Adapter, AdapterOptions, Match } from "./adapters/http.js";
export type { Finder, FinderOptions } from "./finder.js";
export type {
  Box,
  Feature,
  Features,
  Geometry,
  Place,
  PointFeature,
  Position,
  Shape,
} from "./geojson.js";
export type { Fetch, Limits, Request } from "./provider.js";
export type { Found } from "./refine.js";
export type { RedactedTrack, Track } from "./track.js";
export type { RefineOptions, Wanted } from "./wanted.js";
export type { CellInOptions, CellOptions, Cells, ConcealOptions, Land } from "./zones.js";
export type { LoadOptions, Nvdd } from "./api.js";
