// The panel beside the map: the kinds of place, the status, and the list of the nearest.
import type { Found } from "nvdd";
import { keyOf, type Shop } from "./state.js";

export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

export function element(
  tag: string,
  className: string,
  ...children: (Node | string)[]
): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function showKinds(kinds: string[], onChoice: (kind?: string) => void): void {
  for (const kind of [undefined, ...kinds]) {
    const input = document.createElement("input");
    Object.assign(input, { type: "radio", name: "kind", checked: kind === undefined });
    input.addEventListener("change", () => onChoice(kind));
    byId("kinds").append(element("label", "", input, kind ?? "all"));
  }
}

export function say(text: string, kind: "note" | "problem"): void {
  // A screen reader would read the same text out again.
  if (byId("status").textContent !== text)
    Object.assign(byId("status"), { textContent: text, className: kind });
}

function inWords(metres: number): string {
  return metres < 995 ? `${10 * Math.round(metres / 10)} m` : `${(metres / 1000).toFixed(1)} km`;
}

function write(node: Element, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

const rows = new Map<string, HTMLElement>();

function rowFor({ properties: { name, category } }: Shop, onChoice: () => void): HTMLElement {
  const label = element("span", "", name || "Unnamed", element("small", "", category ?? ""));
  const button = element("button", "", element("span", "pin"), label, element("span", "metres"));
  button.onclick = onChoice;
  return element("li", "", button);
}

/** Each shop keeps its row, so that a tap or the keyboard's focus is not lost. */
export function showList(
  found: Found<Shop>[],
  chosen: string | undefined,
  onChoice: (shop: Shop) => void,
): void {
  const keys = found.map(({ place }) => keyOf(place));
  for (const [key, row] of rows) if (!keys.includes(key) && rows.delete(key)) row.remove();
  const list = byId("list");
  found.forEach(({ place, distance }, index) => {
    const row = rows.get(keys[index]) ?? rowFor(place, () => onChoice(place));
    rows.set(keys[index], row);
    if (list.children[index] !== row) list.insertBefore(row, list.children[index] ?? null);
    const button = row.children[0];
    write(button.children[0], `${index + 1}`);
    write(button.children[2], inWords(distance));
    const isChosen = `${keys[index] === chosen}`;
    if (isChosen === "true" && button.ariaCurrent !== isChosen)
      row.scrollIntoView({ block: "nearest" });
    button.ariaCurrent = isChosen;
  });
}
