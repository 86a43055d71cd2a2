// Keeps replies in memory, already compressed, and makes one search for all who wait for the same.
import { createHash } from "node:crypto";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { LRUCache } from "lru-cache";

const compress = promisify(gzip);

/** What an entry takes besides its key and its body. `make bench ONLY=endpoint` checks the sum. */
const BYTES_FOR_AN_ENTRY = 1000;

export interface Answer {
  status: number;
  body: string;
}

export interface Reply {
  status: number;
  gzipped: Buffer;
  /** The length of the body before it was compressed. */
  length: number;
  etag: string;
  /** By Date.now(): the start of the period in which its search began. */
  since: number;
}

/** The place of one caller among those who wait for a reply. */
export interface Ticket {
  reply: Promise<Reply>;
  /** For a caller who has hung up. The search is cancelled once all its callers have left. */
  leave(): void;
}

interface Search {
  reply: Promise<Reply>;
  callers: number;
  controller: AbortController;
}

/** Any other status is for a bad request or a passing fault, and must not push good replies out. */
export function isKept(status: number): boolean {
  return status === 200 || status === 422;
}

async function packed({ status, body }: Answer, since: number): Promise<Reply> {
  const bytes = Buffer.from(body);
  const compressed = await compress(bytes);
  // zlib's result may be a small part of a large buffer, which would then be kept whole.
  const gzipped = Buffer.allocUnsafeSlow(compressed.length);
  compressed.copy(gzipped);
  const digest = createHash("sha256").update(bytes).digest().toString("base64url", 0, 18);
  // The tag is weak, because it stands for the body with and without compression.
  return { status, gzipped, length: bytes.length, etag: `W/"${digest}"`, since };
}

export class Replies {
  private readonly kept: LRUCache<string, Reply>;
  private readonly running = new Map<string, Search>();

  /** `maxAge` is in seconds. */
  constructor(
    readonly maxAge: number,
    maxBytes: number,
  ) {
    this.kept = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ gzipped }, key) => gzipped.length + key.length + BYTES_FOR_AN_ENTRY,
    });
  }

  /** In seconds. */
  static ageOf({ since }: Reply): number {
    return (Date.now() - since) / 1000;
  }

  /** Runs a search, and packs its answer. */
  async make(key: string, ask: () => Promise<Answer>, signal: AbortSignal): Promise<Reply> {
    const since = this.startOfPeriod(key);
    const answer = await ask();
    signal.throwIfAborted();
    return packed(answer, since);
  }

  /**
   * A reply lasts to the end of a fixed period. So its age does not tell when someone last asked
   * from its cell. Each key has periods of its own, so that not all replies end at once.
   */
  private startOfPeriod(key: string): number {
    const [now, period] = [Date.now(), 1000 * this.maxAge];
    const offset = createHash("sha256").update(key).digest().readUIntBE(0, 5);
    return period === 0 ? now : now - ((now + offset) % period);
  }

  fresh(key: string): Reply | undefined {
    const reply = this.kept.get(key);
    if (!reply || (Replies.ageOf(reply) >= 0 && Replies.ageOf(reply) < this.maxAge)) return reply;
    this.kept.delete(key);
    return undefined;
  }

  /** Joins the search for this key. `make` is called only if none is running. */
  join(key: string, make: (signal: AbortSignal) => Promise<Reply>): Ticket {
    const search = this.running.get(key) ?? this.start(key, make);
    search.callers += 1;
    const leave = (): void => {
      if ((search.callers -= 1) > 0) return;
      this.forget(key, search);
      search.controller.abort();
    };
    return { reply: search.reply, leave };
  }

  private start(key: string, make: (signal: AbortSignal) => Promise<Reply>): Search {
    const controller = new AbortController();
    const run = async (): Promise<Reply> => {
      const reply = await make(controller.signal);
      if (isKept(reply.status) && this.maxAge > 0) this.kept.set(key, reply);
      return reply;
    };
    const reply = run().finally(() => this.forget(key, search));
    const search: Search = { reply, callers: 0, controller };
    this.running.set(key, search);
    return search;
  }

  /** A later caller may have started another search with the same key. */
  private forget(key: string, search: Search): void {
    if (this.running.get(key) === search) this.running.delete(key);
  }
}
