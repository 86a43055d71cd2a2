// The adapter for OGC API Features, as served by MapServer, GeoServer, QGIS Server, pygeoapi,
// pg_featureserv and tipg.
import type { Box } from "../geometry/geojson.js";
import { featuresIn, HttpFailure, matchedIn, saysCut, type Body } from "../providers/reply.js";
import type { Signal } from "../providers/signal.js";
import { refuseUnknownOptions } from "../unknown_options.js";
import {
  adapterOf,
  ask,
  conditionsOf,
  filtered,
  listOf,
  urlOf,
  type Adapter,
  type AdapterOptions,
  type Address,
  type Query,
} from "./http.js";

/** The largest `limit` that the standard's own schema allows. */
const PAGE = 10_000;
/** A server would take these names for parameters of its own, so they are never sent in `match`. */
const RESERVED = [
  /^(bbox(-crs)?|crs|datetime|f|filter(-\w+)?|lang|limit|map|offset|startindex|q)$/i,
  /^(properties|sortby|orderby|groupby|skipgeometry|precision|transform)$/i,
];
/** QGIS Server puts a value into an expression unescaped, and takes a star for a wildcard. */
const MISREAD = /['"\\*;]|^$/;
/** In degrees. Beyond this, the margin of `withRoomToBend` could no longer be trusted. */
const LARGEST_BOX = 30;
/** The tangent of 15 degrees. A national grid is within that angle of true north in its country. */
const TURN = 0.268;

export interface OgcOptions extends AdapterOptions {
  /** The most features that the server returns at once. Giving it can save requests. */
  limit?: number;
}

function grown([west, south, east, north]: Box, x: number, y: number): Box {
  return [
    Math.max(west - x, -180),
    Math.max(south - y, -90),
    Math.min(east + x, 180),
    Math.min(north + y, 90),
  ];
}

/**
 * Some servers convert only a box's corners, and join those with straight lines in their own
 * projection, or with great circles. A side of `a` radians then strays by up to a² / 8, and places
 * along it are lost. The box is grown by twice that: by 20 cm for a box of 1.6 km in Helsinki.
 */
function withRoomToBend([west, south, east, north]: Box): Box {
  const radians = Math.PI / 180;
  const widest = Math.cos(Math.max(0, south, -north) * radians);
  const [x, y] = [(north - south) ** 2, (east - west) ** 2 * widest].map((a) => (a * radians) / 4);
  return grown([west, south, east, north], x, y);
}

/**
 * pygeoapi converts only two corners of a box to the projection in which it stores its rows. The
 * box that it searches is then turned by the angle between true north and the grid's north. This
 * grows a box so that the turned one still covers it.
 */
function withRoomToTurn([west, south, east, north]: Box): Box {
  const shrinkage = Math.max(Math.cos(((south + north) * Math.PI) / 360), 1e-6);
  const [width, height] = [(east - west) * shrinkage, north - south];
  const room = (own: number, other: number) => (TURN * (TURN * own + other)) / (1 - TURN ** 2);
  return grown([west, south, east, north], room(width, height) / shrinkage, room(height, width));
}

/** If the server has refused the limit, returns a lower one: the maximum that it names, if any. */
function lowerLimitAfter(error: unknown, limit: number): number | undefined {
  if (!(error instanceof HttpFailure) || ![400, 422].includes(error.status)) return undefined;
  if (!/limit/i.test(error.hint) || limit === 1) return undefined;
  const named = (error.hint.match(/\d+/g) ?? []).map(Number);
  const possible = named.filter((each) => each > 1 && each < limit && each !== error.status);
  return possible.length > 0 ? Math.max(...possible) : Math.ceil(limit / 10);
}

/** One collection, with what has been learnt of its server. None of that depends on a position. */
class Items {
  page: number;
  private format: string | undefined;
  private turnsBoxes: Promise<boolean> | undefined;
  private needsRoomToTurn = false;

  constructor(
    private readonly collection: Address,
    private readonly options: OgcOptions,
  ) {
    this.page = options.limit ?? PAGE;
    // Without f=json, some servers answer in HTML, whatever the Accept header says.
    this.format = /[?&]f=/.test(urlOf(collection, "")) ? undefined : "json";
  }

  private ask(url: string, accept: string, signal: Signal): Promise<Body> {
    return ask(url, { accept, ...this.options.headers }, signal);
  }

  /** Whether the rows may be stored in a projection. The collection is asked once. */
  private mayTurnBoxes(signal: Signal): Promise<boolean> {
    const items = urlOf(this.collection, "/items", this.format ? [["f", "json"]] : []);
    const description = items.replace(/\/items(?=\?|$)/, "");
    this.turnsBoxes ??= this.ask(description, "application/json", signal).then(
      ({ storageCrs }) => typeof storageCrs === "string" && !/CRS84|\/4326$/.test(storageCrs),
      (error: unknown) => {
        const status = error instanceof HttpFailure ? error.status : undefined;
        if (signal.aborted || status === 429) this.turnsBoxes = undefined;
        if (status === 429) throw error;
        // A service without a description names no projection. After any other failure the
        // features may still be readable, and a larger box is the safe choice.
        return status !== 404;
      },
    );
    return this.turnsBoxes;
  }

  async get(query: Query, signal: Signal): Promise<Body> {
    const { format } = this;
    const url = urlOf(this.collection, "/items", format ? [["f", format], ...query] : query);
    const reply = await this.ask(url, "application/geo+json, application/json", signal);
    // For tipg, f=json means a plain list of rows.
    if (format !== "json" || !reply.isList) return reply;
    this.format = "geojson";
    return this.get(query, signal);
  }

  /** Like getPage, for a box that is grown as this server needs. */
  async getCovering(box: Box, conditions: Query, signal: Signal): Promise<[Body, number]> {
    const hasRoom = this.needsRoomToTurn;
    const grownBox = withRoomToBend(hasRoom ? withRoomToTurn(box) : box);
    const page = await this.getPage(grownBox, conditions, signal);
    // The standard requires links. An endpoint that sends none has no description to read either.
    if (hasRoom || !page[0].links || !(await this.mayTurnBoxes(signal))) return page;
    this.needsRoomToTurn = true;
    return this.getCovering(box, conditions, signal);
  }

  /** Asks for as many features as the server allows, and returns that limit with the reply. */
  private async getPage(box: Box, conditions: Query, signal: Signal): Promise<[Body, number]> {
    for (;;) {
      const limit = this.page;
      try {
        const query: Query = [["bbox", listOf(box)], ["limit", String(limit)], ...conditions];
        return [await this.get(query, signal), limit];
      } catch (error) {
        const lower = lowerLimitAfter(error, limit);
        if (lower === undefined) throw error;
        this.page = Math.min(this.page, lower);
      }
    }
  }

  /** Whether the server can send more than `count` features at once, or has no more in all. */
  async hasNoCapAt(count: number, signal: Signal): Promise<boolean> {
    const countOf = async (query: Query) => featuresIn(await this.get(query, signal)).length;
    if ((await countOf([["limit", String(count + 1)]])) > count) return true;
    const beyond: Query = [
      ["limit", "1"],
      ["offset", String(count)],
    ];
    return (await countOf(beyond)) === 0;
  }
}

/** `collection` is its address, such as https://example.org/collections/places. */
export function ogcFeatures(collection: Address, options: OgcOptions = {}): Adapter {
  refuseUnknownOptions("ogcFeatures", options, ["headers", "limit"]);
  const items = new Items(collection, options);
  return adapterOf({ maxDegrees: LARGEST_BOX }, async ({ bbox, match, signal }) => {
    // The conditions that are not sent are still applied to the reply.
    const sent: Query = conditionsOf(match)
      // A server may compare a boolean or a number as text, and spell it True or 5.0.
      .filter((pair): pair is [string, string] => typeof pair[1] === "string")
      .filter(([name, text]) => !RESERVED.some((word) => word.test(name)) && !MISREAD.test(text));
    const [reply, limit] = await items.getCovering(bbox, sent, signal);
    const count = featuresIn(reply).length;
    if (count === 0 || matchedIn(reply) >= 0 || saysCut(reply, count)) {
      return filtered(reply, match);
    }
    // The server has given no sign of whether the reply is cut.
    const isWhole =
      count < limit && (options.limit !== undefined || (await items.hasNoCapAt(count, signal)));
    return filtered(reply, match, isWhole ? "whole" : "cut");
  });
}
