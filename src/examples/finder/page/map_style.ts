// How the map looks. Each zoom has a source of its own, and a finer one is drawn over a coarser.
import type { LayerSpecification, SourceSpecification, StyleSpecification } from "maplibre-gl";
import { element } from "./list.js";

const LAND = "#f4f1ea";

/** A vector tile whose one layer, "covered", is a square over the whole tile. */
export const COVER = Uint8Array.from([
  ...[26, 30, 120, 2, 10, 7, ...new TextEncoder().encode("covered")],
  ...[18, 15, 24, 3, 34, 11, 9, 0, 0, 26, 2, 0, 0, 2, 1, 0, 15, 40, 1],
]);

/** The layers of our own tiles, and the commonest ones of OpenMapTiles and Shortbread. */
function vectorLayers(source: string): LayerSpecification[] {
  const of = (name: string) => ({ id: `${source} ${name}`, source, "source-layer": name });
  const fills = {
    covered: LAND,
    water: "#b9d7ee",
    water_polygons: "#b9d7ee",
    ocean: "#b9d7ee",
    building: "#dedad2",
    buildings: "#dedad2",
  };
  const lines = { grid: "#e3dfd5", transportation: "#ffffff", streets: "#ffffff" };
  return [
    ...Object.entries(fills).map(([name, color]): LayerSpecification => ({
      ...of(name),
      type: "fill",
      paint: { "fill-color": color, "fill-antialias": name !== "covered" },
    })),
    ...Object.entries(lines).map(([name, color]): LayerSpecification => ({
      ...of(name),
      type: "line",
      paint: { "line-color": color, "line-width": 2 },
    })),
    { ...of("places"), type: "circle", paint: { "circle-color": "#a9b1bd", "circle-radius": 2.5 } },
  ];
}

/** It has no fonts or sprites. Those are loaded for the labels in view, which gives it away. */
export function styleOf(zooms: number[], isRaster: boolean, credit: string): StyleSpecification {
  const sourceAt = (z: number): SourceSpecification => ({
    ...(isRaster ? { type: "raster", tileSize: 256 } : { type: "vector" }),
    tiles: ["zone://{z}/{x}/{y}"],
    attribution: element("span", "", credit).innerHTML,
    minzoom: z,
    maxzoom: z,
  });
  const layersOf = (source: string): LayerSpecification[] =>
    isRaster ? [{ id: source, type: "raster", source }] : vectorLayers(source);
  return {
    version: 8,
    sources: {
      ...Object.fromEntries(zooms.map((z) => [`z${z}`, sourceAt(z)])),
      zone: { type: "geojson", data: { type: "FeatureCollection", features: [] } },
    },
    layers: [
      { id: "land", type: "background", paint: { "background-color": LAND } },
      ...zooms.flatMap((z) => layersOf(`z${z}`)),
      {
        id: "zone",
        type: "line",
        source: "zone",
        paint: { "line-color": "#0b5cad", "line-width": 2, "line-dasharray": [3, 2] },
      },
    ],
  };
}
