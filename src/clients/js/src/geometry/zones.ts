// The methods that make zones and concealing spaces: cells, covers and random polygons.
//
// Each is computed by the same C++ core as in PostgreSQL, so the results are the same.
import type { Core } from "../core/calls.js";
import { invalid, NvddError, OUT_OF_RANGE } from "../error.js";
import { boxAround, holds, inset, middleOf } from "./boxes.js";
import {
  boxOf,
  coordinatesOf,
  copyOf,
  membersOf,
  type Box,
  type Feature,
  type Features,
  type Position,
  type Shape,
} from "./geojson.js";
import { utf8Of } from "../core/utf8.js";
import { partsOf } from "../core/wkb.js";
import { refuseUnknownOptions } from "../unknown_options.js";

export const DEFAULT_IOTA = 500;
export const OFF_THE_MAP = "the point is in no cell of the map";

export interface BorderOptions {
  /** Metres by which the zone is grown. */
  slack?: number;
  /** The last zone, which is returned while it covers the point and holds a cell of this size. */
  previous?: Shape | null;
}

export interface CellOptions extends BorderOptions {
  /** The size of the cell, as a radius in metres. Default: 500. */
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
  /** Default: "cell", which gives everyone in a public cell the same polygon. */
  model?: string;
  iota?: number;
}

export type Cells = Features<Feature<Shape | null>>;

/** Whether a cell is wholly north or south of a latitude. Such cells are not sent to the core. */
function missesLatitude(shape: Shape, latitude: number): boolean {
  partsOf(shape);
  const box = boxOf(shape, "the map of cells");
  return !box || latitude < box[1] || latitude > box[3];
}

export class Zones {
  constructor(protected readonly core: Core) {}

  /** The public cell that holds the point. */
  cell(point: Position, options: CellOptions = {}): Shape {
    refuseUnknownOptions("cell", options, ["iota", "slack", "previous"]);
    const { iota, slack = 0, previous } = options;
    this.core.call("cell", [], ...coordinatesOf(point), iota ?? DEFAULT_IOTA, slack);
    const cell = this.core.shape();
    if (!previous || !this.covers(previous, point)) return cell;
    return this.cellHeldBy(previous, [], iota ?? DEFAULT_IOTA) ? previous : cell;
  }

  /**
   * The box of a zone's own cell, among these cells and the public ones of this iota. A stored zone
   * that holds none of them does not count, because the app has changed its cells since.
   * @internal
   */
  cellHeldBy(zone: Shape, cells: Shape[], iota?: number): Box | undefined {
    const box = boxAround(this.core, zone);
    // A slack may take in a small neighbour too. The zone's own cell holds the zone's middle.
    const [x, y] = middleOf(box);
    return [...cells, ...(iota == null ? [] : [this.cell([x, y], { iota })])]
      .filter((shape) => !missesLatitude(shape, y))
      .map((shape) => boxAround(this.core, shape))
      .find((each) => holds(box, inset(each)) && holds(each, [x, y, x, y]));
  }

  /** The polygon of a map that holds the point. */
  cellIn(point: Position, cells: Cells, options: CellInOptions = {}): Shape {
    refuseUnknownOptions("cellIn", options, ["slack", "previous", "otherwise"]);
    const { slack = 0, previous, otherwise } = options;
    const features = membersOf(cells);
    if (!features) throw invalid("cells must be a FeatureCollection");
    const choose = (shapes: Shape[]): Shape | undefined =>
      shapes[this.core.call("chooseCell", shapes, ...coordinatesOf(point), slack)];
    choose([]); // A bad point or slack is an error even if `previous` is kept.
    const fallback = otherwise == null ? null : this.cell(point, { iota: otherwise, slack });

    const shapes = features.map((feature) => feature?.geometry).filter((shape) => shape !== null);
    if (previous && this.covers(previous, point) && this.cellHeldBy(previous, shapes, otherwise)) {
      return previous;
    }
    const chosen = choose(shapes.filter((shape) => !missesLatitude(shape, point[1])));
    if (chosen && slack === 0) return copyOf(chosen);
    if (chosen) {
      this.core.call("withSlack", [chosen], slack);
      return this.core.shape();
    }
    if (fallback) return fallback;
    throw new NvddError(
      OUT_OF_RANGE,
      OFF_THE_MAP,
      "Pass an iota as otherwise, to get the public cell there.",
    );
  }

  /** The concealing space for a zone: its box, grown by r metres. */
  cover(zone: Shape, r: number): Shape {
    this.core.call("cover", [zone], r);
    return this.core.shape();
  }

  /** A convex polygon that covers the disk of r metres around the point. */
  conceal(point: Position, options: ConcealOptions): Shape {
    refuseUnknownOptions("conceal", options, ["r", "n", "model", "iota"]);
    const { r, n = 5, model = "cell", iota } = options ?? {};
    const sides = n === (n | 0) ? n : 0;
    const name = utf8Of(String(model));
    if (String(model).trim().toLowerCase() !== "cell") this.core.requireSeed();
    this.core.call("conceal", [name], ...coordinatesOf(point), sides, r, +(iota != null), iota);
    return this.core.shape();
  }

  /** The region where the user could be, as judged by someone who sees the space and knows r. */
  anonymityZone(space: Shape, r = 0): Shape {
    this.core.call("anonymityZone", [space], r);
    return this.core.shape();
  }

  /** The part that two convex zones share. A user who has shown both zones must be in it. */
  overlap(first: Shape, second: Shape): Shape {
    this.core.call("overlap", [first, second]);
    return this.core.shape();
  }

  /** Whether the point is in the shape, or on its edge. */
  covers(shape: Shape, point: Position): boolean {
    return this.core.call("covers", [shape], ...coordinatesOf(point)) === 1;
  }
}
