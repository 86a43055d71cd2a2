// Applies `match` on the device, for places whose source may have ignored it.
import { invalid } from "../error.js";
import type { Member } from "./reply.js";

export type Value = string | number | boolean | null;

export function isValue(value: unknown): value is Value {
  return value === null || ["string", "boolean"].includes(typeof value) || Number.isFinite(value);
}

/** Values are compared as text, since a server may send a number as a string, or true as 1. */
export function sameValue(own: unknown, wanted: Value): boolean {
  if (own == null || wanted === null) return own == null && wanted === null;
  const spellings =
    typeof wanted === "boolean" ? [wanted, +wanted, wanted ? "yes" : "no"] : [wanted];
  const texts = typeof own === "boolean" ? [`${own}`, `${+own}`] : [`${own}`];
  return spellings.some((each) => texts.includes(`${each}`));
}

/** The conditions that are values or lists of values, and whether those are all of them. */
function plainPartOf(match: unknown): [conditions: [string, Value[]][], isAll: boolean] {
  if (Object.prototype.toString.call(match ?? {}) !== "[object Object]") return [[], false];
  const all = Object.entries(match ?? {}).filter(([, value]) => value !== undefined);
  const plain = all
    .map(([name, value]): [string, Value[]] => [name, [value].flat()])
    .filter(([, values]) => values.every(isValue));
  return [plain, plain.length === all.length];
}

function passing(places: readonly Member[], conditions: [string, Value[]][]): Member[] {
  return places.filter(({ properties }) =>
    conditions.every(([name, values]) => values.some((one) => sameValue(properties?.[name], one))),
  );
}

/** For a reply. Its server may have applied a condition on a property that it does not send. */
export function matchingAsFarAsKnown(places: readonly Member[], match: unknown): Member[] {
  const isSent = ([name]: [string, Value[]]): boolean =>
    places.some(({ properties }) => properties?.[name] !== undefined);
  return passing(places, plainPartOf(match)[0].filter(isSent));
}

export function matching(places: readonly Member[], match: unknown): Member[] {
  const [conditions, isAll] = plainPartOf(match);
  if (isAll) return passing(places, conditions);
  throw invalid("match must hold only values or lists of values", "For other tests, use where.");
}
