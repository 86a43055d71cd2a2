// Helpers that the adapters share: building URLs, sending requests, and applying `match`.
import { invalid } from "../error.js";
import { type Box, type Place, type Shape } from "../geometry/geojson.js";
import type { Fetch, Limits, Request } from "../providers/provider.js";
import { bodyOf, featuresIn, matchedIn, saysCut, type Body } from "../providers/reply.js";
import type { Signal } from "../providers/signal.js";

export type Value = string | number | boolean | null;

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
  const isValue = (value: unknown): boolean =>
    value === null || ["string", "boolean"].includes(typeof value) || Number.isFinite(value);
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

/** Makes an adapter from a function of the request. */
export function adapterOf(
  limits: Limits,
  answer: (request: Request) => Promise<{ features: Place[] }>,
): Adapter {
  return Object.assign(async (_space: Shape, request: Request) => answer(request), { limits });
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
  credentials?: "omit";
  referrerPolicy?: "no-referrer";
}

export async function ask(
  url: string,
  headers: Record<string, string>,
  signal: Signal,
  more: Sending = {},
): Promise<Body> {
  // A browser would send a server of the page's own origin the page's whole address, and that often
  // holds the position.
  return bodyOf(await fetch(url, { headers, signal, referrerPolicy: "strict-origin", ...more }));
}

/** Drops the features that do not match. A server may ignore a condition, or its letter case. */
export function filtered(
  reply: Body,
  match: unknown,
  known: "whole" | "cut" = "whole",
): Body & { features: Place[] } {
  const features = featuresIn(reply) as Place[];
  // Values are compared as text, since a server may send a number as a string, or true as 1.
  const text = (value: unknown) =>
    value == null ? null : String(typeof value === "boolean" ? +value : value);
  const conditions = conditionsOf(match);
  const matches = (place: Place): boolean =>
    conditions.every(([name, value]) => {
      const own: unknown = place?.properties?.[name];
      return (
        text(own) === text(value) || (own != null && value !== null && `${own}` === `${value}`)
      );
    });
  const isWhole = known === "whole" && !saysCut(reply, features.length);
  if (isWhole) return { features: features.filter(matches) };
  return { features, numberMatched: matchedIn(reply), exceededTransferLimit: true };
}
