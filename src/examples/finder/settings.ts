// What the server tells the page. It is the same for every user.
export interface Settings {
  kinds: string[];
  /** Where the made-up walk begins. */
  start: [number, number];
  /** The zoom at which the map opens. */
  zoom: number;
  /** An address with {z}, {x} and {y}. */
  tiles: string;
  credit: string;
}
