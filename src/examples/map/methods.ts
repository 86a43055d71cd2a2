// The ways to hide, and what an observer makes of each.
import { OUT_OF_RANGE } from "../../clients/js/src/error.js";
import { NvddError, type Nvdd, type Position, type Shape } from "../../clients/js/src/index.js";
import { areaOf } from "./text.js";
import type { World } from "./world.js";

export interface Sizes {
  r: number;
  iota: number;
}

export interface Query {
  /** The polygon that the provider is sent. */
  space: Shape;
  /** Where the provider can tell that the user is, after this query and the earlier ones. */
  region: Shape;
  usesIota: boolean;
  note?: string;
}

export interface Method {
  label: string;
  /** One sentence that says what the method does. */
  meaning: string;
  query(user: Position, sizes: Sizes, known?: Knowledge): Query;
}

/** The region that earlier queries have left, and the most metres that the user has moved since. */
export interface Knowledge {
  region: Shape;
  moved: number;
}

const SHIFTS = { I: "edges", II: "corners", III: "corners and edges" };

const OUTSIDE =
  "You are outside the map of the crowd, so this is a public cell. It may hold nobody else.";

export function methodsOf(nvdd: Nvdd, world: World): Record<string, Method> {
  const drawn = (model: string, label: string, meaning: string): Method => ({
    label,
    meaning,
    query(user, { r, iota }, known) {
      const space = nvdd.conceal(user, { r, iota, model });
      // The provider knows the user to be this far from every edge.
      const zone = nvdd.anonymityZone(space, model === "uniform" ? r : Math.max(r, iota));
      const region = known?.moved === 0 ? nvdd.overlap(known.region, zone) : inReach(zone, known);
      return { space, region, usesIota: true };
    },
  });
  /**
   * The part of a zone that the user can have reached. The reach is drawn as a box, so the part is
   * a little too large. For a zone that may not be convex, `convex` is a convex shape around it.
   */
  const inReach = (zone: Shape, known?: Knowledge, convex = zone): Shape => {
    if (!known) return zone;
    const reach = nvdd.cover(known.region, known.moved);
    if (reachesAPole(reach) || reachesAPole(convex)) return zone;
    const part = nvdd.overlap(reach, convex);
    return areaOf(part) < 0.99 * areaOf(zone) ? part : zone;
  };
  const reachesAPole = (shape: Shape): boolean =>
    nvdd.covers(shape, [0, 90]) || nvdd.covers(shape, [0, -90]);
  // The provider knows the cells, and so which of them a space was made from.
  const inCell = (cell: Shape, r: number, known?: Knowledge) => ({
    space: nvdd.cover(cell, r),
    region: known?.moved === 0 ? known.region : inReach(cell, known, nvdd.cover(cell, 0)),
  });
  const inPublicCell = (user: Position, { r, iota }: Sizes, known?: Knowledge): Query => ({
    ...inCell(nvdd.cell(user, { iota }), r, known),
    usesIota: true,
  });
  const published = ["", "_alpha"].flatMap((form) =>
    Object.entries(SHIFTS).map(([number, shifted]) => [
      number + form,
      drawn(
        number + form,
        `Model ${number}${form && "α"} of the n-VDD paper`,
        `Each query sends a new polygon around you, whose ${shifted} are shifted at random.` +
          (form && " So are its angles."),
      ),
    ]),
  );
  return {
    cell: {
      label: "Public cells",
      meaning: "Everyone in one cell of a fixed grid sends the same polygon.",
      query: inPublicCell,
    },
    pentagon: {
      label: "Public cells, with the pentagon of nvdd_conceal",
      meaning: "Everyone in one cell sends the same pentagon. This is the default of nvdd_conceal.",
      query(user, { r, iota }, known) {
        const space = nvdd.conceal(user, { r, iota });
        return { ...inCell(nvdd.anonymityZone(space), r, known), space, usesIota: true };
      },
    },
    crowd: {
      label: `Crowd cells of ${world.crowd.toLocaleString("en")} ${world.counted}`,
      meaning: `Each cell holds at least that many ${world.counted}. All in it send one polygon.`,
      query(user, sizes, known) {
        try {
          return { ...inCell(nvdd.cellIn(user, world.cells), sizes.r, known), usesIota: false };
        } catch (error) {
          if (!(error instanceof NvddError && error.code === OUT_OF_RANGE)) throw error;
          return { ...inPublicCell(user, sizes, known), note: OUTSIDE };
        }
      },
    },
    uniform: drawn(
      "uniform",
      "Uniform random polygon",
      "Each query sends a new polygon, and you are equally likely to be anywhere in its zone.",
    ),
    ...Object.fromEntries(published),
  };
}
