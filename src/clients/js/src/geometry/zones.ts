// The methods that have an equivalent in SQL: cells, covers, masks, tracks and random polygons.
//
// Each is computed by the same C++ core as in PostgreSQL, so the results are the same.
import type { Core } from "../core/calls.js";
import { invalid, NvddError, OUT_OF_RANGE } from "../error.js";
import {
  boxOf,
  coordinatesOf,
  copyOf,
  membersOf,
  type Feature,
  type Features,
  type Geometry,
  type Position,
  type Shape,
} from "./geojson.js";
import { utf8Of } from "../core/utf8.js";
import { encodeTrack, type RedactedTrack, type Track } from "../core/track_wkb.js";
import { encode, partsOf } from "../core/wkb.js";

const DEFAULT_IOTA = 500;

export interface BorderOptions {
  /** Metres by which the zone is grown. */
  slack?: number;
  /** The last zone, which is returned for as long as it covers the point. */
  previous?: Shape | null;
}

export interface CellOptions extends BorderOptions {
  /** The anonymity radius in metres. Default: 500. */
  iota?: number;
}

export interface CellInOptions extends BorderOptions {
  /** A point that is off the map gets the public cell of this iota, instead of an error. */
  otherwise?: number;
}

export interface ConcealOptions {
  r: number;
  /** The number of sides. Default: 5. */
  n?: number;
  /** Default: "uniform". */
  model?: string;
  iota?: number;
}

export type Cells = Features<Feature<Shape | null>>;

export type Land = Geometry | Feature<Geometry | null> | Features<Feature<Geometry | null>>;

/** Whether a cell is wholly north or south of a latitude. Such cells are not sent to the core. */
function missesLatitude(shape: Shape, latitude: number): boolean {
  partsOf(shape);
  const box = boxOf(shape, "the map of cells");
  return !box || latitude < box[1] || latitude > box[3];
}

function geometryOf(land: Land): Geometry {
  const features = membersOf(land as Features<Feature<Geometry | null>>);
  if (!features) return (land as Feature<Geometry>)?.geometry ?? (land as Geometry);
  const geometries = features.map((feature) => feature?.geometry).filter((part) => part !== null);
  return { type: "GeometryCollection", geometries };
}

export class Zones {
  constructor(protected readonly core: Core) {}

  /** The public cell that holds the point. */
  cell(point: Position, { iota, slack = 0, previous }: CellOptions = {}): Shape {
    this.core.call("cell", ...coordinatesOf(point), iota ?? DEFAULT_IOTA, slack);
    const cell = this.core.shape();
    return previous && this.covers(previous, point) ? previous : cell;
  }

  /** The polygon of a map that holds the point. */
  cellIn(point: Position, cells: Cells, options: CellInOptions = {}): Shape {
    const { slack = 0, previous, otherwise } = options;
    const features = membersOf(cells);
    if (!features) throw invalid("cells must be a FeatureCollection");
    this.core.call("beginChoice", ...coordinatesOf(point), slack);
    const fallback = otherwise == null ? null : this.cell(point, { iota: otherwise, slack });
    if (previous && this.covers(previous, point)) return previous;

    let chosen: Shape | undefined;
    for (const feature of features) {
      const shape = feature?.geometry;
      if (shape === null || missesLatitude(shape, point[1])) continue;
      if (this.core.callOn(shape, "offer")) chosen = shape;
    }
    if (chosen && slack === 0) return copyOf(chosen);
    if (chosen) {
      this.core.callOn(chosen, "withSlack", slack);
      return this.core.shape();
    }
    if (fallback) return fallback;
    throw new NvddError(
      OUT_OF_RANGE,
      "the point is in no cell of the map",
      "Pass an iota as otherwise, to get the public cell there.",
    );
  }

  /** The concealing space for a zone: its box, grown by r metres. */
  cover(zone: Shape, r: number): Shape {
    this.core.callOn(zone, "cover", r);
    return this.core.shape();
  }

  /** A point of the zone that depends only on the zone and the label. Null for an empty zone. */
  mask(zone: Shape, label: string | number = "", within?: Land): [number, number] | null {
    if (typeof label !== "string" && !Number.isSafeInteger(label)) {
      throw invalid("label must be a string or a whole number");
    }
    this.core.callOn(zone, "setZone", 0);
    if (within !== undefined) {
      const land = geometryOf(within);
      boxOf(land, "within");
      this.core.callOn(encode(land), "setLand");
    }
    const found = this.core.callOn(utf8Of(String(label)), "mask");
    return found ? this.core.point() : null;
  }

  /**
   * The parts of a track that lie outside the zone. With no zone, it hides the cells of the first
   * and the last fix. A fourth coordinate runs on with no gap.
   */
  redact(track: Track, ...zone: [] | [zone: Shape]): RedactedTrack {
    const given = encodeTrack(track);
    // A zone that is undefined stays an error. The app meant to hide something that it failed to
    // load.
    if (zone.length !== 0) this.core.callOn(zone[0], "setZone", 0);
    this.core.callOn(given, zone.length > 0 ? "redact" : "redactEnds");
    return this.core.track();
  }

  /** A fresh random convex polygon that covers the disk of r metres around the point. */
  conceal(point: Position, options: ConcealOptions): Shape {
    const { r, n = 5, model = "uniform", iota } = options ?? {};
    const sides = n === (n | 0) ? n : 0;
    const name = utf8Of(String(model));
    this.core.requireSeed();
    this.core.callOn(name, "conceal", ...coordinatesOf(point), sides, r, +(iota != null), iota);
    return this.core.shape();
  }

  /** The region where the user could be, as judged by someone who sees the space and knows r. */
  anonymityZone(space: Shape, r = 0): Shape {
    this.core.callOn(space, "anonymityZone", r);
    return this.core.shape();
  }

  /** The part that two convex zones share. A user who has shown both zones must be in it. */
  overlap(first: Shape, second: Shape): Shape {
    this.core.callOn(first, "setConvex");
    this.core.callOn(second, "overlapWithConvex");
    return this.core.shape();
  }

  /** Whether the point is in the shape, or on its edge. */
  covers(shape: Shape, point: Position): boolean {
    return this.core.callOn(shape, "covers", ...coordinatesOf(point)) === 1;
  }
}
