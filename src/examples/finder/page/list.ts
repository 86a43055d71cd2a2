// The panel beside the map: the kinds of place, the status, and the list of the nearest.
import type { Found } from "nvdd";

export interface Shop {
  geometry: { type: "Point"; coordinates: [number, number] };
  properties: { name: string; category: string };
}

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

/** The rows are changed in place, so that the keyboard's focus stays where it is. */
export function showList(
  found: Found<Shop>[],
  chosen: Shop | undefined,
  onChoice: (shop: Shop) => void,
): void {
  const list = byId("list");
  while (list.children.length > found.length) list.lastChild?.remove();
  while (list.children.length < found.length) list.append(element("li", "", element("button", "")));
  found.forEach(({ place, distance }, index) => {
    const { name, category } = place.properties;
    const button = list.children[index].firstChild as HTMLElement;
    button.replaceChildren(
      element("span", "pin", `${index + 1}`),
      element("span", "", name || "Unnamed", element("small", "", category ?? "")),
      inWords(distance),
    );
    button.ariaCurrent = `${place === chosen}`;
    button.onclick = () => onChoice(place);
  });
}
