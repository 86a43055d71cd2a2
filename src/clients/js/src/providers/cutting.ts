// Cuts a box that lies within ±180° into smaller ones, for a server that cannot answer it whole.
import type { Box } from "../geometry/geojson.js";

/** A box is not halved below this size, in degrees. It is about 20 cm. */
const LEAST_SIDE = 2e-6;

export function meets(shape: Box, asked: Box): boolean {
  return [0, 1].every((axis) => shape[axis] <= asked[axis + 2] && shape[axis + 2] >= asked[axis]);
}

/** Cuts a box across its longer side. Returns no boxes if it is too small to cut. */
export function halvesOf([west, south, east, north]: Box): Box[] {
  const width = (east - west) * Math.cos((((south + north) / 2) * Math.PI) / 180);
  if (Math.max(width, north - south) < LEAST_SIDE) return [];
  const [x, y] = [(west + east) / 2, (south + north) / 2];
  return width > north - south
    ? [
        [west, south, x, north],
        [x, south, east, north],
      ]
    : [
        [west, south, east, y],
        [west, y, east, north],
      ];
}

/** Cuts a box into a grid of boxes, of which none is wider or higher than `degrees`. */
export function gridOver([west, south, east, north]: Box, degrees: number): Box[] {
  const spans = (low: number, high: number): [number, number][] => {
    const count = Math.max(1, Math.ceil((high - low) / degrees));
    const at = (i: number) => (i === count ? high : low + ((high - low) * i) / count);
    return Array.from({ length: count }, (_, i) => [i === 0 ? low : at(i), at(i + 1)]);
  };
  return spans(south, north).flatMap(([y0, y1]) =>
    spans(west, east).map(([x0, x1]): Box => [x0, y0, x1, y1]),
  );
}

/**
 * Cuts a box through the middle one of some shapes in it, so that neither half has them all.
 * Returns no boxes if they are all at one spot.
 */
export function halvesThrough(box: Box, shapes: Box[]): Box[] {
  const [xs, ys] = [0, 1].map((axis) => {
    const middles = shapes.map((shape) => (shape[axis] + shape[axis + 2]) / 2);
    const inside = middles.filter((at) => box[axis] <= at && at <= box[axis + 2]);
    return [...new Set(inside)].sort((a, b) => a - b);
  });
  const [axis, along] = xs.length >= ys.length ? [0, xs] : [1, ys];
  if (along.length < 2) return [];
  const [low, high]: Box[] = [[...box], [...box]];
  low[axis + 2] = high[axis] = (along[(along.length >> 1) - 1] + along[along.length >> 1]) / 2;
  return [low, high];
}
