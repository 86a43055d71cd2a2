// The GeoJSON types that nvdd reads and writes, and checks of values that claim to be GeoJSON.
import { invalid, NvddError, OUT_OF_RANGE, strictly } from "../error.js";

/** [longitude, latitude] in WGS 84 degrees. A height is ignored. */
export type Position = readonly number[];

export type Box = [west: number, south: number, east: number, north: number];

export type Shape =
  | { type: "Polygon"; coordinates: number[][][] }
  | { type: "MultiPolygon"; coordinates: number[][][][] };

/** A GeoJSON geometry of any type. */
export interface Geometry {
  type: string;
  coordinates?: unknown;
  geometries?: readonly Geometry[];
}

/** Each position is [longitude, latitude, height, time or distance]. The last two are optional. */
export type Track =
  | { type: "LineString"; coordinates: readonly Position[] }
  | { type: "MultiLineString"; coordinates: readonly (readonly Position[])[] };

export interface RedactedTrack {
  type: "MultiLineString";
  coordinates: number[][][];
}

export interface Feature<Of> {
  geometry: Of;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as JSON.parse gives it
type Json = any;

/** A feature of a reply whose type is not declared. */
export interface Place {
  id?: string | number;
  geometry: Json;
  properties: Json;
}

export type Features<Member> = readonly Member[] | { features: readonly Member[] };

/** How deeply each type nests its positions. The types are in the order of their WKB codes. */
export const DEPTHS: Readonly<Record<string, number>> = {
  Point: 0,
  LineString: 1,
  Polygon: 2,
  MultiPoint: 1,
  MultiLineString: 2,
  MultiPolygon: 3,
};

/** Returns the features of a FeatureCollection or an array, and nothing for any other value. */
export function membersOf<Member>(features: Features<Member>): readonly Member[] | undefined {
  const members: unknown = (features as { features?: unknown } | null)?.features ?? features;
  return Array.isArray(members) ? members : undefined;
}

/** Checks a person's position, and returns a copy of it. */
export function coordinatesOf(point: Position): [number, number] {
  const [longitude, latitude]: unknown[] = [point?.[0], point?.[1]];
  if (typeof longitude === "number" && typeof latitude === "number") return [longitude, latitude];
  const isText = typeof longitude === "string" || typeof latitude === "string";
  throw new NvddError(
    OUT_OF_RANGE,
    `the point must be [longitude, latitude] as finite numbers${isText ? ", not strings" : ""}`,
    isText ? "Convert them with Number()." : "For a { lat, lng } object, pass [lng, lat].",
  );
}

/** Checks a geometry and returns its box, or nothing if it is empty. `name` is used in errors. */
export function boxOf(geometry: Geometry, name: string): Box | undefined {
  // Most places are plain points, and a reply may have 100,000 of them.
  const point = geometry?.type === "Point" ? (geometry.coordinates as number[]) : undefined;
  if (
    Array.isArray(point) &&
    Math.abs(strictly(point[0])) <= 360 &&
    Math.abs(strictly(point[1])) <= 90
  ) {
    return [point[0], point[1], point[0], point[1]];
  }
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  const listed = (value: unknown): unknown[] => {
    if (Array.isArray(value)) return value;
    throw invalid(`${name} has no GeoJSON geometry`);
  };
  const addPositions = (list: unknown[], depth: number): void => {
    if (depth > 0) return list.forEach((inner) => addPositions(listed(inner), depth - 1));
    const [x, y] = list as number[];
    if (!Number.isFinite(x) || !Number.isFinite(y)) {
      const isText = list.some((value) => typeof value === "string");
      throw invalid(`${name} has coordinates that are ${isText ? "strings, " : ""}not numbers`);
    }
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  };
  const add = (part: Geometry): void => {
    if (part?.type === "GeometryCollection")
      return (listed(part.geometries) as Geometry[]).forEach(add);
    const isKnown = typeof DEPTHS[part?.type] === "number";
    const coordinates = listed(isKnown ? part.coordinates : undefined);
    if (coordinates.length > 0) addPositions(coordinates, DEPTHS[part.type]);
  };
  add(geometry);
  if (box[0] > box[2]) return undefined;
  const [wide, high] = [Math.max(-box[0], box[2]), Math.max(-box[1], box[3])];
  if (wide <= 360 && high <= 90) return box;
  throw invalid(
    `${name} is not in longitude and latitude`,
    wide <= 90 && high <= 180
      ? "Its axes seem to be swapped: the longitude comes first."
      : "It seems to be projected. Transform it to SRID 4326.",
  );
}

/** A deep copy. Hermes has no structuredClone, and JSON would lose the sign of a zero. */
export function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, copyOf(v)])) as Value;
}

export function polygonOf([west, south, east, north]: Box): Shape {
  const ring = [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ];
  return { type: "Polygon", coordinates: [ring] };
}
