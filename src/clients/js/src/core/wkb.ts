// Converts between GeoJSON and little-endian well-known binary, in which the core takes shapes.
import { invalid, strictly } from "../error.js";
import { DEPTHS, type Geometry } from "../geometry/geojson.js";
import type { Position, RedactedTrack, Shape, Track } from "../geometry/geojson.js";

const TYPES = [...Object.keys(DEPTHS), "GeometryCollection"];
const HAS_Z = 0x80000000;
const HAS_M = 0x40000000;

function listed<Item>(value: Item[] | undefined): Item[] {
  if (Array.isArray(value)) return value;
  throw invalid("argument must be a polygon", "For a point, pass its cell: nvdd.cell(point).");
}

export function partsOf(shape: Shape): number[][][][] {
  if (shape?.type === "Polygon") return [listed(shape.coordinates)];
  return listed(shape?.type === "MultiPolygon" ? shape.coordinates : undefined).map(listed);
}

/** Throws unless it is a polygon or a multipolygon. */
export function encodeShape(shape: Shape): Uint8Array {
  return encode({ type: "MultiPolygon", coordinates: partsOf(shape) });
}

export type Runs = readonly (readonly Position[])[];

/** `name` and `call` are for the error. */
export function runsOf(track: Track, name: string, call: string): Runs {
  const runs = track?.type === "LineString" ? [track.coordinates] : track?.coordinates;
  const isLines = track?.type === "LineString" || track?.type === "MultiLineString";
  const isRun = (run: unknown) => Array.isArray(run) && run.every(Array.isArray);
  if (isLines && Array.isArray(runs) && runs.every(isRun)) return runs;
  throw invalid(
    `${name} must be a LineString or a MultiLineString`,
    `The ${name} comes first. For a Feature, pass its geometry: ${call}.`,
  );
}

/**
 * Unlike other shapes, a track keeps its heights, and a fourth coordinate as PostGIS's M. A missing
 * height is written as NaN, because a GPX file may have heights for only some fixes.
 */
export function encodeTrack(track: Track): Uint8Array {
  const coordinates = runsOf(track, "track", "nvdd.redact(feature.geometry, zone)");
  const hasM = coordinates.some((run) => run.some((fix) => fix.length > 3));
  return encode({ type: "MultiLineString", coordinates }, hasM ? 4 : 3);
}

export function encode(geometry: Geometry, dimensions = 2): Uint8Array {
  const flags = (dimensions > 2 ? HAS_Z : 0) + (dimensions > 3 ? HAS_M : 0);
  let view = new DataView(new ArrayBuffer(256));
  let size = 0;
  const room = (bytes: number): number => {
    if (size + bytes > view.byteLength) {
      const larger = new Uint8Array(2 * view.byteLength);
      larger.set(new Uint8Array(view.buffer));
      view = new DataView(larger.buffer);
    }
    return (size += bytes) - bytes;
  };
  const count = (value: number): void => {
    const at = room(4);
    view.setUint32(at, value, true);
  };
  const many = <Item>(items: unknown, write: (item: Item) => void): void => {
    count(listed(items as Item[]).length);
    for (const item of items as Item[]) write(item);
  };
  const positions = (list: unknown, depth: number): void => {
    if (depth > 0) return many(list, (inner) => positions(inner, depth - 1));
    const at = room(8 * dimensions);
    for (let i = 0; i < dimensions; ++i) {
      view.setFloat64(at + 8 * i, strictly((list as unknown[])?.[i]), true);
    }
  };
  const write = ({ type, coordinates, geometries }: Geometry): void => {
    const at = room(1);
    view.setUint8(at, 1);
    count(TYPES.indexOf(type) + 1 + flags);
    if (type === "GeometryCollection") return many(geometries, write);
    if (!type.startsWith("Multi")) return positions(coordinates, DEPTHS[type]);
    many(coordinates, (part) => write({ type: type.slice("Multi".length), coordinates: part }));
  };
  write(geometry);
  return new Uint8Array(view.buffer, 0, size);
}

/** Reads what the core writes: a polygon, or a list of polygons or of lines. */
export function decode<Result extends Shape | RedactedTrack>(view: DataView): Result {
  let at = 0;
  const count = (): number => view.getUint32((at += 4) - 4, true);
  const ordinate = (): number => view.getFloat64((at += 8) - 8, true);
  const many = (read: () => unknown): unknown[] => Array.from({ length: count() }, read);
  const position = (flags: number): number[] => {
    const [x, y, z] = [ordinate(), ordinate(), flags & HAS_Z ? ordinate() : NaN];
    if (flags & HAS_M) return [x, y, z, ordinate()];
    return Number.isNaN(z) ? [x, y] : [x, y, z];
  };
  const read = (): Geometry => {
    const flags = view.getUint32((at += 5) - 4, true);
    const type = TYPES[(flags & 0xff) - 1];
    const positions = (depth: number): unknown =>
      depth > 0 ? many(() => positions(depth - 1)) : position(flags);
    const isList = type.startsWith("Multi");
    return { type, coordinates: isList ? many(() => read().coordinates) : positions(DEPTHS[type]) };
  };
  return read() as Result;
}
