// What a search is to find, and the checks of those options.
import { invalid, NULL_NOT_ALLOWED, NvddError, strictly } from "../error.js";
import type { Place } from "../geometry/geojson.js";
import type { Signal } from "../providers/signal.js";

/** Farther than any two points of the Earth are apart. */
export const EVERYWHERE = 2.1e7;

/** The places within r metres, the k nearest, or the k nearest within r. */
export interface RefineOptions<Of = Place> {
  r?: number;
  k?: number;
  /**
   * An object of values that properties must equal. An endpoint also takes lists and operators, as
   * in SQL. Your own `fetch` is given it unchanged.
   */
  match?: unknown;
  /**
   * A test that runs on the device, before the k nearest are chosen. It must not use the position,
   * because it decides whether more requests are needed.
   */
  where?(place: Of): unknown;
}

export interface NearOptions<Of = Place> extends RefineOptions<Of> {
  signal?: Signal;
  /**
   * The radius in metres that the phone reports with the fix. A poor fix widens the zone, by 250
   * or 1,000 m, so that its noise does not show the server a second cell.
   */
  accuracy?: number | null;
}

/** With k, these are the k nearest to the route, among those within r. */
export interface AlongOptions<Of = Place> extends RefineOptions<Of> {
  r: number;
  signal?: Signal;
}

/** An `r` that was not given is EVERYWHERE, and such a `k` is Infinity. */
export interface Bounds {
  r: number;
  k: number;
}

export function boundsOf({ r, k, where }: RefineOptions<never>): Bounds {
  if (r == null && k == null) {
    throw new NvddError(
      NULL_NOT_ALLOWED,
      "give r, k or both",
      "r finds the places within a radius, and k the nearest ones.",
    );
  }
  if (r != null && !(strictly(r) >= 0)) throw invalid("r must not be negative or NaN");
  if (k != null && !Number.isInteger(k)) throw invalid("k must be a whole number");
  if (k != null && k < 0) throw invalid("k must not be negative");
  if (where != null && typeof where !== "function") {
    throw invalid("where must be a function", "For values that properties must equal, use match.");
  }
  return { r: Math.min(r ?? EVERYWHERE, EVERYWHERE), k: k ?? Infinity };
}

export function accuracyOf({ accuracy }: NearOptions<never>): number {
  if (accuracy == null) return 0;
  if (Number.isFinite(accuracy) && accuracy >= 0) return accuracy;
  throw invalid("accuracy must be finite and not negative");
}

/** Sorts the places into those that pass the test and those that do not. With no test, all do. */
export function tested<Of, Member>(
  places: readonly Member[],
  { where }: RefineOptions<Of>,
): { kept: Member[]; dropped: Member[] } {
  const [kept, dropped]: Member[][] = [[], []];
  for (const place of places) {
    const result = where ? where(place as unknown as Of) : true;
    // A promise would count as true, whatever it resolves to.
    if (typeof (result as PromiseLike<unknown> | null)?.then === "function") {
      throw invalid("where must not be async");
    }
    (result ? kept : dropped).push(place);
  }
  return { kept, dropped };
}
