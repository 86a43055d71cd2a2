// Draws a state on the two maps, and reports what the visitor does on the user's.
import L from "leaflet";
import type { Position, Shape } from "../../clients/js/src/index.js";
import { partsOf } from "../../clients/js/src/core/wkb.js";
import { mapOfPlaces, nameTag } from "./backdrop.js";
import { circleAround, longitudeNear } from "./globe.js";
import type { State } from "./state.js";
import { nameOf } from "./text.js";
import type { Place } from "./world.js";

const [SPACE, REGION, ANSWER] = ["#0072b2", "#d55e00", "#009e73"];
const KEY_STEPS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export interface Listeners {
  onMove(position: Position): void;
  onClick(position: Position): void;
  onInterrupt(): void;
}

const latLng = ([x, y]: readonly number[]): L.LatLng => L.latLng(y, x);
const positionOf = ({ lng, lat }: L.LatLng): Position => [lng, lat];

/** A shape that crosses ±180° comes in two parts. They are drawn side by side, around the user. */
function outline(shape: Shape, user: Position, style: L.PathOptions): L.Polygon {
  const parts = partsOf(shape).map(([shell = []]) => {
    const longitudes = shell.map(([x]) => x);
    return { shell, west: Math.min(...longitudes), east: Math.max(...longitudes) };
  });
  const isCut = parts.length === 2 && parts.some(({ east }) => east === 180);
  const joined = parts.map((part) => ({ ...part, turn: isCut && part.west === -180 ? 360 : 0 }));
  const west = Math.min(...joined.map((part) => part.west + part.turn));
  const middle = (west + Math.max(...joined.map((part) => part.east + part.turn))) / 2;
  const shift = longitudeNear(middle, user[0]) - middle;
  const rings = joined.map(({ shell, turn }) => [
    shell.map(([x, y]) => latLng([x + turn + shift, y])),
  ]);
  return L.polygon(rings, { ...style, interactive: false });
}

export class Maps {
  private readonly user: L.Map;
  private readonly provider: L.Map;
  private readonly marker: L.Marker;
  private readonly answer = L.layerGroup();
  private readonly heard = L.layerGroup();
  private readonly pointer = L.layerGroup();
  private region: L.LatLngBounds | undefined;

  constructor(places: Place[], start: Position, listeners: Listeners) {
    this.user = mapOfPlaces("user-map", places).setView(latLng(start), 9);
    this.provider = mapOfPlaces("provider-map", places).setView(latLng(start), 9);
    this.answer.addTo(this.user);
    this.heard.addTo(this.provider);
    this.pointer.addTo(this.provider);
    this.provider.on("zoomend", () => this.pointAtSmallRegion());

    const icon = L.divIcon({ className: "user", iconSize: [22, 22] });
    this.marker = L.marker(latLng(start), { icon, draggable: true, title: "You" }).addTo(this.user);
    // Starting a drag stops a run, which would otherwise pull the dot back.
    this.marker.on("dragstart", listeners.onInterrupt);
    this.marker.on("dragend", () => listeners.onMove(positionOf(this.marker.getLatLng())));
    this.user.on("click", (event) => listeners.onClick(positionOf(event.latlng)));
    this.user.on("dblclick", listeners.onInterrupt);
    this.marker.getElement()?.setAttribute("aria-label", "You. The arrow keys move you.");
    this.marker.getElement()?.addEventListener("keydown", (event) => {
      const step = KEY_STEPS[event.key];
      if (!step) return;
      L.DomEvent.stop(event);
      const at = this.user.latLngToContainerPoint(this.marker.getLatLng());
      const to = this.user.containerPointToLatLng(at.add(L.point(step).multiplyBy(20)));
      listeners.onMove(positionOf(to));
    });
  }

  /** Shows `metres` on each side of the position. */
  frame(position: Position, metres: number): void {
    const around = L.latLngBounds(circleAround(position, metres).map(latLng));
    this.user.setView(latLng(position), this.user.getBoundsZoom(around), { animate: false });
  }

  show(state: State): void {
    this.showAnswer(state);
    this.showWhatWasHeard(state);
  }

  private showAnswer({ user, sizes, stay, arrival }: State): void {
    this.marker.setLatLng(latLng(user));
    this.user.panInside(latLng(user), { padding: [30, 30], animate: false });
    const circle = circleAround(user, sizes.r).map(latLng);
    if (arrival)
      for (const at of circle) this.user.panInside(at, { padding: [5, 5], animate: false });
    this.answer.clearLayers();
    const rim = { color: "black", weight: 1.5, dashArray: "5 4", className: "radius" };
    L.polyline(circle, { ...rim, interactive: false }).addTo(this.answer);
    const dot = { radius: 4, stroke: false, color: ANSWER, fillOpacity: 1, className: "found" };
    for (const { place } of stay?.answer.found ?? []) {
      L.circleMarker([place[1], longitudeNear(place[0], user[0])], dot)
        .bindTooltip(() => nameTag(nameOf(place)))
        .addTo(this.answer)
        // A tooltip would make each dot a stop for the Tab key.
        .getElement()
        ?.setAttribute("tabindex", "-1");
    }
  }

  private showWhatWasHeard({ user, stay, earlier }: State): void {
    this.heard.clearLayers();
    this.region = undefined;
    const drawn = (spaces: readonly Shape[], opacity: number, className: string) => {
      const style = { color: SPACE, weight: 1.5, fill: false, opacity, className };
      return L.featureGroup(spaces.map((space) => outline(space, user, style))).addTo(this.heard);
    };
    drawn(earlier.spaces, 0.25, "earlier");
    if (stay) {
      this.fit(drawn(stay.spaces, stay.spaces.length < 12 ? 0.8 : 0.25, "space").getBounds());
      const style = { color: REGION, weight: 2, fillColor: "#e69f00", fillOpacity: 0.5 };
      this.region = outline(stay.last.region, user, style).addTo(this.heard).getBounds();
    } else if (earlier.count === 0) {
      this.provider.setView(this.user.getCenter(), this.user.getZoom(), { animate: false });
    }
    this.pointAtSmallRegion();
  }

  /** Keeps the view while it suits the spaces, so that a walk does not make the map jump. */
  private fit(spaces: L.LatLngBounds): void {
    const best = this.provider.getBoundsZoom(spaces, false, L.point(30, 30));
    const corners = [spaces.getNorthWest(), spaces.getSouthEast()];
    const view = L.bounds([8, 8], this.provider.getSize().subtract([8, 8]));
    const isInView = corners.every((at) => view.contains(this.provider.latLngToContainerPoint(at)));
    if (isInView && this.provider.getZoom() > best - 1) return;
    this.provider.fitBounds(spaces, { padding: [15, 15], animate: false });
  }

  private pointAtSmallRegion(): void {
    this.pointer.clearLayers();
    const { region } = this;
    if (!region?.isValid()) return;
    const corner = (at: L.LatLng): L.Point => this.provider.latLngToContainerPoint(at);
    if (corner(region.getNorthEast()).distanceTo(corner(region.getSouthWest())) > 10) return;
    for (const [radius, fillOpacity] of [
      [3, 1],
      [14, 0.15],
    ]) {
      const style = { color: REGION, weight: 3, radius, fillOpacity };
      L.circleMarker(region.getCenter(), style).addTo(this.pointer);
    }
  }
}
