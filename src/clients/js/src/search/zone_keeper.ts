// Chooses a person's zone, and keeps it for as long as their fixes allow.
import type { Core } from "../core/calls.js";
import { NvddError } from "../error.js";
import { boxAround, movedInto } from "../geometry/boxes.js";
import { distanceBetween } from "../geometry/distance.js";
import { membersOf, type Box, type Position, type Shape } from "../geometry/geojson.js";
import { DEFAULT_IOTA, OFF_THE_MAP, type Cells, type Zones } from "../geometry/zones.js";

/** A phone's accuracy is a radius that holds 68% of fixes. Three times that holds nearly all. */
const ACCURACIES_TO_LEAVE = 3;

export interface ZoneOptions {
  iota?: number;
  slack?: number;
  margin?: number;
  cells?: Cells;
}

/** A zone, and what follows from it. */
export interface KeptZone {
  zone: Shape;
  /** The box of the zone's cell, which has no slack. */
  cell: Box;
  /** The zone with its margin. Places are fetched for every point of its box. */
  area: Shape;
  box: Box;
}

/** Whether a fix is so poor that its user may well be in the cell. */
export function mayBeInCell({ cell }: KeptZone, fix: Position, accuracy: number): boolean {
  const distance = distanceBetween(fix, movedInto(cell, fix));
  return accuracy > 0 && distance <= ACCURACIES_TO_LEAVE * accuracy;
}

export class ZoneKeeper {
  current: KeptZone | undefined;

  constructor(
    private readonly core: Core,
    private readonly zones: Zones,
    private readonly options: ZoneOptions,
    private stored: Shape | undefined,
  ) {}

  /** Keeps the zone if the fix allows that, and otherwise takes the fix's own. */
  update(fix: Position, accuracy: number): KeptZone {
    // This also checks the fix and the options, whichever zone is then used.
    this.zones.cell(fix, { iota: this.options.iota, slack: this.options.slack });
    const last = this.current ?? (this.stored && this.restored(this.stored));
    const isKept = last && (this.zones.covers(last.zone, fix) || mayBeInCell(last, fix, accuracy));
    this.current = isKept
      ? last
      : this.described(this.cellAt(fix, this.options.slack), this.boxOfCellAt(fix));
    this.stored = undefined;
    return this.current;
  }

  /** A stored zone counts only if it holds one of today's cells. The app may have changed them. */
  private restored(zone: Shape): KeptZone | undefined {
    if (zone.coordinates.length === 0) return undefined;
    const { cells, iota = cells ? undefined : DEFAULT_IOTA } = this.options;
    const shapes = (cells ? (membersOf(cells) ?? []) : []).flatMap((cell) => cell?.geometry ?? []);
    const cell = this.zones.cellHeldBy(zone, shapes, iota);
    return cell && this.described(zone, cell);
  }

  private boxOfCellAt(fix: Position): Box {
    return boxAround(this.core, this.cellAt(fix, 0));
  }

  private cellAt(fix: Position, slack?: number): Shape {
    const { cells, iota } = this.options;
    if (!cells) return this.zones.cell(fix, { iota, slack });
    try {
      return this.zones.cellIn(fix, cells, { slack, otherwise: iota });
    } catch (error) {
      if (!(error instanceof NvddError) || error.message !== OFF_THE_MAP) throw error;
      const hint = "Give the finder an iota, to get the public cell there.";
      throw new NvddError(error.code, error.message, hint);
    }
  }

  private described(zone: Shape, cell: Box): KeptZone {
    const { margin = 0 } = this.options;
    if (margin > 0) this.core.call("withSlack", [zone], margin);
    const area = margin > 0 ? this.core.shape() : zone;
    return { zone, cell, area, box: boxAround(this.core, area) };
  }
}
