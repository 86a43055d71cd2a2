// Reads one reply from a server: which features it holds, and whether the server left any out.
import { FETCH_FAILED, invalid, NvddError } from "../error.js";
import { boxOf, membersOf, type Box, type Features, type Geometry } from "../geometry/geojson.js";

const MAX_BYTES = 256e6;
/** In degrees: more than a server's rounding of a box or a coordinate. */
const ROUNDING = 1e-4;

/** The ways in which servers say that they have left features out. */
export interface Signs {
  numberMatched?: unknown;
  totalFeatures?: unknown;
  links?: { rel?: string }[];
  exceededTransferLimit?: boolean;
  properties?: { exceededTransferLimit?: boolean };
  remark?: unknown;
}

/** The part of fetch's Response that can be typed without the DOM's types. */
export interface HttpReply {
  ok: boolean;
  json(): Promise<unknown>;
}

/** `isList` says that the JSON was a bare array, which has become `features`. */
export type Body = Signs & { isList?: boolean } & Record<string, unknown>;

export interface Member {
  id?: unknown;
  geometry: Geometry | null;
  properties?: Record<string, unknown> | null;
}

export function failure(reason: string, hint = "", cause?: unknown): NvddError {
  return new NvddError(FETCH_FAILED, `fetch failed: ${reason}`, hint, { cause });
}

/** A reply with an error's status. Its hint is the start of what the server said. */
export class HttpFailure extends NvddError {
  constructor(
    readonly status: number,
    readonly body: string,
  ) {
    const meaning = status === 429 ? ", too many requests" : "";
    super(FETCH_FAILED, `fetch failed: HTTP ${status}${meaning}`, body.slice(0, 300));
  }
}

export function isHttp(reply: unknown): reply is HttpReply {
  return typeof (reply as HttpReply | null)?.json === "function";
}

async function textOf(response: Response): Promise<string> {
  // React Native has neither streams nor a TextDecoder, and so no limit on the size.
  const reader = typeof TextDecoder === "function" && response.body?.getReader?.();
  if (!reader) return response.text();
  const decoder = new TextDecoder();
  for (let text = "", size = 0; ;) {
    const { done, value } = await reader.read();
    if (done) return text + decoder.decode();
    if ((size += value.length) > MAX_BYTES)
      throw failure(`the reply is over ${MAX_BYTES / 1e6} MB`);
    text += decoder.decode(value, { stream: true });
  }
}

/** A number of JavaScript has about 16 digits. A longer id would change, so it becomes a string. */
function withLongIntegersQuoted(json: string): string {
  if (!/[^\d.]\d{16}/.test(json)) return json;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d{16,}$/.test(token) && String(Number(token)) !== token ? `"${token}"` : token,
  );
}

/** Returns the reply's JSON. The total in a Content-Range header becomes its numberMatched. */
export async function bodyOf(reply: HttpReply): Promise<Body> {
  const response = reply as Response;
  if (response.status === 429) {
    const wait = response.headers.get("retry-after");
    throw new HttpFailure(429, `Try again later${wait ? ` (${wait})` : ""}.`);
  }
  const text = await textOf(response);
  if (!response.ok) throw new HttpFailure(response.status, text);
  let parsed: unknown;
  try {
    parsed = JSON.parse(withLongIntegersQuoted(text));
  } catch (cause) {
    throw failure("the reply is not JSON", text.slice(0, 300), cause);
  }
  const list = { features: parsed, isList: true };
  const body = (Array.isArray(parsed) ? list : (parsed ?? {})) as Body;
  const total = /^(?:items )?[\d*-]+\/(\d+)$/.exec(response.headers.get("content-range") ?? "");
  return total ? { ...body, numberMatched: Number(total[1]) } : body;
}

/** How many features the server says that the box has; NaN if it does not say. */
export function matchedIn({ numberMatched, totalFeatures }: Signs): number {
  return Number(numberMatched ?? totalFeatures ?? NaN);
}

export function saysCut(reply: Signs, count: number): boolean {
  return Boolean(
    matchedIn(reply) > count ||
    (Array.isArray(reply.links) && reply.links.some((link) => link?.rel === "next")) ||
    reply.exceededTransferLimit ||
    reply.properties?.exceededTransferLimit ||
    reply.remark,
  );
}

export function featuresIn(reply: unknown): readonly Member[] {
  const members = membersOf(reply as Features<Member>);
  if (members) return members;
  throw invalid("fetch must give a FeatureCollection or an array of features");
}

function requireAxesInOrder(placed: Box[], [west, south, east, north]: Box): void {
  const meets = (x0: number, y0: number, x1: number, y1: number): boolean =>
    y0 <= north + ROUNDING &&
    y1 >= south - ROUNDING &&
    [0, -360, 360].some((turn) => x0 + turn <= east + ROUNDING && x1 + turn >= west - ROUNDING);
  if (
    placed.length > 0 &&
    !placed.some((box) => meets(...box)) &&
    placed.every(([x0, y0, x1, y1]) => meets(y0, x0, y1, x1))
  ) {
    throw invalid(
      "the places of the reply have their axes swapped",
      "The longitude comes first, in the box that is sent and in the reply. For WFS, name CRS84.",
    );
  }
}

/**
 * Returns the features that have a geometry. If they should meet the box `asked`, it throws when
 * their axes are plainly swapped.
 */
export function placedAmong(members: readonly Member[], asked?: Box): Member[] {
  const boxes = members.map((member, index) =>
    member?.geometry === null
      ? undefined
      : boxOf(member?.geometry, `feature ${index} of the reply`),
  );
  const placed = boxes.filter((box) => box !== undefined);
  if (asked) requireAxesInOrder(placed, asked);
  return members.filter((_, index) => boxes[index]);
}
