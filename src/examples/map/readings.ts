// Writes a state into the text of the page.
import type { State, Stay, Trial } from "./state.js";
import { areaOf, areaText, counted, lengthText, nameOf } from "./text.js";

const NAMES_SHOWN = 10;

export function element<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

function withText(tag: string, textContent: string): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent });
}

/** An element without text is hidden. */
function say(id: string, text: string | false | undefined): void {
  Object.assign(element(id), { textContent: text || "", hidden: !text });
}

function showControls({ method, sizes, stay }: State): void {
  say("method-meaning", method.meaning);
  for (const name of ["r", "iota"] as const) {
    say(`${name}-text`, lengthText(sizes[name]));
    element(name).setAttribute("aria-valuetext", lengthText(sizes[name]));
  }
  element<HTMLInputElement>("iota").disabled = stay?.last.usesIota === false;
}

function showAnswer(stay: Stay | undefined, r: number): void {
  const found = stay?.answer.found ?? [];
  const more = found.length - NAMES_SHOWN;
  say("found", stay && `${counted(found.length, "place", "places")} within ${lengthText(r)}`);
  say("fetched", stay && `(the provider sent ${stay.answer.fetched.toLocaleString("en")})`);
  say("more", more > 0 && `and ${more.toLocaleString("en")} more`);
  element("answer").replaceChildren(
    ...found
      .slice(0, NAMES_SHOWN)
      .map(({ place, distance }) => withText("li", `${nameOf(place)}, ${lengthText(distance)}`)),
  );
}

function showVerdict({ stay, earlier, arrival, isWiped }: State): void {
  const memory = arrival
    ? `The provider also knows that you walk at most ${lengthText(arrival.moved)} between queries.`
    : "You jumped, so you could be anywhere. Your earlier queries do not narrow this region.";
  const wiped =
    "You changed a setting, so this provider starts afresh. A real one would not forget.";
  say("memory", isWiped ? wiped : stay && earlier.count > 0 && memory);
  const area = stay && areaOf(stay.last.region);
  say("within", stay && "You are within");
  say("area", area !== undefined && areaText(area));
  element("area").dataset.squareMetres = String(area ?? "");
  say(
    "queries",
    stay &&
      `after ${counted(stay.count, "query", "queries")} from here` +
        (earlier.count > 0 ? `, ${earlier.count + stay.count} in all` : ""),
  );
}

function rowOf({ method, sizes, stay }: Trial): HTMLElement {
  const cells = [
    method.label,
    lengthText(sizes.r),
    stay.last.usesIota ? lengthText(sizes.iota) : "unused",
    stay.count.toLocaleString("en"),
    areaText(stay.firstArea),
    areaText(areaOf(stay.last.region)),
  ];
  const row = document.createElement("tr");
  row.append(...cells.map((text) => withText("td", text)));
  return row;
}

export function showReadings(state: State): void {
  say("problem", state.problem);
  say("note", state.stay?.last.note);
  showControls(state);
  showAnswer(state.stay, state.sizes.r);
  showVerdict(state);
  element<HTMLTableElement>("trials").tBodies[0].replaceChildren(...state.trials.map(rowOf));
  element("trials").hidden = state.trials.length === 0;
}
