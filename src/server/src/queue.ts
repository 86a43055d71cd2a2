// Lets a few searches run at once, and a few more wait. Any others are refused at once.
import { Unavailable } from "./errors.js";

/** A usual search takes milliseconds, so these all get their turn in well under a second. */
const WAITING_FOR_EACH = 16;
/** In milliseconds. A caller is better off asking again than waiting behind slow searches. */
const LONGEST_WAIT = 2000;

const busy = (): Error => new Unavailable("53300", "the server is busy");

export class Queue {
  private running = 0;
  /** A Set keeps its order, so the first has waited the longest. */
  private readonly waiting = new Set<() => void>();

  constructor(private readonly width: number) {}

  async run<Result>(work: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
    if (this.running < this.width) this.running += 1;
    else await this.turn(signal);
    try {
      return await work();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.running -= 1;
    }
  }

  /** Resolves when a search that has ended hands its place on. */
  private turn(signal: AbortSignal): Promise<void> {
    if (this.waiting.size >= WAITING_FOR_EACH * this.width) return Promise.reject(busy());
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(start);
        clearTimeout(timer);
        signal.removeEventListener("abort", giveUp);
      };
      const start = (): void => {
        leave();
        resolve();
      };
      const giveUp = (): void => {
        leave();
        reject(busy());
      };
      const timer = setTimeout(giveUp, LONGEST_WAIT);
      signal.addEventListener("abort", giveUp);
      this.waiting.add(start);
    });
  }
}
