// Merges the complete replies for several boxes, so that each place is in the result once.
//
// A feature can come twice: in two pages of one reply, or in the replies for two boxes. Its id may
// not tell, because some servers number the features anew in each reply. But whether a box returns
// a feature depends only on its geometry. So an earlier box has already given every feature that
// has this geometry, with one exception. A server that rounds its coordinates can give two places
// the same point, though they lie on either side of the border between two boxes. The same can
// happen outside a box, at the edge of the larger one that an adapter really asked for.
import { boxOf, type Box, type Geometry } from "../geometry/geojson.js";
import { meets } from "./cutting.js";
import type { Member } from "./reply.js";

/** In degrees: about a metre. Rounding in a projection leaves no mark on the digits. */
const LEAST_ROUNDING = 1e-5;

function jsonOf(value: unknown): string {
  return JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}n` : part));
}

function decimalsOf(value: number): number {
  return (String(value).split(".")[1] ?? "").length;
}

/** How far the server may have moved the coordinates of this reply, judging by their digits. */
function roundingOf(boxes: Box[]): number {
  const decimals = boxes.reduce((most, box) => Math.max(most, ...box.map(decimalsOf)), 0);
  return Math.max(10 ** -decimals, LEAST_ROUNDING);
}

/** Whether a whole shape is within `rounding` of one side of the box that was asked for. */
function isOnBorder(shape: Box, asked: Box, rounding: number): boolean {
  return asked.some((side, index) =>
    [shape[index % 2], shape[(index % 2) + 2]].every((at) => Math.abs(at - side) <= rounding),
  );
}

/** The features that have one geometry. */
interface Group {
  members: Member[];
  box: Box;
}

function groupsOf(members: Member[]): Map<string, Group> {
  const groups = new Map<string, Group>();
  const identified = new Set<string>();
  for (const member of members) {
    // Two layers may use one id, so the content counts too. Without an id, equal features are two.
    if ((member.id ?? member.properties?.id) != null) {
      const content = jsonOf(member);
      if (identified.has(content)) continue;
      identified.add(content);
    }
    const place = jsonOf(member.geometry);
    const group = groups.get(place) ?? {
      members: [],
      box: boxOf(member.geometry as Geometry, "a feature") as Box,
    };
    group.members.push(member);
    groups.set(place, group);
  }
  return groups;
}

export class Collection {
  private readonly known = new Map<string, Member[]>();

  get places(): Member[] {
    return [...this.known.values()].flat();
  }

  /** `members` must all have a geometry that is not empty. */
  add(members: Member[], asked: Box): void {
    const groups = groupsOf(members);
    const rounding = roundingOf([...groups.values()].map(({ box }) => box));
    for (const [place, { members: own, box }] of groups) {
      const earlier = this.known.get(place);
      if (earlier && isOnBorder(box, asked, rounding)) {
        this.known.set(place, earlier.concat(notAmong(earlier, own)));
      } else if (!earlier || (own.length > earlier.length && meets(box, asked))) {
        this.known.set(place, own);
      }
    }
  }
}

/** Each earlier feature stands for one later feature with the same id and content. */
function notAmong(earlier: Member[], later: Member[]): Member[] {
  const counts = new Map<string, number>();
  for (const content of earlier.map(jsonOf)) counts.set(content, (counts.get(content) ?? 0) + 1);
  return later.filter((member) => {
    const content = jsonOf(member);
    const left = counts.get(content) ?? 0;
    counts.set(content, left - 1);
    return left <= 0;
  });
}
