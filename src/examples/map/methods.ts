// The ways to hide, and what an observer makes of each.
import { OUT_OF_RANGE } from "../../clients/js/src/error.js";
import { NvddError, type Nvdd, type Position, type Shape } from "../../clients/js/src/index.js";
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
  /** `known` is the region that earlier queries from the same position have left. */
  query(user: Position, sizes: Sizes, known?: Shape): Query;
}

const OUTSIDE =
  "You are outside the map of the crowd, so this is a public cell. It may hold nobody else.";

export function methodsOf(nvdd: Nvdd, world: World): Record<string, Method> {
  const drawn = (model: string, label: string): Method => ({
    label,
    query(user, { r, iota }, known) {
      const space = nvdd.conceal(user, { r, iota, model });
      // The observer knows the user to be this far from every edge.
      const zone = nvdd.anonymityZone(space, model === "uniform" ? r : Math.max(r, iota));
      return { space, region: known ? nvdd.overlap(known, zone) : zone, usesIota: true };
    },
  });
  // The observer knows the cells, and so which of them a space was made from.
  const inCell = (cell: Shape, r: number) => ({ space: nvdd.cover(cell, r), region: cell });
  const inPublicCell = (user: Position, { r, iota }: Sizes): Query => ({
    ...inCell(nvdd.cell(user, { iota }), r),
    usesIota: true,
  });
  const published = ["I", "II", "III", "I_alpha", "II_alpha", "III_alpha"].map((model) => [
    model,
    drawn(model, `Model ${model.replace("_alpha", "α")} of the paper`),
  ]);
  return {
    cell: { label: "Public cells", query: inPublicCell },
    crowd: {
      label: `Crowd cells of ${world.crowd.toLocaleString("en")}`,
      query(user, sizes) {
        try {
          return { ...inCell(nvdd.cellIn(user, world.cells), sizes.r), usesIota: false };
        } catch (error) {
          if (!(error instanceof NvddError && error.code === OUT_OF_RANGE)) throw error;
          return { ...inPublicCell(user, sizes), note: OUTSIDE };
        }
      },
    },
    uniform: drawn("uniform", "Uniform random polygon"),
    ...Object.fromEntries(published),
  };
}
