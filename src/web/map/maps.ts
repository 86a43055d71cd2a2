// The two maps. Neither has tiles: asking for them would tell where the user looks.
import L from "leaflet";
import type { Position, Shape } from "../lib/index.js";
import type { Answer, Place } from "./world.js";

const [SPACE, REGION, ANSWER, OTHER] = ["#0072b2", "#d55e00", "#009e73", "#a9a9b0"];
const MAX_DOTS = 3000;
const MAX_NAMES = 14;
const MAX_LATITUDE = 75;
const KEY_STEPS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const latLng = (point: Position | Place): L.LatLng => L.latLng(+point[1], +point[0]);

export function onTheMap([longitude, latitude]: Position): Position {
  const within = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));
  return [within(longitude, 180), within(latitude, MAX_LATITUDE)];
}

function outline(shape: Shape, style: L.PathOptions): L.GeoJSON {
  return L.geoJSON(shape, { style, interactive: false });
}

/** An element, since Leaflet would read a string as HTML. */
function nameTag([, , name]: Place): HTMLElement {
  return Object.assign(document.createElement("span"), { textContent: name });
}

function mapOfPlaces(id: string, places: Place[]): L.Map {
  const map = L.map(id, { preferCanvas: true, attributionControl: false, zoomSnap: 0.25 });
  L.control.scale({ imperial: false }).addTo(map);
  const dots = L.layerGroup().addTo(map);
  map.on("moveend", () => {
    dots.clearLayers();
    const bounds = map.getBounds();
    const named: L.Point[] = [];
    for (const place of places.filter((p) => bounds.contains(latLng(p))).slice(0, MAX_DOTS)) {
      const style = { radius: 2.5, stroke: false, fillColor: OTHER, fillOpacity: 1 };
      const dot = L.circleMarker(latLng(place), { ...style, interactive: false }).addTo(dots);
      dot.bringToBack();
      const at = map.latLngToContainerPoint(dot.getLatLng());
      const isClear = named.every((p) => Math.abs(p.x - at.x) > 110 || Math.abs(p.y - at.y) > 26);
      if (named.length === MAX_NAMES || !isClear) continue;
      named.push(at);
      dot.bindTooltip(nameTag(place), { permanent: true, direction: "right", className: "name" });
    }
  });
  return map;
}

export class Maps {
  private readonly user: L.Map;
  private readonly provider: L.Map;
  private readonly marker: L.Marker;
  private readonly answer = L.layerGroup();
  private readonly spaces = L.layerGroup();
  private readonly region = L.layerGroup();
  private readonly drawn = new Set<string>();

  constructor(places: Place[], start: Position, onMove: (position: Position) => void) {
    this.user = mapOfPlaces("user-map", places).setView(latLng(start), 9);
    this.provider = mapOfPlaces("provider-map", places).setView(latLng(start), 9);
    this.answer.addTo(this.user);
    this.spaces.addTo(this.provider);
    this.region.addTo(this.provider);
    this.user.on("moveend", () =>
      this.provider.setView(this.user.getCenter(), this.user.getZoom(), { animate: false }),
    );

    const icon = L.divIcon({ className: "user", iconSize: [22, 22] });
    this.marker = L.marker(latLng(start), { icon, draggable: true, title: "You" }).addTo(this.user);
    const moveTo = ({ lng, lat }: L.LatLng): void => onMove(onTheMap([lng, lat]));
    this.marker.on("dragend", () => moveTo(this.marker.getLatLng()));
    this.user.on("click", (event) => moveTo(event.latlng));
    this.marker.getElement()?.setAttribute("aria-label", "You. The arrow keys move you.");
    this.marker.getElement()?.addEventListener("keydown", (event) => {
      const step = KEY_STEPS[event.key];
      if (!step) return;
      L.DomEvent.stop(event);
      const at = this.user.latLngToContainerPoint(this.marker.getLatLng());
      moveTo(this.user.containerPointToLatLng(at.add(L.point(step).multiplyBy(20))));
    });
  }

  /** Shows `metres` on each side of the position. */
  frame(position: Position, metres: number): void {
    this.user.fitBounds(latLng(position).toBounds(2 * metres), { animate: false });
  }

  showAnswer(position: Position, r: number, { found }: Answer): void {
    const at = latLng(position);
    this.marker.setLatLng(at);
    this.user.panInside(at, { padding: [40, 40], animate: false });
    this.answer.clearLayers();
    const rim = { radius: r, color: "black", weight: 1.5, dashArray: "5 4", fill: false };
    L.circle(at, { ...rim, interactive: false }).addTo(this.answer);
    for (const { place } of found) {
      L.circleMarker(latLng(place), { radius: 4, stroke: false, color: ANSWER, fillOpacity: 1 })
        .bindTooltip(nameTag(place))
        .addTo(this.answer);
    }
  }

  addSpace(space: Shape): void {
    const key = JSON.stringify(space);
    if (this.drawn.has(key)) return;
    const opacity = this.drawn.size < 12 ? 0.8 : 0.2;
    outline(space, { color: SPACE, weight: 1.5, opacity, fill: false }).addTo(this.spaces);
    this.drawn.add(key);
  }

  showRegion(region: Shape): void {
    this.region.clearLayers();
    const style = { color: REGION, weight: 2, fillColor: "#e69f00", fillOpacity: 0.5 };
    const bounds = outline(region, style).addTo(this.region).getBounds();
    if (!bounds.isValid()) return;
    const corner = (at: L.LatLng): L.Point => this.provider.latLngToContainerPoint(at);
    if (corner(bounds.getNorthEast()).distanceTo(corner(bounds.getSouthWest())) > 10) return;
    // Too small to see by itself.
    for (const [radius, fillOpacity] of [[3, 1], [14, 0.15]]) {
      L.circleMarker(bounds.getCenter(), { color: REGION, weight: 3, radius, fillOpacity })
        .addTo(this.region);
    }
  }

  forgetSpaces(): void {
    this.spaces.clearLayers();
    this.drawn.clear();
  }
}
