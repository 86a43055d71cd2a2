// Boxes of longitude and latitude. Across ±180°, a box's west is greater than its east.
import type { Core } from "../core/calls.js";
import { partsOf } from "../core/wkb.js";
import { boxOf, type Box, type Position, type Shape } from "./geojson.js";

export function boxAround(core: Core, zone: Shape): Box {
  core.call("withSlack", [zone], 0);
  const [first, last = first] = partsOf(core.shape()).map(
    (rings) => boxOf({ type: "Polygon", coordinates: rings }, "the zone") as Box,
  );
  return [first[0], first[1], last[2], first[3]];
}

/** In degrees. */
export function widthOf([west, , east]: Box): number {
  return east >= west ? east - west : east - west + 360;
}

/** How many degrees east of the box's west side a longitude is, from 0 up to 360. */
function eastOfWestSide([west]: Box, longitude: number): number {
  return longitude >= west ? longitude - west : longitude - west + 360;
}

export function middleOf(box: Box): Position {
  const longitude = box[0] + widthOf(box) / 2;
  return [longitude > 180 ? longitude - 360 : longitude, (box[1] + box[3]) / 2];
}

export function holds(outer: Box, inner: Box): boolean {
  const fitsAcross = eastOfWestSide(outer, inner[0]) + widthOf(inner) <= widthOf(outer) + 1e-12;
  return outer[1] <= inner[1] && inner[3] <= outer[3] && (fitsAcross || widthOf(outer) >= 360);
}

/** Less a thousandth on each side, which is more than storing a zone as text rounds it by. */
export function inset(box: Box): Box {
  const [across, up] = [widthOf(box) / 1000, (box[3] - box[1]) / 1000];
  return [box[0] + across, box[1] + up, box[2] - across, box[3] - up];
}

/** The point itself if it is in the box. Otherwise each of its coordinates is moved onto a side. */
export function movedInto(box: Box, [longitude, latitude]: Position): [number, number] {
  const offset = eastOfWestSide(box, longitude);
  const beyond = offset - widthOf(box);
  const side = beyond < 360 - offset ? box[2] : box[0];
  return [beyond <= 0 ? longitude : side, Math.min(Math.max(latitude, box[1]), box[3])];
}

/** In metres. No side is nearer to a point in the box, and the nearest is at most 1% farther. */
export function depthIn(box: Box, [longitude, latitude]: Position): number {
  const [leastRadius, radians] = [6335439, Math.PI / 180];
  const offset = eastOfWestSide(box, longitude);
  const aside = Math.min(offset, widthOf(box) - offset, 90) * radians;
  const across = Math.asin(Math.sin(aside) * Math.cos(latitude * radians));
  return (
    leastRadius * Math.min(across, (latitude - box[1]) * radians, (box[3] - latitude) * radians)
  );
}
