// Loads a map's tiles for a whole zone, so that the tile server learns no more than the zone.
//
// The zone's *set* at a zoom is every tile that a view could show, with its centre anywhere in the
// zone. A set is loaded whole, in a fixed order. Any other tile is loaded with its whole *block*.
import { invalid, LIMIT_EXCEEDED, NvddError, strictly, WRONG_SET_UP } from "../error.js";
import type { Box } from "../geometry/geojson.js";
import { warnOfUnknownOptions } from "../unknown_options.js";
import { blockOf, rangeSeenFrom, tilesIn, wrapped, type Tile } from "./grid.js";

export type Viewport = readonly [width: number, height: number];

export interface TileOptions<Loaded> {
  /** Loads one tile. It must not use the position, and should send no cookie. */
  load(z: number, x: number, y: number): Loaded | PromiseLike<Loaded>;
  /** The size of the map, in CSS pixels. */
  viewport: Viewport;
  /** The size of a tile on the screen, at its own zoom. Default: 512. */
  tileSize?: number;
  /** Whether the user can turn the map. Default: false. */
  turns?: boolean;
  /**
   * How many times wider and higher than the viewport a view can be. Default: 1. A map that shows
   * raster tiles between two zooms needs 1.5, and one that can be tilted needs more.
   */
  overscan?: number;
  /** The most tiles in a set. Default: 64. */
  maxTiles?: number;
}

export interface TileSource<Loaded> {
  /** Gives what `load` gave for the tile. */
  (z: number, x: number, y: number): Promise<Loaded>;
  /** Call this when the map changes its size. */
  resize(viewport: Viewport): void;
}

const OPTIONS = ["load", "viewport", "tileSize", "turns", "overscan", "maxTiles"];
/** In pixels. A viewport is rounded up to a multiple of this, so that it does not mark its user. */
const VIEWPORT_STEP = 256;
const MOST_BLOCKS = 64;

/** Tiles that are loaded together, by their keys. */
interface Batch<Loaded> {
  tiles: Map<string, Promise<Loaded>>;
  ended: Promise<unknown>;
}

const keyOf = (tile: Tile): string => tile.join("/");

export class ZoneTiles<Loaded> {
  private box: Box | undefined;
  private view: [number, number];
  /** By zoom. */
  private readonly sets = new Map<number, Batch<Loaded>>();
  private readonly blocks = new Map<string, Batch<Loaded>>();
  private readonly failed = new WeakSet<Promise<Loaded>>();

  constructor(private readonly options: TileOptions<Loaded>) {
    if (typeof options?.load !== "function") throw invalid("load must be a function");
    warnOfUnknownOptions("tiles", options, OPTIONS);
    for (const name of ["tileSize", "overscan", "maxTiles"] as const) {
      if (!(strictly(options[name] ?? 1) >= 1)) throw invalid(`${name} must be at least 1`);
    }
    this.view = this.inTiles(options.viewport);
  }

  source(): TileSource<Loaded> {
    const resize = (viewport: Viewport): void => {
      const [last, next] = [this.view, this.inTiles(viewport)];
      this.view = next;
      if (this.box && `${last}` !== `${next}`) this.follow(this.box);
    };
    return Object.assign((z: number, x: number, y: number) => this.tile(z, x, y), { resize });
  }

  /**
   * The finder calls this at each search. The sets are brought up to date at once, and failed tiles
   * are tried again. To wait until the map asks for a tile would show where the user is by then.
   */
  follow(box: Box): void {
    this.box = box;
    for (const [key, { tiles }] of this.blocks) {
      if ([...tiles.values()].some((tile) => this.failed.has(tile))) this.blocks.delete(key);
    }
    for (const z of [...this.sets.keys()].sort((a, b) => a - b)) {
      if (this.isTooLarge(box, z)) this.sets.delete(z);
      else this.loadSet(box, z);
    }
  }

  private inTiles(viewport: Viewport): [number, number] {
    const { tileSize = 512, turns = false, overscan = 1 } = this.options;
    const sides = [viewport?.[0], viewport?.[1]];
    if (!sides.every((side) => Number.isFinite(side) && side >= 0)) {
      throw invalid("viewport must be [width, height] in pixels");
    }
    const [width, height] = sides.map(
      (side) => (Math.ceil(side / VIEWPORT_STEP) * VIEWPORT_STEP * overscan) / tileSize,
    );
    return turns ? [Math.hypot(width, height), Math.hypot(width, height)] : [width, height];
  }

  private isTooLarge(box: Box, z: number): boolean {
    const { columns, rows } = rangeSeenFrom(box, z, this.view);
    return columns * rows > (this.options.maxTiles ?? 64);
  }

  private async tile(z: number, x: number, y: number): Promise<Loaded> {
    if (![z, x, y].every(Number.isInteger) || z < 0 || z > 30 || y < 0 || y >= 2 ** z) {
      throw invalid("there is no such tile", "Pass z, x and y as numbers.");
    }
    if (!this.box) {
      throw new NvddError(
        WRONG_SET_UP,
        "the finder has no zone yet",
        "Call near before you show the map.",
      );
    }
    if (this.isTooLarge(this.box, z)) {
      throw new NvddError(
        LIMIT_EXCEEDED,
        `the zone needs more than ${this.options.maxTiles ?? 64} tiles at zoom ${z}`,
        "Cap the source's zoom, and let the map enlarge those tiles. The limit is maxTiles.",
      );
    }
    const tile: Tile = [z, wrapped(x, z), y];
    // The set is loaded whichever tile is asked for, so that a pan does not decide that.
    const set = this.sets.get(z) ?? this.loadSet(this.box, z);
    const { tiles, ended } = set.tiles.has(keyOf(tile)) ? set : this.blockWith(this.box, tile, set);
    await ended;
    return tiles.get(keyOf(tile)) as Promise<Loaded>;
  }

  private loadSet(box: Box, z: number): Batch<Loaded> {
    const set = this.batchOf(tilesIn(rangeSeenFrom(box, z, this.view)), this.sets.get(z));
    this.sets.set(z, set);
    return set;
  }

  private blockWith(box: Box, tile: Tile, set: Batch<Loaded>): Batch<Loaded> {
    const range = blockOf(box, tile);
    const key = JSON.stringify(range);
    const block = this.blocks.get(key) ?? this.batchOf(tilesIn(range), set);
    this.blocks.delete(key); // a Map keeps its order, so the first is the least recently used
    this.blocks.set(key, block);
    if (this.blocks.size > MOST_BLOCKS) this.blocks.delete([...this.blocks.keys()][0]);
    return block;
  }

  /** The tiles that `earlier` has are not loaded again, unless they failed. */
  private batchOf(list: Tile[], earlier?: Batch<Loaded>): Batch<Loaded> {
    const tiles = new Map<string, Promise<Loaded>>();
    for (const tile of list) {
      const known = earlier?.tiles.get(keyOf(tile));
      const load = async (): Promise<Loaded> => this.options.load(...tile);
      tiles.set(keyOf(tile), known && !this.failed.has(known) ? known : load());
    }
    const ends = [...tiles.values()].map((tile) => tile.catch(() => this.failed.add(tile)));
    return { tiles, ended: Promise.all(ends) };
  }
}
