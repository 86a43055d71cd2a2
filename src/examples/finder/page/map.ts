// The map. It draws only from the tiles that the finders have loaded, so it makes no request.
import * as maplibre from "maplibre-gl";
import type { Finder, Found, Shape, Viewport } from "nvdd";
import type { Settings } from "../settings.js";
import { byId, element } from "./list.js";
import { keyOf, type Shop, type State } from "./state.js";
import { COVER, styleOf } from "./map_style.js";

/** Vector tiles of zoom 14 draw sharply at any closer zoom. */
const ZOOMS = [2, 5, 8, 11, 14];

export interface MapEvents {
  onPan(): void;
  onChoice(shop: Shop): void;
}

export class ShopMap {
  private readonly map: maplibre.Map;
  private readonly me = new maplibre.Marker({ element: element("div", "me") });
  private readonly pins = new Map<string, maplibre.Marker>();
  private zone = "";

  /** Throws if the browser has no WebGL. */
  constructor(
    finders: Finder<Shop>[],
    { tiles, zoom, credit }: Settings,
    center: [number, number],
    private readonly events: MapEvents,
  ) {
    const isRaster = /\.(png|jpe?g|webp)(\?|$)/.test(tiles);
    const needed = ZOOMS.filter((z) => z + 3 > Math.min(zoom, 8));
    const zooms = needed.map((z) => (isRaster ? z + 1 : z));
    maplibre.setWorkerUrl("worker.js");
    const style = styleOf(zooms, isRaster, credit);
    const view = { center, zoom, minZoom: needed[0], maxZoom: 18 };
    this.map = new maplibre.Map({ container: "map", style, ...view });
    this.map.addControl(new maplibre.NavigationControl());
    this.map.on("dragend", events.onPan);
    byId("map").addEventListener("keydown", ({ key }) => key.startsWith("Arrow") && events.onPan());
    this.readTilesFrom(finders, tiles, zooms, isRaster);
  }

  get centre(): [number, number] {
    return this.map.getCenter().wrap().toArray();
  }

  draw({ fix, follows, chosen }: State, zone: Shape | undefined, found: Found<Shop>[]): void {
    if (fix) this.me.setLngLat(fix.position).addTo(this.map);
    else this.me.remove();
    if (fix && follows && !this.map.isMoving()) this.map.setCenter(fix.position);
    if (zone && this.zone !== JSON.stringify(zone)) {
      this.zone = JSON.stringify(zone);
      this.withSource<maplibre.GeoJSONSource>("zone", (source) => source.setData(zone));
    }
    const keys = found.map(({ place }) => keyOf(place));
    for (const [key, pin] of this.pins)
      if (!keys.includes(key) && this.pins.delete(key)) pin.remove();
    found.forEach(({ place }, index) => {
      const pin = (this.pins.get(keys[index]) ?? this.addPin(place)).getElement();
      pin.textContent = `${index + 1}`;
      pin.classList.toggle("chosen", keys[index] === chosen);
      // The nearest lies on top.
      pin.style.zIndex = `${keys[index] === chosen ? 99 : 98 - index}`;
    });
  }

  /** Returns whether the map had to move. */
  bringIntoView({ geometry: { coordinates } }: Shop): boolean {
    if (this.map.getBounds().contains(coordinates)) return false;
    this.map.easeTo({ center: coordinates });
    return true;
  }

  private addPin(shop: Shop): maplibre.Marker {
    const pin = element("div", "pin");
    pin.onclick = () => this.events.onChoice(shop);
    const marker = new maplibre.Marker({ element: pin }).setLngLat(shop.geometry.coordinates);
    this.pins.set(keyOf(shop), marker.addTo(this.map));
    // The list says the same, to the keyboard and to screen readers.
    Object.assign(pin, { tabIndex: -1, ariaHidden: "true" });
    return marker;
  }

  private withSource<Kind extends maplibre.Source>(id: string, work: (it: Kind) => unknown): void {
    const source = this.map.getSource<Kind>(id);
    if (source) work(source);
    else this.map.once("style.load", () => this.withSource(id, work));
  }

  private readTilesFrom(
    finders: Finder<Shop>[],
    address: string,
    zooms: number[],
    isRaster: boolean,
  ): void {
    const load = async (z: number, x: number, y: number, signal: AbortSignal): Promise<Blob> => {
      const url = address.replace("{z}", `${z}`).replace("{x}", `${x}`).replace("{y}", `${y}`);
      const response = await fetch(url, {
        signal,
        credentials: "omit",
        referrerPolicy: "no-referrer",
      });
      if (!response.ok) throw new Error("the tile is tried again at the next search");
      return new Blob(isRaster ? [await response.blob()] : [await response.blob(), COVER]);
    };
    const onLoad = (): void => {
      for (const z of zooms) this.withSource(`z${z}`, () => this.map.refreshTiles(`z${z}`));
    };
    const viewport = (): Viewport => [byId("map").clientWidth, byId("map").clientHeight];
    const options = { load, onLoad, zooms, viewport: viewport(), tileSize: isRaster ? 256 : 512 };
    const sources = finders.map((finder) => finder.tiles(options));
    addEventListener("resize", () => sources.forEach((source) => source.resize(viewport())));
    maplibre.addProtocol("zone", async ({ url }) => {
      const [z, x, y] = url.split("/").slice(-3).map(Number);
      const tile = sources.map((source) => source(z, x, y)).find((each) => each?.z === z);
      return { data: (await tile?.data.arrayBuffer()) ?? new ArrayBuffer(0) };
    });
  }
}
