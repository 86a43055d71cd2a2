// Converts OpenStreetMap's elements, as Overpass returns them with `out geom`, to GeoJSON features.
import type { Geometry, Place } from "../geometry/geojson.js";

interface Node {
  lon: number;
  lat: number;
}

type Path = number[][];
type Tags = Record<string, string>;

export interface Element extends Partial<Node> {
  type: string;
  id: number;
  tags?: Tags;
  role?: string;
  geometry?: (Node | null)[];
  members?: Element[];
}

function pathOf({ geometry = [] }: Element): Path {
  return geometry.flatMap((node) => (node ? [[node.lon, node.lat]] : []));
}

function isSame(a: number[], b: number[]): boolean {
  return a[0] === b[0] && a[1] === b[1];
}

function isClosed(path: Path): boolean {
  return path.length > 3 && isSame(path[0], path[path.length - 1]);
}

/** A closed way is an area, unless it is something like a roundabout or a fence. */
function isArea(tags: Tags): boolean {
  if (tags.area) return tags.area !== "no";
  const has = (...keys: string[]): boolean => keys.some((key) => key in tags);
  return (
    has("amenity", "building", "landuse", "leisure", "tourism") ||
    !has("highway", "barrier", "railway")
  );
}

/** Joins ways end to end into rings. Returns nothing if a ring does not close. */
function ringsOf(ways: Element[]): Path[] | undefined {
  const paths = ways.map(pathOf).filter((path) => path.length > 1);
  const rings: Path[] = [];
  for (let ring = paths.pop(); ring; ring = paths.pop()) {
    while (!isClosed(ring)) {
      const end: number[] = ring[ring.length - 1];
      const index = paths.findIndex(
        (path) => isSame(path[0], end) || isSame(path[path.length - 1], end),
      );
      if (index < 0) return undefined;
      const [next] = paths.splice(index, 1);
      ring = ring.concat((isSame(next[0], end) ? next : next.reverse()).slice(1));
    }
    rings.push(ring);
  }
  return rings;
}

function encloses(ring: Path, [x, y]: number[]): boolean {
  const crosses = ([x1, y1]: number[], i: number): boolean => {
    const [x0, y0] = ring[i];
    return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
  };
  return ring.slice(1).filter(crosses).length % 2 === 1;
}

function multipolygonOf(members: Element[]): Geometry | undefined {
  const ways = members.filter(({ type }) => type === "way");
  const shells = ringsOf(ways.filter(({ role }) => role !== "inner"));
  const holes = ringsOf(ways.filter(({ role }) => role === "inner"));
  if (!shells?.length || !holes) return undefined;
  // A hole may touch its shell at a vertex.
  const isIn = (shell: Path) => (hole: Path) =>
    hole.slice(0, 3).filter((vertex) => encloses(shell, vertex)).length > 1;
  return {
    type: "MultiPolygon",
    coordinates: shells.map((shell) => [shell, ...holes.filter(isIn(shell))]),
  };
}

function geometryOf(element: Element): Geometry {
  const { type, tags, members = [], lon, lat } = element;
  if (type === "node") return { type: "Point", coordinates: lon === undefined ? [] : [lon, lat] };
  if (type === "way") {
    const path = pathOf(element);
    if (tags && isClosed(path) && isArea(tags)) return { type: "Polygon", coordinates: [path] };
    return { type: "LineString", coordinates: path };
  }
  const area = ["multipolygon", "boundary"].includes(tags?.type ?? "")
    ? multipolygonOf(members)
    : undefined;
  return area ?? { type: "GeometryCollection", geometries: members.map(geometryOf) };
}

export function featureOf(element: Element): Place & { type: "Feature" } {
  return {
    type: "Feature",
    id: `${element.type}/${element.id}`,
    geometry: geometryOf(element),
    properties: element.tags,
  };
}
