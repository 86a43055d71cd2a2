// Fetches every place in a concealing space, from a server that may cut its replies short. This
// module is never given the position.
//
// A box whose reply is cut is halved. Pages are never followed, because servers get paging wrong.
import { Collection } from "./merge_replies.js";
import { invalid, LIMIT_EXCEEDED, NvddError, reasonOf, strictly } from "../error.js";
import { boxOf, polygonOf, type Box, type Features, type Shape } from "../geometry/geojson.js";
import {
  bodyOf,
  failure,
  featuresIn,
  isHttp,
  matchedIn,
  placedAmong,
  saysCut,
  type HttpReply,
  type Member,
  type Signs,
} from "./reply.js";
import { throwIfAborted, unlessAborted, withDeadline, type Signal } from "./signal.js";
import type { Bounds } from "../search/options.js";
import { partsOf } from "../core/wkb.js";

/** A box is not halved below this size, in degrees. It is about 20 cm. */
const LEAST_SIDE = 2e-6;
/** A server's count of matches can be wild, so a box is cut into at most this many at once. */
const MAX_PIECES = 16;

export interface Request {
  /** The same box as the space, as [west, south, east, north]. */
  bbox: Box;
  /** The `match` that was passed to `near`. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its type
  match?: any;
  signal: Signal;
}

export type ServerRequest = Omit<Request, "bbox"> & { clip?: boolean };

/**
 * A server that finds all the candidates of a search by itself. Its replies are never cut short.
 */
export interface ZoneServer {
  /** The bounds to ask for in place of these. They are at least as large. */
  rounded(bounds: Bounds): Bounds;
  /** The same with smaller steps, which fewer users share. */
  roundedFinely(bounds: Bounds): Bounds;
  /** Across ±180°, the box's west is greater than its east. */
  forZone(box: Box, bounds: Bounds, request: ServerRequest): Promise<Member[]>;
  inSpace(ring: number[][], request: ServerRequest): Promise<Member[]>;
}

export type Reply<Member> = Features<Member> | HttpReply;

export interface Limits {
  /** The most features that the server returns at once. A reply of this size counts as cut. */
  limit?: number;
  /** The most calls of `fetch` in one search. Default: 1,000. */
  maxRequests?: number;
  /** The most calls of `fetch` at one time. Default: 4. */
  maxInFlight?: number;
  /** How many milliseconds one call of `fetch` may take. Default: 60,000. */
  timeout?: number;
  /** A larger space is asked for in several boxes of at most this many degrees. Default: 360. */
  maxDegrees?: number;
}

export interface Fetch<Result> {
  /** Returns every place that meets the space, which is a box on one side of ±180°. */
  (space: Shape, request: Request): Result | PromiseLike<Result>;
  /** Defaults that suit this provider. */
  limits?: Limits;
  /** Set by nvddServer. The finder then uses this instead of asking for boxes. */
  server?: ZoneServer;
}

export function limitsOf(given: Limits, own: Limits = {}): Required<Limits> {
  const limits = {
    limit: Infinity,
    maxRequests: 1000,
    maxInFlight: 4,
    timeout: 60_000,
    maxDegrees: 360,
  };
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    limits[name] = given[name] ?? own[name] ?? limits[name];
    if (!(strictly(limits[name]) >= 1)) throw invalid(`${name} must be at least 1`);
  }
  return limits;
}

