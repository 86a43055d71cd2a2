// The ways to hide, and what an observer makes of each.
import type { Nvdd, Position, Shape } from "../lib/index.js";
import type { World } from "./world.js";

export interface Sizes {
  r: number;
  iota: number;
}

export interface Method {
  label: string;
  hasIota: boolean;
  space(user: Position, sizes: Sizes): Shape;
  /** How far the observer knows the user to be from every edge. */
  clearance(sizes: Sizes): number;
}

export function methodsOf(nvdd: Nvdd, world: World): Record<string, Method> {
  const drawn = (model: string, label: string): Method => ({
    label,
    hasIota: true,
    space: (user, sizes) => nvdd.conceal(user, { ...sizes, model }),
    clearance: ({ r, iota }) => (model === "uniform" ? r : Math.max(r, iota)),
  });
  const published = ["I", "II", "III", "I_alpha", "II_alpha", "III_alpha"].map((model) => [
    model,
    drawn(model, `Model ${model.replace("_alpha", "α")} of the paper`),
  ]);
  return {
    cell: {
      label: "Public cells",
      hasIota: true,
      space: (user, { r, iota }) => nvdd.cover(nvdd.cell(user, { iota }), r),
      clearance: ({ r }) => r,
    },
    crowd: {
      label: `Crowd cells of ${world.crowd.toLocaleString("en")}`,
      hasIota: false,
      space: (user, { r, iota }) =>
        nvdd.cover(nvdd.cellIn(user, world.cells, { otherwise: iota }), r),
      clearance: ({ r }) => r,
    },
    uniform: drawn("uniform", "Uniform random polygon"),
    ...Object.fromEntries(published),
  };
}
