// Chooses a person's zone, and keeps it for as long as their fixes allow.
import type { Core } from "../core/calls.js";
import { NvddError } from "../error.js";
import { boxAround } from "../geometry/boxes.js";
import { membersOf, polygonOf, type Box, type Position, type Shape } from "../geometry/geojson.js";
import { DEFAULT_IOTA, OFF_THE_MAP, type Cells, type Zones } from "../geometry/zones.js";
import { remember, rememberedZone } from "./zone_memory.js";

/** The metres by which a poor fix may widen a zone. They are few, so that they mark no one. */
const WIDENINGS = [0, 250, 1000];
/** A phone's accuracy is a radius that holds 68% of fixes. This many of those hold nearly all. */
const ACCURACIES_TO_COVER = 2.5;

export interface ZoneOptions {
  iota?: number;
  slack?: number;
  margin?: number;
  cells?: Cells;
  remember?: boolean;
}

/** A zone, and what follows from it. */
export interface KeptZone {
  /** The cell with its slack. */
  narrow: Shape;
  widening: number;
  /** The same, widened. It is kept while it covers the fix. */
  zone: Shape;
  /** The zone with its margin. Places are fetched for every point of its box. */
  area: Shape;
  box: Box;
}

export class ZoneKeeper {
  current: KeptZone | undefined;
  private readonly key: string | undefined;

  constructor(
    private readonly core: Core,
    private readonly zones: Zones,
    private readonly options: ZoneOptions,
    private readonly stored: Shape | undefined,
  ) {
    const { iota = DEFAULT_IOTA, slack, cells, remember = true } = options;
    if (remember) this.key = `nvdd zone ${cells ? "cells" : iota} ${slack}`;
  }

  /** Keeps the zone if the fix allows that, and otherwise takes the fix's own. */
  update(fix: Position, accuracy: number): KeptZone {
    const { iota, slack = 0 } = this.options;
    // This also checks the fix and the options, whichever zone is then used.
    this.zones.cell(fix, { iota, slack });
    const isEnough = (metres: number): boolean => ACCURACIES_TO_COVER * accuracy <= slack + metres;
    const needed = WIDENINGS.find(isEnough) ?? Math.max(...WIDENINGS);
    const last = this.current ?? this.restored();
    // A zone that became narrower again would show who is in the strip between the two.
    const widened = last && (needed > last.widening ? this.described(last.narrow, needed) : last);
    const isKept = widened && this.zones.covers(widened.zone, fix);
    return this.keep(isKept ? widened : this.zoneOf(fix, needed));
  }

  zoneOf(fix: Position, widening: number): KeptZone {
    return this.described(this.cellAt(fix), widening);
  }

  keep(kept: KeptZone): KeptZone {
    if (this.key && kept !== this.current) remember(this.key, kept.zone);
    return (this.current = kept);
  }

  /** A stored zone counts only if it holds one of today's cells. The app may have changed them. */
  private restored(): KeptZone | undefined {
    const zone = this.stored ?? (this.key ? rememberedZone(this.key) : undefined);
    if (!zone || zone.coordinates.length === 0) return undefined;
    const { cells, slack = 0, iota = cells ? undefined : DEFAULT_IOTA } = this.options;
    const shapes = (cells ? (membersOf(cells) ?? []) : []).flatMap((cell) => cell?.geometry ?? []);
    const cell = this.zones.cellHeldBy(zone, shapes, iota);
    if (!cell) return undefined;
    const narrow = this.grown(polygonOf(cell), slack);
    const isIt = (kept: KeptZone): boolean =>
      `${boxAround(this.core, kept.zone)}` === `${boxAround(this.core, zone)}`;
    const widened = WIDENINGS.slice(1).map((metres) => this.described(narrow, metres));
    return widened.find(isIt) ?? this.described(zone, 0);
  }

  private cellAt(fix: Position): Shape {
    const { cells, iota, slack } = this.options;
    if (!cells) return this.zones.cell(fix, { iota, slack });
    try {
      return this.zones.cellIn(fix, cells, { slack, otherwise: iota });
    } catch (error) {
      if (!(error instanceof NvddError) || error.message !== OFF_THE_MAP) throw error;
      const hint = "Give the finder an iota, to get the public cell there.";
      throw new NvddError(error.code, error.message, hint);
    }
  }

  private grown(shape: Shape, metres: number): Shape {
    if (metres === 0) return shape;
    this.core.call("withSlack", [shape], metres);
    return this.core.shape();
  }

  private described(narrow: Shape, widening: number): KeptZone {
    const zone = this.grown(narrow, widening);
    const area = this.grown(zone, this.options.margin ?? 0);
    return { narrow, widening, zone, area, box: boxAround(this.core, area) };
  }
}
