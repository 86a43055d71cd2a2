// Which tiles of the usual web map grid cover a zone. Nothing here knows the position.
import { widthOf } from "../geometry/boxes.js";
import type { Box } from "../geometry/geojson.js";

/** A rectangle of tiles at one zoom. Its columns may run on past the edge of the map. */
export interface Range {
  z: number;
  x: number;
  y: number;
  columns: number;
  rows: number;
}

export type Tile = [z: number, x: number, y: number];

/** The box in units of tiles, as [left, top, right, bottom]. */
function onGrid(box: Box, z: number): Box {
  const row = (latitude: number): number => {
    const share = 0.5 - Math.atanh(Math.sin((latitude * Math.PI) / 180)) / (2 * Math.PI);
    return 2 ** z * Math.min(Math.max(share, 0), 1);
  };
  const left = (2 ** z * (box[0] + 180)) / 360;
  return [left, row(box[3]), left + (2 ** z * widthOf(box)) / 360, row(box[1])];
}

/** Every tile that a view could show with its centre in the box. Its size is in tiles. */
export function rangeSeenFrom(box: Box, z: number, [width, height]: [number, number]): Range {
  const [left, top, right, bottom] = onGrid(box, z);
  const x = Math.floor(left - width / 2);
  const y = Math.max(Math.floor(top - height / 2), 0);
  const columns = Math.min(Math.floor(right + width / 2) + 1 - x, 2 ** z);
  return { z, x, y, columns, rows: Math.min(Math.floor(bottom + height / 2) + 1, 2 ** z) - y };
}

export function wrapped(x: number, z: number): number {
  return ((x % 2 ** z) + 2 ** z) % 2 ** z;
}

/** Row by row, from the north-west. */
export function tilesIn({ z, x, y, columns, rows }: Range): Tile[] {
  return Array.from({ length: columns * rows }, (_, i) => [
    z,
    wrapped(x + (i % columns), z),
    y + Math.floor(i / columns),
  ]);
}
