// Polygons pass to and from the core as little-endian well-known binary.
import { INVALID_PARAMETER, NvddError, strictly } from "./error.js";
import type { Shape } from "./geojson.js";

const POLYGON = 3;
const MULTIPOLYGON = 6;

function listed<Item>(value: Item[] | undefined): Item[] {
  if (Array.isArray(value)) return value;
  throw new NvddError(INVALID_PARAMETER, "argument must be a polygon");
}

export function partsOf(shape: Shape): number[][][][] {
  if (shape?.type === "Polygon") return [listed(shape.coordinates)];
  return listed(shape?.type === "MultiPolygon" ? shape.coordinates : undefined).map(listed);
}

export function encode(shape: Shape): Uint8Array {
  const parts = partsOf(shape);
  const rings = parts.flat().map(listed);
  const size = rings.reduce((sum, ring) => sum + 4 + 16 * ring.length, 9 + 9 * parts.length);
  const view = new DataView(new ArrayBuffer(size));
  let at = 0;
  const count = (value: number): void => view.setUint32((at += 4) - 4, value, true);
  const header = (type: number, members: number): void => {
    view.setUint8(at++, 1);
    count(type);
    count(members);
  };
  header(MULTIPOLYGON, parts.length);
  for (const part of parts) {
    header(POLYGON, part.length);
    for (const ring of part) {
      count(ring.length);
      for (const vertex of ring) {
        view.setFloat64(at, strictly(vertex?.[0]), true);
        view.setFloat64(at + 8, strictly(vertex?.[1]), true);
        at += 16;
      }
    }
  }
  return new Uint8Array(view.buffer);
}

export function decode(view: DataView): Shape {
  let at = 0;
  const count = (): number => view.getUint32((at += 4) - 4, true);
  const ordinate = (): number => view.getFloat64((at += 8) - 8, true);
  const type = (): number => view.getUint32((at += 5) - 4, true);
  const many = <Item>(read: () => Item): Item[] => {
    const items = [];
    for (let left = count(); left > 0; --left) items.push(read());
    return items;
  };
  const rings = (): number[][][] => many(() => many(() => [ordinate(), ordinate()]));
  if (type() === POLYGON) return { type: "Polygon", coordinates: rings() };
  return { type: "MultiPolygon", coordinates: many(() => (type(), rings())) };
}
