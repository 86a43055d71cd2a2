// Keeps a finder's zone over a reload of the page. Otherwise a user who stands near a border would
// show the server the next cell.
import { partsOf } from "../core/wkb.js";
import type { Shape } from "../geometry/geojson.js";

/** A browser may forbid storage, or have something else under the key. Nothing is kept then. */
function withStorage<Result>(work: (storage: Storage) => Result): Result | undefined {
  try {
    return globalThis.document ? work(globalThis.localStorage) : undefined;
  } catch {
    return undefined;
  }
}

export function rememberedZone(key: string): Shape | undefined {
  return withStorage((storage) => {
    const zone = JSON.parse(storage.getItem(key) ?? "") as Shape;
    partsOf(zone);
    return zone;
  });
}

export function remember(key: string, zone: Shape): void {
  withStorage((storage) => storage.setItem(key, JSON.stringify(zone)));
}
