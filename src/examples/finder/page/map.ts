// The map. It draws from the tiles of the whole zone, so where it is centred stays on the device.
import maplibre, {
  type GeoJSONSource,
  type LayerSpecification,
  type StyleSpecification,
} from "maplibre-gl";
import type { Finder, Found, Shape } from "nvdd";
import type { Settings } from "../settings.js";
import { byId, element, type Shop } from "./list.js";

/** Vector tiles of this zoom draw sharply at any closer one. A higher zoom needs more tiles. */
const TOP_ZOOM = 14;

/** The layers of our own tiles, and the commonest ones of OpenMapTiles and Shortbread. */
function vectorLayers(): LayerSpecification[] {
  const of = (name: string) => ({ id: name, source: "base", "source-layer": name });
  const fills = {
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
      paint: { "fill-color": color },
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
function styleOf(isRaster: boolean, credit: string): StyleSpecification {
  const source = {
    tiles: ["zone://{z}/{x}/{y}"],
    attribution: element("span", "", credit).innerHTML,
  };
  return {
    version: 8,
    sources: {
      base: isRaster
        ? { ...source, type: "raster", tileSize: 256, maxzoom: TOP_ZOOM + 1 }
        : { ...source, type: "vector", maxzoom: TOP_ZOOM },
      zone: { type: "geojson", data: { type: "FeatureCollection", features: [] } },
    },
    layers: [
      { id: "land", type: "background", paint: { "background-color": "#f4f1ea" } },
      ...(isRaster ? [{ id: "base", type: "raster", source: "base" } as const] : vectorLayers()),
      {
        id: "zone",
        type: "line",
        source: "zone",
        paint: { "line-color": "#0b5cad", "line-width": 2, "line-dasharray": [3, 2] },
      },
    ],
  };
}

function loadTilesOfZone(finder: Finder<Shop>, address: string, isRaster: boolean): void {
  const load = async (z: number, x: number, y: number): Promise<ArrayBuffer> => {
    const url = address.replace("{z}", `${z}`).replace("{x}", `${x}`).replace("{y}", `${y}`);
    const response = await fetch(url, { credentials: "omit", referrerPolicy: "no-referrer" });
    // The map would ask for a failed tile's parent, and only if that tile is in view.
    return response.ok ? response.arrayBuffer() : new ArrayBuffer(0);
  };
  const viewport = (): [number, number] => [byId("map").clientWidth, byId("map").clientHeight];
  const sizes = isRaster ? { tileSize: 256, overscan: 1.5 } : {};
  const tile = finder.tiles({ load, viewport: viewport(), maxTiles: 400, ...sizes });
  addEventListener("resize", () => tile.resize(viewport()));
  maplibre.addProtocol("zone", async ({ url }) => {
    const [z, x, y] = url.split("/").slice(-3).map(Number);
    const bytes = await tile(z, x, y).catch(() => new ArrayBuffer(0));
    return { data: bytes.slice(0) }; // The map hands the buffer to a worker, which empties it.
  });
}

export class ShopMap {
  private readonly map: maplibre.Map;
  private readonly me = new maplibre.Marker({ element: element("div", "me") });
  private pins: maplibre.Marker[] = [];
  /** Whether the map moves with the user. A pan ends that. */
  follows = true;

  /** The finder must have searched already. */
  constructor(
    private readonly finder: Finder<Shop>,
    { tiles, zoom, credit }: Settings,
    position: [number, number],
    onPan: () => void,
  ) {
    const isRaster = /\.(png|jpe?g|webp)(\?|$)/.test(tiles);
    loadTilesOfZone(finder, tiles, isRaster);
    // A map that is turned or tilted shows more tiles than its viewport has.
    const upright = { dragRotate: false, touchPitch: false, maxPitch: 0 };
    const view = { center: finder.withinZone(position), zoom, maxZoom: 18 };
    this.map = new maplibre.Map({
      container: "map",
      style: styleOf(isRaster, credit),
      ...view,
      ...upright,
    });
    this.map.touchZoomRotate.disableRotation();
    this.map.keyboard.disableRotation();
    this.map.addControl(new maplibre.NavigationControl({ showCompass: false }));
    this.map.on("load", () => this.showZone());
    this.map.on("dragend", onPan);
    byId("map").addEventListener("keydown", ({ key }) => key.startsWith("Arrow") && onPan());
  }

  get centre(): [number, number] {
    return this.map.getCenter().wrap().toArray();
  }

  showZone(): void {
    this.map.getSource<GeoJSONSource>("zone")?.setData(this.finder.zone as Shape);
  }

  showUser(position: [number, number]): void {
    this.me.setLngLat(position).addTo(this.map);
    // Beyond the zone the map would need other tiles, and would show when the user left.
    const centre = this.finder.withinZone(position);
    if (this.follows && centre && !this.map.isMoving()) this.map.setCenter(centre);
  }

  /** The map is not moved or zoomed to fit the places, since its tiles would show the answer. */
  showPlaces(found: Found<Shop>[], chosen?: Shop): void {
    for (const pin of this.pins) pin.remove();
    // The nearest is added last, so that it lies on top.
    this.pins = [...found.entries()].reverse().map(([index, { place }]) => {
      const pin = element("div", place === chosen ? "pin chosen" : "pin", `${index + 1}`);
      const marker = new maplibre.Marker({ element: pin })
        .setLngLat(place.geometry.coordinates)
        .addTo(this.map);
      // The list says the same, to the keyboard and to screen readers.
      Object.assign(pin, { tabIndex: -1, ariaHidden: "true" });
      return marker;
    });
  }
}
