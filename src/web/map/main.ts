// The page: its controls, and the queries that they make.
import { load, NvddError, type Position, type Shape } from "../lib/index.js";
import { Maps, onTheMap } from "./maps.js";
import { methodsOf, type Method, type Sizes } from "./methods.js";
import { areaOf, areaText, counted, lengthText } from "./text.js";
import { placesIn, refine, type Answer, type World } from "./world.js";

const NAMES_SHOWN = 10;
const WALK_STEPS = 24;
const STEPS_PER_DECADE = 12;

function element<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

function withText(tag: string, textContent: string): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent });
}

const world: World = JSON.parse(element("data").textContent ?? "");
const nvdd = await load();
const methods = methodsOf(nvdd, world);
const methodInput = element<HTMLSelectElement>("method");
const sliders = { r: element<HTMLInputElement>("r"), iota: element<HTMLInputElement>("iota") };

let user: Position = onTheMap(world.start);
/** Of the queries since the user last moved: only those narrow one region. */
let stay: { region: Shape; queries: number; firstArea: number } | undefined;
let heard = 0;
/** Changes whenever the visitor acts, which stops a run that is under way. */
let turn = 0;
let bearing = 0.4;

const maps = new Maps(world.places, user, (position) => act(() => moveTo(position)));

const method = (): Method => methods[methodInput.value];

/** The sliders run from 100 m to 100 km. */
function sizes(): Sizes {
  const metres = (slider: HTMLInputElement): number =>
    Number((100 * 10 ** (slider.valueAsNumber / STEPS_PER_DECADE)).toPrecision(2));
  return { r: metres(sliders.r), iota: metres(sliders.iota) };
}

function showAnswer(answer: Answer, r: number): void {
  maps.showAnswer(user, r, answer);
  const found = counted(answer.found.length, "place", "places");
  element("found").textContent = `${found} within ${lengthText(r)}`;
  element("fetched").textContent = `of ${answer.fetched.toLocaleString("en")} fetched`;
  element("answer").replaceChildren(
    ...answer.found
      .slice(0, NAMES_SHOWN)
      .map(({ place, distance }) => withText("li", `${place[2]}, ${lengthText(distance)}`)),
  );
}

function ask(): void {
  const { r } = sizes();
  const space = method().space(user, sizes());
  const zone = nvdd.anonymityZone(space, method().clearance(sizes()));
  stay ??= { region: zone, queries: 0, firstArea: areaOf(zone) };
  stay.region = nvdd.overlap(stay.region, zone);
  ++stay.queries;
  ++heard;

  showAnswer(refine(placesIn(nvdd, world.places, space), user, r), r);
  maps.addSpace(space);
  maps.showRegion(stay.region);
  const area = areaOf(stay.region);
  element("area").textContent = areaText(area);
  element("area").dataset.squareMetres = String(area);
  element("queries").textContent =
    `after ${counted(stay.queries, "query", "queries")} from here` +
    (heard > stay.queries ? `, ${heard} in all` : "");
}

function moveTo(position: Position): void {
  user = position;
  stay = undefined;
  ask();
}

function startAgain(): void {
  const { r, iota } = sizes();
  element("r-text").textContent = lengthText(r);
  element("iota-text").textContent = lengthText(iota);
  sliders.r.setAttribute("aria-valuetext", lengthText(r));
  sliders.iota.setAttribute("aria-valuetext", lengthText(iota));
  sliders.iota.disabled = !method().hasIota;
  heard = 0;
  maps.forgetSpaces();
  maps.frame(user, 1.7 * (r + iota));
  moveTo(user);
}

/** Returns whether it took all the steps. */
async function repeat(steps: number, pause: number, step: () => void): Promise<boolean> {
  const own = turn;
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  element("verdict").ariaBusy = "true";
  for (let taken = 0; taken < steps && own === turn; ++taken) {
    step();
    if (!isStill) await new Promise((resume) => setTimeout(resume, pause / (1 + taken / 8)));
  }
  return own === turn;
}

async function askMany(): Promise<void> {
  if (stay?.queries !== 1) moveTo(user);
  if (!(await repeat(100, 120, ask)) || !stay) return;
  const row = document.createElement("tr");
  const cells = [method().label, areaText(stay.firstArea), areaText(areaOf(stay.region))];
  row.append(...cells.map((text) => withText("td", text)));
  element<HTMLTableElement>("trials").tBodies[0].prepend(row);
  element("trials").hidden = false;
}

async function walk(): Promise<void> {
  const degrees = sizes().iota / 6 / 111000;
  await repeat(WALK_STEPS, 250, () => {
    const narrowing = Math.cos((user[1] * Math.PI) / 180);
    bearing += 0.06;
    const east = (degrees * Math.cos(bearing)) / narrowing;
    moveTo(onTheMap([user[0] + east, user[1] + degrees * Math.sin(bearing)]));
  });
}

async function act(work: () => void | Promise<void>): Promise<void> {
  const own = ++turn;
  element("problem").hidden = true;
  try {
    await work();
  } catch (error) {
    if (!(error instanceof NvddError)) throw error;
    element("problem").textContent = `This cannot be done here: ${error.message}.`;
    element("problem").hidden = false;
  } finally {
    if (own === turn) element("verdict").ariaBusy = "false";
  }
}

methodInput.append(...Object.entries(methods).map(([name, { label }]) => new Option(label, name)));
methodInput.value = "II";
sliders.r.valueAsNumber = Math.round(STEPS_PER_DECADE * Math.log10(world.radius / 100));
sliders.iota.valueAsNumber = sliders.r.valueAsNumber - 3;
element("credit").textContent = `Places: ${world.credit}`;
element("controls").addEventListener("input", () => act(startAgain));
element("forget").addEventListener("click", () => act(startAgain));
element("ask").addEventListener("click", () => act(askMany));
element("walk").addEventListener("click", () => act(walk));
await act(startAgain);
