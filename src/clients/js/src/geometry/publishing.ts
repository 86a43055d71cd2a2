// What may be published of a person: a pin in their zone, and a track without its private parts.
import type { Core } from "../core/calls.js";
import { utf8Of } from "../core/utf8.js";
import { encode, encodeShape, encodeTrack } from "../core/wkb.js";
import { invalid } from "../error.js";
import {
  boxOf,
  membersOf,
  type Feature,
  type Features,
  type Geometry,
  type RedactedTrack,
  type Shape,
  type Track,
} from "./geojson.js";

export type Land = Geometry | Feature<Geometry | null> | Features<Feature<Geometry | null>>;

function geometryOf(land: Land): Geometry {
  const features = membersOf(land as Features<Feature<Geometry | null>>);
  if (!features) return (land as Feature<Geometry>)?.geometry ?? (land as Geometry);
  const geometries = features.map((feature) => feature?.geometry).filter((part) => part !== null);
  return { type: "GeometryCollection", geometries };
}

export function mask(
  core: Core,
  zone: Shape,
  label: string | number,
  within?: Land,
): [number, number] | null {
  if (typeof label !== "string" && !Number.isSafeInteger(label)) {
    throw invalid("label must be a string or a whole number");
  }
  const inputs = [encodeShape(zone), utf8Of(String(label))];
  if (within !== undefined) {
    const land = geometryOf(within);
    boxOf(land, "within");
    inputs.push(encode(land));
  }
  return core.call("mask", inputs) ? (core.numbers() as [number, number]) : null;
}

/**
 * A zone that is undefined stays an error. The app meant to hide something that it failed to load.
 */
export function redact(core: Core, track: Track, zone: [] | [zone: Shape]): RedactedTrack {
  core.call("redact", [encodeTrack(track), ...zone.slice(0, 1)]);
  return core.track();
}
