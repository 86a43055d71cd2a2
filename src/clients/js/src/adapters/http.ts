// Helpers that the adapters share: building URLs, sending requests, and applying `match`.
import { invalid } from "../error.js";
import { type Box, type Place, type Shape } from "../geometry/geojson.js";
import type { Fetch, Limits, Request } from "../providers/provider.js";
import {
  bodyOf,
  featuresIn,
  matchedIn,
  saysCut,
  type Body,
  type HttpReply,
} from "../providers/reply.js";
import { isValue, sameValue, type Value } from "../providers/match.js";
import type { Signal } from "../providers/signal.js";

export type { Value };

/** Values that properties must equal. */
export type Match = Readonly<Record<string, Value | undefined>>;

export type Adapter = Fetch<{ features: Place[] }>;

export interface AdapterOptions {
  /** Sent with every request, such as an API key. They should be the same for all users. */
  headers?: Record<string, string>;
}

export type Query = [name: string, value: string][];

export type Address = string | { href: string };

export function conditionsOf(match: unknown): [name: string, value: Value][] {
  const entries = Object.entries(match ?? {}).filter(([, value]) => value !== undefined);
  const isPlain = Object.prototype.toString.call(match ?? {}) === "[object Object]";
  if (isPlain && entries.every(([, value]) => isValue(value))) return entries;
  throw invalid("match must be an object of strings, numbers, booleans or null");
}

/**
 * Adds `ending` to the address's path unless it is there already, and adds to its query. This works
 * on text, because React Native's URL cannot be changed.
 */
export function urlOf(address: Address, ending: string, query: Query = []): string {
  const href = typeof address === "string" ? address : address.href;
  const [, start, own = ""] = /^([^?#]*)(?:\?([^#]*))?/.exec(href) as string[];
  const path = start.replace(/\/+$/, "");
  // URLSearchParams would write a space as +, which some servers take literally.
  const added = query.map((pair) => pair.map(encodeURIComponent).join("="));
  const search = [own, ...added].filter(Boolean).join("&");
  return (path.endsWith(ending) ? path : path + ending) + (search && `?${search}`);
}

/** Makes an adapter from a function of the request. Fetch says what `isThorough` means. */
export function adapterOf(
  limits: Limits,
  answer: (request: Request) => Promise<{ features: Place[] }>,
  isThorough = true,
): Adapter {
  const adapter = async (_space: Shape, request: Request) => answer(request);
  return Object.assign(adapter, { limits, isThorough });
}

/** Writes a number without an exponent, which some servers cannot read. */
export function decimal(value: number): string {
  return String(value).includes("e") ? value.toFixed(20) : String(value);
}

export function listOf(box: Box): string {
  return box.map(decimal).join(",");
}

/** Some options of fetch, which can be typed without the DOM's types. */
export interface Sending {
  method?: "POST";
  body?: string;
  referrerPolicy?: "no-referrer";
}

/** A function like fetch, such as one that goes through a proxy. */
export type Transport = (
  url: string,
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each fetch has types of its own
  options: any,
) => PromiseLike<HttpReply>;

export async function ask(
  url: string,
  headers: Record<string, string>,
  signal: Signal,
  more: Sending = {},
  transport: Transport = fetch,
): Promise<Body> {
  // A browser would send its cookies, and the page's whole address, to a server of the page's own
  // origin. That address often holds the position.
  const anonymous = { credentials: "omit", referrerPolicy: "strict-origin" };
  return bodyOf(await transport(url, { headers, signal, ...anonymous, ...more }));
}

/** Drops the features that do not match. A server may ignore a condition, or its letter case. */
export function filtered(
  reply: Body,
  match: unknown,
  known: "whole" | "cut" = "whole",
): Body & { features: Place[] } {
  const features = featuresIn(reply) as Place[];
  const conditions = conditionsOf(match);
  const matches = (place: Place): boolean =>
    conditions.every(([name, value]) => sameValue(place?.properties?.[name], value));
  const isWhole = known === "whole" && !saysCut(reply, features.length);
  if (isWhole) return { features: features.filter(matches) };
  return { features, numberMatched: matchedIn(reply), exceededTransferLimit: true };
}
