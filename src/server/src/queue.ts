// Lets a few searches run at once, and a few more wait. Any others are refused at once.
//
// Each table has a lane, in which one search can always run. So a table that is locked or slow
// cannot stop the others.
import { Unavailable } from "./errors.js";

/** A usual search takes milliseconds, so these all get their turn in well under a second. */
const WAITING_FOR_EACH = 16;
/** In milliseconds. A caller is better off asking again than waiting behind slow searches. */
const LONGEST_WAIT = 2000;

const busy = (): Error => new Unavailable("53300", "the server is busy");

interface Lane {
  running: number;
  /** A Set keeps its order, so the first has waited the longest. */
  waiting: Set<() => void>;
}

export class Queue {
  private readonly lanes = new Map<string, Lane>();

  constructor(private readonly width: number) {}

  async run<Result>(
    name: string,
    work: () => Promise<Result>,
    signal: AbortSignal,
  ): Promise<Result> {
    const lane = this.lanes.get(name) ?? { running: 0, waiting: new Set() };
    this.lanes.set(name, lane);
    if (this.hasRoomFor(lane)) lane.running += 1;
    else await this.turn(lane, signal);
    try {
      return await work();
    } finally {
      lane.running -= 1;
      for (const each of [...this.lanes.values()].sort((a, b) => a.running - b.running)) {
        const [next] = each.waiting;
        if (next && this.hasRoomFor(each)) next();
      }
    }
  }

  private hasRoomFor(lane: Lane): boolean {
    let beyondFirst = 0;
    for (const { running } of this.lanes.values()) beyondFirst += Math.max(running - 1, 0);
    return lane.running === 0 || beyondFirst < this.width - 1;
  }

  /** Resolves when a search that has ended hands its place on. */
  private turn(lane: Lane, signal: AbortSignal): Promise<void> {
    if (lane.waiting.size >= WAITING_FOR_EACH * this.width) return Promise.reject(busy());
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        lane.waiting.delete(start);
        clearTimeout(timer);
        signal.removeEventListener("abort", giveUp);
      };
      const start = (): void => {
        leave();
        lane.running += 1;
        resolve();
      };
      const giveUp = (): void => {
        leave();
        reject(busy());
      };
      const timer = setTimeout(giveUp, LONGEST_WAIT);
      signal.addEventListener("abort", giveUp);
      lane.waiting.add(start);
    });
  }
}
