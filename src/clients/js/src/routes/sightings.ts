// Tells which features of several replies are one place. No reply has a place twice, and a feature
// need have no id.
//
// An endpoint draws a long curved edge exactly only near the zone that was asked for. So two
// replies may give one place different vertices, and the one from the nearest zone is the best.
import type { Geometry, Position } from "../geometry/geojson.js";
import type { Member } from "../providers/reply.js";

/** Two drawings of a place differ by less than this share of its length. */
const REDRAWING = 1e-3;

interface Seen {
  place: Member;
  distance: number;
}

interface Entry<Found> {
  best: Found;
  isExact: boolean;
  /** Replies are added one after another, so only the last that had it matters. */
  lastReply: unknown;
}

function pathsOf({ coordinates, geometries }: Geometry): Position[][] {
  const inside = (list: unknown[]): Position[][] => {
    if (typeof list[0] === "number") return [[list as number[]]];
    return typeof (list[0] as unknown[])?.[0] === "number"
      ? [list as Position[]]
      : (list as unknown[][]).flatMap(inside);
  };
  return geometries ? geometries.flatMap(pathsOf) : inside(coordinates as unknown[]);
}

/** An outline's length in degrees, and its centre of mass. More vertices hardly change them. */
function summaryOf(paths: Position[][]): number[] {
  let [length, x, y] = [0, 0, 0];
  for (const path of paths) {
    for (let i = 1; i < path.length; ++i) {
      const step = Math.hypot(path[i][0] - path[i - 1][0], path[i][1] - path[i - 1][1]);
      length += step;
      x += (step * (path[i][0] + path[i - 1][0])) / 2;
      y += (step * (path[i][1] + path[i - 1][1])) / 2;
    }
  }
  return [length, x / length, y / length];
}

function areOnePlace(a: Member, b: Member): boolean {
  const [first, second] = [a.geometry, b.geometry] as Geometry[];
  if (JSON.stringify(a.properties) !== JSON.stringify(b.properties)) return false;
  if (JSON.stringify(first) === JSON.stringify(second)) return true;
  const [one, other] = [summaryOf(pathsOf(first)), summaryOf(pathsOf(second))];
  return one.every((value, i) => Math.abs(value - other[i]) < REDRAWING * one[0]);
}

export class Sightings<Found extends Seen> {
  private readonly all: Entry<Found>[] = [];
  private readonly byStart = new Map<number, Entry<Found>[]>();

  /** `isExact` says that the route's nearest point is in the zone of the reply. */
  add(found: Found, reply: unknown, isExact: boolean): void {
    const geometry = found.place.geometry as Geometry;
    const start =
      geometry.type === "Point" ? (geometry.coordinates as Position) : pathsOf(geometry)[0][0];
    // A Map is quickest with small whole numbers.
    const key = Math.round(1e7 * start[0] + 997e7 * start[1]) & 0x3fffffff;
    const entries = this.byStart.get(key) ?? [];
    const known = entries.find(
      ({ best, lastReply }) => lastReply !== reply && areOnePlace(best.place, found.place),
    );
    if (!known) {
      entries.push({ best: found, isExact, lastReply: reply });
      this.all.push(entries[entries.length - 1]);
      this.byStart.set(key, entries);
      return;
    }
    known.lastReply = reply;
    if (isExact === known.isExact ? found.distance < known.best.distance : isExact) {
      Object.assign(known, { best: found, isExact });
    }
  }

  best(): Found[] {
    return this.all.map(({ best }) => best);
  }
}
