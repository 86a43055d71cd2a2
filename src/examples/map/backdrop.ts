// A map of the land and of every place. It has no tiles: asking for them would tell a server where
// the visitor looks.
import L from "leaflet";
import { feature } from "topojson-client";
import atlas from "world-atlas/land-110m.json";
import { longitudeNear, MAX_LATITUDE, unbroken } from "./globe.js";
import type { Place } from "./world.js";

const [LAND, SEA, DOT] = ["#fbfbf9", "#e3edf3", "#a9a9b0"];
const MAX_NAMES = 14;
/** Beyond this zoom the outline is too coarse, and would put a town in the sea. */
const LAND_UP_TO_ZOOM = 7;

const MERCATOR: L.CRS = L.Util.extend({}, L.CRS.EPSG3857, {
  projection: L.Util.extend({}, L.Projection.SphericalMercator, { MAX_LATITUDE }),
});

/** In pixels, at the zoom at which the world is 256 of them wide. */
function projected([longitude, latitude]: readonly number[] | Place): L.Point {
  return MERCATOR.latLngToPoint(L.latLng(latitude, longitude), 0);
}

const coasts: L.Point[][] = feature(atlas, atlas.objects.land)
  .features.flatMap(({ geometry }) =>
    geometry.type === "MultiPolygon" ? geometry.coordinates : [],
  )
  .flat()
  .map(unbroken)
  .map((ring) => {
    // Antarctica's coast goes round the Earth, and is closed along the pole.
    const [first, last] = [ring[0][0], ring[ring.length - 1][0]];
    const alongPole = Math.abs(first - last) > 180 ? [last, first].map((x) => [x, -90]) : [];
    return [...ring, ...alongPole].map(projected);
  });

/** An element, since Leaflet would read a string as HTML. */
export function nameTag(name: string): HTMLElement {
  return Object.assign(document.createElement("span"), { textContent: name });
}

function paint(canvas: HTMLCanvasElement, map: L.Map, dots: L.Point[]): void {
  const size = map.getSize();
  [canvas.width, canvas.height] = [size.x * devicePixelRatio, size.y * devicePixelRatio];
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const showsLand = map.getZoom() <= LAND_UP_TO_ZOOM;
  pen.fillStyle = showsLand ? SEA : LAND;
  pen.fillRect(0, 0, size.x, size.y);

  const scale = 2 ** map.getZoom();
  const width = 256 * scale;
  const corner = map.getPixelBounds().getTopLeft();
  // Where each copy of the world starts. A coast can reach into the next copy.
  const starts: number[] = [];
  for (
    let x = (Math.floor(corner.x / width) - 1) * width - corner.x;
    x < size.x + width;
    x += width
  ) {
    starts.push(x);
  }
  pen.beginPath();
  for (const start of showsLand ? starts : []) {
    for (const coast of coasts) {
      coast.forEach(({ x, y }, i) =>
        pen[i === 0 ? "moveTo" : "lineTo"](start + x * scale, y * scale - corner.y),
      );
    }
  }
  pen.fillStyle = LAND;
  pen.fill();

  const radius = map.getZoom() < 6 ? 1.2 : 2.5;
  // A dot that another already covers is left out, so that a file of any size stays quick.
  const taken = new Set<number>();
  pen.fillStyle = DOT;
  for (const start of starts) {
    for (const dot of dots) {
      const [x, y] = [start + dot.x * scale, dot.y * scale - corner.y];
      const spot = Math.floor(y / 2) * size.x + Math.floor(x / 2);
      if (x < 0 || y < 0 || x > size.x || y > size.y || taken.has(spot)) continue;
      taken.add(spot);
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}

function labels(map: L.Map, places: Place[]): L.Tooltip[] {
  const [bounds, middle] = [map.getBounds(), map.getCenter().lng];
  const named: { at: L.Point; label: L.Tooltip }[] = [];
  for (const [longitude, latitude, name] of places) {
    const spot = L.latLng(latitude, longitudeNear(longitude, middle));
    if (!name || !bounds.contains(spot)) continue;
    const at = map.latLngToContainerPoint(spot);
    const isClear = named.every(
      ({ at: p }) => Math.abs(p.x - at.x) > 150 || Math.abs(p.y - at.y) > 26,
    );
    if (!isClear) continue;
    const label = L.tooltip({
      permanent: true,
      direction: "right",
      className: "name",
      pane: "names",
    });
    named.push({ at, label: label.setLatLng(spot).setContent(nameTag(name)) });
    if (named.length === MAX_NAMES) break;
  }
  return named.map(({ label }) => label);
}

export function mapOfPlaces(id: string, places: Place[]): L.Map {
  // The canvas is painted anew for each view, so it could not follow an animated zoom.
  const options = { attributionControl: false, zoomAnimation: false, zoomSnap: 0.25, maxZoom: 22 };
  const map = L.map(id, { ...options, crs: MERCATOR, minZoom: 0, fadeAnimation: false });
  L.control.scale({ imperial: false }).addTo(map);
  const canvas = L.DomUtil.create("canvas", "backdrop", map.getContainer());
  const dots = places.map(projected);
  map.createPane("names");
  const names = L.layerGroup().addTo(map);
  map.on("move resize", () => paint(canvas, map, dots));
  map.on("moveend", () => {
    paint(canvas, map, dots);
    names.clearLayers();
    for (const label of labels(map, places)) label.addTo(names);
  });
  return map;
}
