// Fetches every place in a concealing space, from a server that may cut its replies short. This
// module is never given the position.
//
// A box whose reply is cut is halved. Pages are never followed, because servers get paging wrong.
import { gridOver, halvesOf, halvesThrough, meets } from "./cutting.js";
import { matchingAsFarAsKnown } from "./match.js";
import { Collection } from "./merge_replies.js";
import { invalid, LIMIT_EXCEEDED, NvddError, reasonOf, strictly } from "../error.js";
import {
  boxOf,
  polygonOf,
  type Box,
  type Features,
  type Geometry,
  type Shape,
} from "../geometry/geojson.js";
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

/** No server is taken to cap its replies at fewer features than this. */
const LEAST_CAP = 5;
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
  /**
   * The most features that the server returns at once, or Infinity. Without this, a reply that does
   * not say whether it is cut is checked with two more requests.
   */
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
  /** Set by an adapter that applies `match`, and that shows whenever a reply is cut. */
  isThorough?: boolean;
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

/** Where a finder's places come from, and what it has learnt of that. */
export interface Source {
  /** One of these two is set. */
  fetch?: Fetch<unknown>;
  server?: ZoneServer;
  limits: Required<Limits>;
  clip?: boolean;
  /** The most features of a reply that is known to be whole. With a `limit`, any number. */
  largestWhole: number;
}

/** The requests of one search. */
export class Provider {
  private requests = 0;

  constructor(
    private readonly source: Source,
    private readonly match: unknown,
    private readonly signal?: Signal,
  ) {}

  async placesIn(space: Shape): Promise<Member[]> {
    const found = new Collection();
    // The boxes form a stack. A server whose replies are always cut then soon reaches the smallest
    // box, which ends the search.
    const pending = partsOf(space)
      .map((rings) => boxOf({ type: "Polygon", coordinates: rings }, "the space") as Box)
      .flatMap((box) => gridOver(box, this.source.limits.maxDegrees))
      .reverse();
    while (pending.length > 0) {
      const boxes = pending.splice(-this.source.limits.maxInFlight).reverse();
      for (const [index, reply] of (await this.ask(boxes)).entries()) {
        pending.push(...(await this.piecesLeft(boxes[index], reply, found)));
      }
    }
    const { places } = found;
    return this.source.fetch?.isThorough ? places : matchingAsFarAsKnown(places, this.match);
  }

  /** Adds a complete reply to `found`. For a cut reply, returns the boxes to ask for instead. */
  private async piecesLeft(box: Box, reply: unknown, found: Collection): Promise<Box[]> {
    const signs = (reply ?? {}) as Signs;
    const members = signs.remark ? [] : featuresIn(reply);
    const placed = placedAmong(members, box);
    if (members.length < this.source.limits.limit && !saysCut(signs, members.length)) {
      if (this.mayBeCapped(signs, members.length)) return this.checkedByHalves(box, placed, found);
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

  /** A cap is one number, so a reply that is no larger than half of a whole one was not cut. */
  private mayBeCapped(signs: Signs, count: number): boolean {
    const saysWhole = matchedIn(signs) >= 0 || signs.exceededTransferLimit === false;
    return !saysWhole && count >= LEAST_CAP && 2 * count > this.source.largestWhole;
  }

  /** Like piecesLeft, for a reply with no sign. It is whole if its halves bring nothing new. */
  private async checkedByHalves(box: Box, placed: Member[], found: Collection): Promise<Box[]> {
    const boxOfPlace = ({ geometry }: Member): Box =>
      boxOf(geometry as Geometry, "a feature") as Box;
    const halves = halvesThrough(box, placed.map(boxOfPlace));
    const replies: unknown[] = [];
    for (const half of halves) replies.push(...(await this.ask([half])));
    const known = new Set(placed.map(({ geometry }) => JSON.stringify(geometry)));
    const isNew = (place: Member): boolean =>
      !known.has(JSON.stringify(place.geometry)) && meets(boxOfPlace(place), box);
    if (!replies.some((reply) => placedAmong(featuresIn(reply)).some(isNew))) {
      if (halves.length > 0)
        this.source.largestWhole = Math.max(this.source.largestWhole, placed.length);
      found.add(placed, box);
      return [];
    }
    const left: Box[] = [];
    for (const [i, reply] of replies.entries())
      left.push(...(await this.piecesLeft(halves[i], reply, found)));
    return left;
  }

  /** Makes one request to a ZoneServer. */
  send<Result>(ask: (request: ServerRequest) => Promise<Result>): Promise<Result> {
    return this.withinLimits(1, (signal) =>
      ask({ match: this.match, signal, clip: this.source.clip }),
    );
  }

  private ask(boxes: Box[]): Promise<unknown[]> {
    const [fetch, match] = [this.source.fetch as Fetch<unknown>, this.match];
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
    const { maxRequests, timeout } = this.source.limits;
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
