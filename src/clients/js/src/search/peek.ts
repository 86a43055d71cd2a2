// Answers from the places that an earlier search fetched, if those prove the answer. It makes no
// request.
import type { Core } from "../core/calls.js";
import { depthIn } from "../geometry/boxes.js";
import type { Position } from "../geometry/geojson.js";
import type { Bounds, RefineOptions } from "./options.js";
import { accepted, refined, type Fetched, type Found } from "./refine.js";
import type { KeptZone } from "./zone_keeper.js";

/** `here` must be in the zone's box. */
export function provenAnswer<Of>(
  core: Core,
  { area, box }: KeptZone,
  fetched: Fetched,
  here: Position,
  { r, k }: Bounds,
  options: RefineOptions<Of>,
): Found<Of>[] | undefined {
  const all = refined<Of>(core, area, fetched, here, { r: Infinity, k: Infinity });
  // Every place that is no farther than this was fetched.
  const complete = Math.max(
    Math.min(fetched.covers.r, all[fetched.covers.k - 1]?.distance ?? Infinity),
    fetched.hasAllInReach ? fetched.reach + depthIn(box, here) : 0,
  );
  const known = all.filter(({ distance }) => distance <= Math.min(r, complete));
  const answer = accepted(known, options).slice(0, k);
  return answer.length === k || r <= complete ? answer : undefined;
}
