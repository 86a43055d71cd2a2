// What the endpoints on one pool share: the memory for replies, the queue, and the log.
import type pg from "pg";
import { codeOf, SetUpError, Unavailable } from "./errors.js";
import { handlerOf, type Handler } from "./http.js";
import { Outbox } from "./outbox.js";
import { Queue } from "./queue.js";
import { Replies } from "./replies.js";
import type { Ask } from "./table.js";

export interface ServiceOptions {
  /** For how many seconds a reply may be used, here and on a device together. Default: 300. */
  maxAge?: number;
  /** How many megabytes of replies to keep. Default: 256. */
  cacheSize?: number;
  /** How many searches may run at once. Default: 4. */
  connections?: number;
  /** Is given a line about each kind of failure, at most once a minute. Default: console.error. */
  log?(line: string): void;
}

export const DEFAULTS = { maxAge: 300, cacheSize: 256, connections: 4 };
const BETWEEN_EQUAL_LINES = 60_000;
const TOO_LARGE = "a reply was refused as too large. See --max-rows and nvdd.max_reply_size";

/** PostgreSQL's own text may quote a row or a match, so only its code is told. */
function lineAbout(error: unknown): string {
  if (error instanceof SetUpError) return `${error.message}. ${error.cure}`;
  if (error instanceof Unavailable) return error.message;
  return `a search failed with the code ${codeOf(error)}. PostgreSQL's log says why`;
}

function checked(name: string, value: number, least: number): number {
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new RangeError(`${name} must be a whole number of at least ${least}`);
}

export class Service {
  private readonly replies: Replies;
  private readonly queue: Queue;
  private readonly outbox = new Outbox();
  private readonly log: (line: string) => void;
  private readonly lastLogged = new Map<string, number>();

  constructor(pool: pg.Pool, options: ServiceOptions) {
    const { maxAge, cacheSize, connections } = DEFAULTS;
    this.replies = new Replies(
      checked("maxAge", options.maxAge ?? maxAge, 0),
      checked("cacheSize", options.cacheSize ?? cacheSize, 1) * 2 ** 20,
    );
    this.queue = new Queue(checked("connections", options.connections ?? connections, 1));
    this.log = options.log ?? console.error;
    // The pool reports each idle connection that it loses. Without a listener, Node would exit.
    if (pool.listenerCount("error") === 0) pool.on("error", () => undefined);
  }

  handlerFor(name: string, ask: Ask): Handler {
    const tell = (text: string): void => {
      const line = `nvdd-server: ${name}: ${text}`;
      const now = performance.now();
      if (now - (this.lastLogged.get(line) ?? -Infinity) < BETWEEN_EQUAL_LINES) return;
      this.lastLogged.set(line, now);
      this.log(line);
    };
    const { replies, queue, outbox } = this;
    const onError = (error: unknown): void => tell(lineAbout(error));
    return handlerOf({
      name,
      replies,
      queue,
      outbox,
      ask,
      onError,
      onTooLarge: () => tell(TOO_LARGE),
    });
  }
}
