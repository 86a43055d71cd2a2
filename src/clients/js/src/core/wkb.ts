// Converts between GeoJSON and little-endian well-known binary, in which the core takes shapes.
import { invalid, strictly } from "../error.js";
import { DEPTHS, type Geometry, type Shape } from "../geometry/geojson.js";

const POLYGON = 3;
const COLLECTION = 7;

function listed<Item>(value: Item[] | undefined): Item[] {
  if (Array.isArray(value)) return value;
  throw invalid("argument must be a polygon", "For a point, pass its cell: nvdd.cell(point).");
}

export function partsOf(shape: Shape): number[][][][] {
  if (shape?.type === "Polygon") return [listed(shape.coordinates)];
  return listed(shape?.type === "MultiPolygon" ? shape.coordinates : undefined).map(listed);
}

/** Throws unless it is a polygon or a multipolygon. */
export function encodeShape(shape: Shape): Uint8Array {
  return encode({ type: "MultiPolygon", coordinates: partsOf(shape) });
}

export function encode(geometry: Geometry): Uint8Array {
  let view = new DataView(new ArrayBuffer(256));
  let size = 0;
  const room = (bytes: number): number => {
    if (size + bytes > view.byteLength) {
      const larger = new Uint8Array(2 * view.byteLength);
      larger.set(new Uint8Array(view.buffer));
      view = new DataView(larger.buffer);
    }
    return (size += bytes) - bytes;
  };
  const count = (value: number): void => {
    const at = room(4);
    view.setUint32(at, value, true);
  };
  const many = <Item>(items: unknown, write: (item: Item) => void): void => {
    count(listed(items as Item[]).length);
    for (const item of items as Item[]) write(item);
  };
  const positions = (list: unknown, depth: number): void => {
    if (depth > 0) return many(list, (inner) => positions(inner, depth - 1));
    const at = room(16);
    for (const i of [0, 1]) view.setFloat64(at + 8 * i, strictly((list as unknown[])?.[i]), true);
  };
  const write = ({ type, coordinates, geometries }: Geometry): void => {
    const at = room(1);
    view.setUint8(at, 1);
    count(Object.keys(DEPTHS).indexOf(type) + 1 || COLLECTION);
    if (type === "GeometryCollection") return many(geometries, write);
    if (!type.startsWith("Multi")) return positions(coordinates, DEPTHS[type]);
    many(coordinates, (part) => write({ type: type.slice("Multi".length), coordinates: part }));
  };
  write(geometry);
  return new Uint8Array(view.buffer, 0, size);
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
