// Asks an endpoint that runs the SQL function nvdd_serve. Such a server finds the
// candidates of a whole zone by itself, so a search takes one request.
//
// Everyone in a cell must send the very same URL, so that an HTTP cache can answer them. That is
// why the numbers are rounded, and `match` is written in one way.
import { invalid, NvddError } from "../error.js";
import type { Box } from "../geometry/geojson.js";
import type { ServerRequest, ZoneServer } from "../providers/provider.js";
import { failure, featuresIn, HttpFailure, placedAmong, type Member } from "../providers/reply.js";
import { EVERYWHERE, type Bounds } from "../search/options.js";
import { ask, decimal, listOf, type Address, type Transport } from "./http.js";

/** Every parameter of the protocol, in the order in which a query must list them. */
const PARAMETERS = ["zone", "space", "r", "k", "match", "clip"] as const;
/** Each value is percent-encoded already. */
type Values = Partial<Record<(typeof PARAMETERS)[number], string | number>>;

const RADIUS_STEPS = [1, 1.5, 2, 3, 5, 7];
const COUNT_STEPS = [1, 2, 5];
/** With 1.5 among them, a fine step is never larger than the usual one. */
const FINE_STEPS = [1, 1.5, ...Array.from({ length: 98 }, (_, i) => i + 2)];
/** No table has more rows, and nvdd_serve takes no k beyond 64 bits. */
const MOST_ROWS = 1e18;

/** The least of the steps, times a power of ten, that is not below the value. It is at least 1. */
function roundedUp(value: number, steps: number[]): number {
  for (let power = 1; ; power *= 10) {
    const step = steps.find((each) => each * power >= value);
    if (step) return step * power;
  }
}

function roundedOutward([west, south, east, north]: Box): Box {
  // Rounding to the nearest and then stepping back is exact, where a product can round either way.
  const down = (value: number): number => {
    const nearest = Math.round(value * 1e6);
    return (nearest / 1e6 > value ? nearest - 1 : nearest) / 1e6;
  };
  const box: Box = [down(west), down(south), -down(-east), -down(-north)];
  const nowGoesRound = west > east && box[0] <= box[2];
  return nowGoesRound ? [-180, box[1], 180, box[3]] : box;
}

/**
 * JSON with sorted keys. It refuses what JSON.stringify would silently turn into something else.
 */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${Array.from(value, canonical).join()}]`;
  if (Object.prototype.toString.call(value) === "[object Object]") {
    const members = Object.entries(value as object)
      .filter(([, member]) => member !== undefined)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, member]) => `${JSON.stringify(name)}:${canonical(member)}`);
    return `{${members.join()}}`;
  }
  const isPlain = value === null || typeof value === "string" || typeof value === "boolean";
  if (isPlain || Number.isFinite(value)) return JSON.stringify(value);
  throw invalid("match must hold only objects, lists, strings, numbers, booleans or null");
}

function queryOf(area: Values, { match, clip }: ServerRequest): string {
  const json = canonical(match ?? {});
  const values: Values = {
    ...area,
    // Browsers escape an apostrophe in a URL, and phones do not.
    match: json === "{}" ? undefined : encodeURIComponent(json).replace(/'/g, "%27"),
    clip: clip ? "true" : undefined,
  };
  const given = PARAMETERS.filter((name) => values[name] !== undefined);
  return given.map((name) => `${name}=${values[name]}`).join("&");
}

/** The path is kept as it is, because a slash at its end may matter to the server. */
function withQuery(endpoint: Address, query: string): string {
  const [start] = (typeof endpoint === "string" ? endpoint : endpoint.href).split("#");
  return `${start}${start.includes("?") ? "&" : "?"}${query}`;
}

/** A gateway may reorder or escape the parameters on their way. That is still the same request. */
function sortedParametersOf(query: unknown): string | undefined {
  try {
    const pairs = (query as string).replace(/^\?/, "").replace(/\+/g, " ").split("&");
    const own = pairs
      .map(decodeURIComponent)
      .filter((pair) => PARAMETERS.some((name) => pair.startsWith(`${name}=`)));
    return JSON.stringify(own.sort());
  } catch {
    return undefined;
  }
}

/** Returns nvdd_serve's own refusal, if the error carries one. */
function refusalIn(error: unknown): NvddError | undefined {
  if (!(error instanceof HttpFailure) || ![400, 422].includes(error.status)) return undefined;
  try {
    const { code, message, hint } = JSON.parse(error.body) as Record<string, string>;
    // The server knows only the zone, and not how the app can make that smaller.
    const more = error.status === 422 ? " A smaller iota gives a smaller zone." : "";
    return /^[0-9A-Z]{5}$/.test(code)
      ? new NvddError(code, message, (hint ?? "") + more)
      : undefined;
  } catch {
    return undefined;
  }
}

function roundedTo({ r, k }: Bounds, radiusSteps: number[], countSteps: number[]): Bounds {
  return {
    r: r === 0 ? r : roundedUp(r, radiusSteps),
    k: k > MOST_ROWS ? Infinity : roundedUp(k, countSteps),
  };
}

/** `endpoint` is its address, such as https://example.org/places. */
export function serverAt(
  endpoint: Address,
  headers: Record<string, string> = {},
  transport?: Transport,
): ZoneServer {
  const sending = { referrerPolicy: "no-referrer" } as const;
  const get = async (area: Values, request: ServerRequest): Promise<Member[]> => {
    const query = queryOf(area, request);
    const url = withQuery(endpoint, query);
    const reply = await ask(url, headers, request.signal, sending, transport).catch(
      (error: unknown) => {
        throw refusalIn(error) ?? error;
      },
    );
    if (sortedParametersOf(reply.query) === sortedParametersOf(query))
      return placedAmong(featuresIn(reply));
    throw failure(
      "the reply is not for this request",
      "The endpoint must send the body of nvdd_serve. A cache needs the query string in its key.",
    );
  };
  return {
    rounded: (bounds) => roundedTo(bounds, RADIUS_STEPS, COUNT_STEPS),
    roundedFinely: (bounds) => roundedTo(bounds, FINE_STEPS, FINE_STEPS),
    forZone(box, { r, k }, request) {
      const zone = listOf(roundedOutward(box));
      const hasRadius = r < EVERYWHERE || k === Infinity;
      return get({ zone, r: hasRadius ? r : undefined, k: k < Infinity ? k : undefined }, request);
    },
    inSpace: (ring, request) => get({ space: ring.flat().map(decimal).join() }, request),
  };
}