/** Cuts a box across its longer side. Returns no boxes if it is too small to cut. */
function halvesOf([west, south, east, north]: Box): Box[] {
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
function gridOver([west, south, east, north]: Box, degrees: number): Box[] {
  const spans = (low: number, high: number): [number, number][] => {
    const count = Math.max(1, Math.ceil((high - low) / degrees));
    const at = (i: number) => (i === count ? high : low + ((high - low) * i) / count);
    return Array.from({ length: count }, (_, i) => [i === 0 ? low : at(i), at(i + 1)]);
  };
  return spans(south, north).flatMap(([y0, y1]) =>
    spans(west, east).map(([x0, x1]): Box => [x0, y0, x1, y1]),
  );
}

/** The requests of one search. */
export class Provider {
  private requests = 0;

  constructor(
    private readonly fetch: Fetch<unknown>,
    private readonly limits: Required<Limits>,
    private readonly match: unknown,
    private readonly signal?: Signal,
    private readonly clip?: boolean,
  ) {}

  async placesIn(space: Shape): Promise<Member[]> {
    const found = new Collection();
    // The boxes form a stack. A server whose replies are always cut then soon reaches the smallest
    // box, which ends the search.
    const pending = partsOf(space)
      .map((rings) => boxOf({ type: "Polygon", coordinates: rings }, "the space") as Box)
      .flatMap((box) => gridOver(box, this.limits.maxDegrees))
      .reverse();
    while (pending.length > 0) {
      const boxes = pending.splice(-this.limits.maxInFlight).reverse();
      for (const [index, reply] of (await this.ask(boxes)).entries()) {
        pending.push(...this.piecesLeft(boxes[index], reply, found));
      }
    }
    return found.places;
  }

  /** Adds a complete reply to `found`. For a cut reply, returns the boxes to ask for instead. */
  private piecesLeft(box: Box, reply: unknown, found: Collection): Box[] {
    const signs = (reply ?? {}) as Signs;
    const members = signs.remark ? [] : featuresIn(reply);
    const placed = placedAmong(members, box);
    if (members.length < this.limits.limit && !saysCut(signs, members.length)) {
      found.add(placed, box);
      return [];
    }
    // Halves that would surely be cut too are not asked for.
    const needed = Math.min(matchedIn(signs) / members.length, MAX_PIECES);
    let pieces = halvesOf(box);
    while (pieces.length > 0 && 2 * pieces.length <= needed) {
      const finer = pieces.flatMap(halvesOf);
      if (finer.length < 2 * pieces.length) break;
      pieces = finer;
    }
    if (pieces.length > 0) return pieces;
    const reason = signs.remark ? `: ${signs.remark}` : "";
    throw new NvddError(
      LIMIT_EXCEEDED,
      `the provider cuts its reply even for the least box${reason}`,
      "It has more places at one spot than it will send, or it ignores the box.",
    );
  }

  /** Makes one request to a ZoneServer. */
  send<Result>(ask: (request: ServerRequest) => Promise<Result>): Promise<Result> {
    return this.withinLimits(1, (signal) => ask({ match: this.match, signal, clip: this.clip }));
  }

  private ask(boxes: Box[]): Promise<unknown[]> {
    const { fetch, match } = this;
    return this.withinLimits(boxes.length, (signal) =>
      Promise.all(
        boxes.map(async (box) => {
          const reply = await fetch(polygonOf(box), { bbox: [...box], match, signal });
          return isHttp(reply) ? bodyOf(reply) : reply;
        }),
      ),
    );
  }

  /** Runs `work`, which makes `count` requests, until it ends, is aborted, or takes too long. */
  private async withinLimits<Result>(
    count: number,
    work: (signal: Signal) => Promise<Result>,
  ): Promise<Result> {
    const { maxRequests, timeout } = this.limits;
    if ((this.requests += count) > maxRequests) {
      throw new NvddError(
        LIMIT_EXCEEDED,
        `the provider's replies were still cut after ${this.requests - count} requests`,
        "Ask for less with r, match or iota, or raise maxRequests.",
      );
    }
    throwIfAborted(this.signal);
    const own = new AbortController();
    const expire = (): never => {
      throw failure(`no reply in ${timeout} ms`, "timeout sets how long.");
    };
    try {
      const replies = work(own.signal).catch((cause: unknown) => {
        throw cause instanceof NvddError ? cause : failure(reasonOf(cause), "", cause);
      });
      return await withDeadline(unlessAborted(replies, this.signal), timeout, expire);
    } catch (error) {
      own.abort(error);
      throw error;
    }
  }
}
