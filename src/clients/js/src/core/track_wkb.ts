// Converts a track between GeoJSON and the extended well-known binary in which the core takes it.
// Unlike other shapes, a track keeps its heights, and a fourth coordinate as PostGIS's M.
import { invalid, strictly } from "../error.js";
import type { Position } from "../geometry/geojson.js";

/** Each position is [longitude, latitude, height, time or distance]. The last two are optional. */
export type Track =
  | { type: "LineString"; coordinates: readonly Position[] }
  | { type: "MultiLineString"; coordinates: readonly (readonly Position[])[] };

export interface RedactedTrack {
  type: "MultiLineString";
  coordinates: number[][][];
}

const LINE = 2;
const MULTI_LINE = 5;
const HAS_Z = 0x80000000;
const HAS_M = 0x40000000;
/** In bytes: the byte order, the type and a count. */
const HEADER = 9;

function runsOf(track: Track): readonly (readonly Position[])[] {
  const runs = track?.type === "LineString" ? [track.coordinates] : track?.coordinates;
  const isLines = track?.type === "LineString" || track?.type === "MultiLineString";
  const isRun = (run: unknown) => Array.isArray(run) && run.every(Array.isArray);
  if (isLines && Array.isArray(runs) && runs.every(isRun)) return runs;
  throw invalid(
    "track must be a LineString or a MultiLineString",
    "The track comes first. For a Feature, pass its geometry: nvdd.redact(feature.geometry, zone).",
  );
}

/** A missing height is written as NaN, because a GPX file may have heights for only some fixes. */
export function encodeTrack(track: Track): Uint8Array {
  const runs = runsOf(track);
  const hasM = runs.some((run) => run.some((fix) => fix.length > 3));
  const dimensions = hasM ? 4 : 3;
  const size = runs.reduce((sum, run) => sum + HEADER + 8 * dimensions * run.length, HEADER);
  const view = new DataView(new ArrayBuffer(size));
  let at = 0;
  const header = (type: number, count: number): void => {
    view.setUint8(at, 1);
    view.setUint32(at + 1, type + HAS_Z + (hasM ? HAS_M : 0), true);
    view.setUint32(at + 5, count, true);
    at += HEADER;
  };
  header(MULTI_LINE, runs.length);
  for (const run of runs) {
    header(LINE, run.length);
    for (const fix of run) {
      for (let i = 0; i < dimensions; ++i, at += 8) view.setFloat64(at, strictly(fix[i]), true);
    }
  }
  return new Uint8Array(view.buffer);
}

export function decodeTrack(view: DataView): RedactedTrack {
  const hasM = (view.getUint32(1, true) & HAS_M) !== 0;
  let at = 0;
  const many = <Item>(read: () => Item): Item[] =>
    Array.from({ length: view.getUint32((at += HEADER) - 4, true) }, read);
  const ordinate = (): number => view.getFloat64((at += 8) - 8, true);
  const fix = (): number[] => {
    const [x, y, z] = [ordinate(), ordinate(), ordinate()];
    if (hasM) return [x, y, z, ordinate()];
    return Number.isNaN(z) ? [x, y] : [x, y, z];
  };
  return { type: "MultiLineString", coordinates: many(() => many(fix)) };
}
