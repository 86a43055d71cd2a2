// Loads a map's tiles for a whole zone, so that the tile server learns no more than the zone.
//
// Only a search starts a load. The map reads from memory, so no pan, pinch or broken tile can cause
// a request.
import { invalid, strictly } from "../error.js";
import type { Box } from "../geometry/geojson.js";
import { withDeadline, type Signal } from "../providers/signal.js";
import { refuseUnknownOptions } from "../unknown_options.js";
import { rangeSeenFrom, tilesIn, wrapped, type Tile } from "./grid.js";

export type Viewport = readonly [width: number, height: number];

export interface TileOptions<Loaded> {
  /** Loads one tile. It must not use the position, and should send no cookie. */
  load(z: number, x: number, y: number, signal: Signal): Loaded | PromiseLike<Loaded>;
  /** The size of the map, in CSS pixels. */
  viewport: Viewport;
  /** The zooms whose tiles are loaded. Default: 8, 11 and 14. */
  zooms?: readonly number[];
  /** The size of a tile on the screen, at its own zoom. Default: 512. */
  tileSize?: number;
  /** Is called when new tiles can be read. The map should then draw again. */
  onLoad?(): void;
}

export interface LoadedTile<Loaded> {
  z: number;
  x: number;
  y: number;
  /** What `load` gave. */
  data: Loaded;
}

export interface TileSource<Loaded> {
  /** Gives that tile, or else the finest one in memory that holds it. It makes no request. */
  (z: number, x: number, y: number): LoadedTile<Loaded> | undefined;
  /** Call this when the map changes its size. It takes effect at the next search. */
  resize(viewport: Viewport): void;
}

const OPTIONS = ["load", "viewport", "zooms", "tileSize", "onLoad"];
/** In pixels. A viewport is rounded up to a multiple of this, so that it does not mark its user. */
const VIEWPORT_STEP = 256;
/** A zoom at which a zone needs more tiles than this gives way to a coarser one. */
const MOST_TILES = 256;
/** A browser opens six connections to a server. Tiles that hang must leave some for searches. */
const MOST_IN_FLIGHT = 2;
/** In milliseconds. */
const TIMEOUT = 10_000;

export class ZoneTiles<Loaded> {
  private view: [number, number];
  private readonly zooms: number[];
  private wanted = new Map<string, Tile>();
  private queue: Tile[] = [];
  private readonly inFlight = new Set<string>();
  private readonly failed = new Set<string>();
  private readonly loaded = new Map<string, Loaded>();
  private readable = new Map<string, Loaded>();

  constructor(private readonly options: TileOptions<Loaded>) {
    if (typeof options?.load !== "function") throw invalid("load must be a function");
    refuseUnknownOptions("tiles", options, OPTIONS);
    const { tileSize = 512, zooms = [8, 11, 14] } = options;
    if (!(strictly(tileSize) >= 1)) throw invalid("tileSize must be at least 1");
    const isZoom = (z: number): boolean => Number.isInteger(z) && z >= 0 && z <= 30;
    if (!Array.isArray(zooms) || zooms.length === 0 || !zooms.every(isZoom)) {
      throw invalid("zooms must be a list of whole numbers from 0 to 30");
    }
    this.zooms = [...zooms].sort((a, b) => a - b);
    this.view = this.inTiles(options.viewport);
  }

  source(): TileSource<Loaded> {
    const resize = (viewport: Viewport): void => void (this.view = this.inTiles(viewport));
    return Object.assign((z: number, x: number, y: number) => this.read(z, x, y), { resize });
  }

  /** The finder calls this at each search. Tiles that failed before are tried again, at the end. */
  follow(box: Box): void {
    const tiles = this.zooms.flatMap((z) => this.tilesSeenFrom(box, z));
    this.wanted = new Map(tiles.map((tile) => [`${tile}`, tile]));
    for (const known of [this.loaded, this.failed]) {
      for (const key of known.keys()) if (!this.wanted.has(key)) known.delete(key);
    }
    const keys = [...this.wanted.keys()].filter((key) => !this.failed.has(key));
    this.queue = [...keys, ...this.failed]
      .filter((key) => !this.loaded.has(key) && !this.inFlight.has(key))
      .map((key) => this.wanted.get(key) as Tile);
    this.loadMore();
  }

  private tilesSeenFrom(box: Box, z: number): Tile[] {
    const range = rangeSeenFrom(box, z, this.view);
    return range.columns * range.rows > MOST_TILES
      ? this.tilesSeenFrom(box, z - 1)
      : tilesIn(range);
  }

  private inTiles(viewport: Viewport): [number, number] {
    const sides = [viewport?.[0], viewport?.[1]];
    if (!sides.every((side) => Number.isFinite(side) && side >= 0)) {
      throw invalid("viewport must be [width, height] in pixels");
    }
    const [width, height] = sides.map(
      (side) => (Math.ceil(side / VIEWPORT_STEP) * VIEWPORT_STEP) / (this.options.tileSize ?? 512),
    );
    return [width, height];
  }

  private read(zoom: number, column: number, row: number): LoadedTile<Loaded> | undefined {
    if (![zoom, column, row].every(Number.isInteger) || zoom > 30) {
      throw invalid("there is no such tile", "Pass z, x and y as numbers.");
    }
    for (
      let [z, x, y] = [zoom, wrapped(column, zoom), row];
      z >= 0;
      [z, x, y] = [z - 1, x >> 1, y >> 1]
    ) {
      const key = `${[z, x, y]}`;
      if (this.readable.has(key)) return { z, x, y, data: this.readable.get(key) as Loaded };
    }
    return undefined;
  }

  private loadMore(): void {
    while (this.queue.length > 0 && this.inFlight.size < MOST_IN_FLIGHT) {
      void this.loadOne(this.queue.shift() as Tile);
    }
  }

  private async loadOne(tile: Tile): Promise<void> {
    const [key, controller] = [`${tile}`, new AbortController()];
    const giveUp = (): never => {
      controller.abort();
      throw new Error("too slow");
    };
    this.inFlight.add(key);
    this.failed.delete(key);
    try {
      const loading = (async () => this.options.load(...tile, controller.signal))();
      this.loaded.set(key, await withDeadline(loading, TIMEOUT, giveUp));
    } catch {
      this.failed.add(key);
    }
    this.inFlight.delete(key);
    this.loadMore();
    // Drawing takes a time that depends on the view, and would delay the next request. So the map
    // gets the tiles when all have ended, unless the server makes it wait.
    if (this.inFlight.size === 0 || controller.signal.aborted) this.handOver();
  }

  private handOver(): void {
    if ([...this.loaded.keys()].every((key) => this.readable.has(key))) return;
    this.readable = new Map(this.loaded);
    this.options.onLoad?.();
  }
}
