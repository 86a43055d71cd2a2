// The page: its controls, and the actions that they start.
import { load, type Position } from "../../clients/js/src/index.js";
import { MAX_LATITUDE, stepFrom } from "./globe.js";
import { Maps } from "./maps.js";
import { methodsOf, type Sizes } from "./methods.js";
import { element, showReadings } from "./readings.js";
import { Actions, type State } from "./state.js";
import type { World } from "./world.js";

const WALK_STEPS = 24;
const STEPS_PER_DECADE = 12;
/** In milliseconds. A click waits this long, in case it is the start of a double click. */
const DOUBLE_CLICK = 350;

const world: World = JSON.parse(element("data").textContent ?? "");
const nvdd = await load();
const methods = methodsOf(nvdd, world);
const actions = new Actions(nvdd, world.places);
const methodInput = element<HTMLSelectElement>("method");
const sliders = { r: element<HTMLInputElement>("r"), iota: element<HTMLInputElement>("iota") };

let state: State;
/** Changes whenever the visitor acts, which stops a run that is under way. */
let turn = 0;
let bearing = 65;

const maps = new Maps(world.places, world.start, {
  onMove: (position) => act(() => show(actions.move(state, position))),
  onClick: (position) => act(() => moveUnlessDoubleClicked(position)),
  onInterrupt: () => act(() => undefined),
});

function show(next: State): void {
  state = next;
  showReadings(state);
  maps.show(state);
}

/** The sliders run from 100 m to 100 km. */
function sizes(): Sizes {
  const metres = (slider: HTMLInputElement): number =>
    Number((100 * 10 ** (slider.valueAsNumber / STEPS_PER_DECADE)).toPrecision(2));
  return { r: metres(sliders.r), iota: metres(sliders.iota) };
}

/** An address that ends in #24.94,60.17 puts the user at that longitude and latitude. */
function positionInAddress(): Position | undefined {
  const [, x, y] = (/^#(-?[\d.]+),(-?[\d.]+)$/.exec(location.hash) ?? []).map(Number);
  return Math.abs(x) <= 180 && Math.abs(y) <= MAX_LATITUDE ? [x, y] : undefined;
}

function beginAtAddress(otherwise: Position, trials: State["trials"]): void {
  const position = positionInAddress();
  begin(position ?? otherwise, trials);
  if (position || location.hash.length <= 1) return;
  const problem =
    "The position after # was not used. Write the longitude first, as in #24.94,60.17. " +
    `The latitude must be within ±${MAX_LATITUDE}.`;
  show({ ...state, problem });
}

function begin(user: Position, trials: State["trials"], isWiped = false): void {
  maps.frame(user, 1.4 * sizes().r);
  const method = methods[methodInput.value];
  show({ ...actions.begin({ method, sizes: sizes(), user, trials }), isWiped });
}

/** Returns whether the visitor has done nothing else meanwhile. */
async function pause(milliseconds: number): Promise<boolean> {
  const own = turn;
  await new Promise((resume) => setTimeout(resume, milliseconds));
  return own === turn;
}

async function moveUnlessDoubleClicked(position: Position): Promise<void> {
  if (await pause(DOUBLE_CLICK)) show(actions.move(state, position));
}

/**
 * Returns whether it took all the steps. For a visitor who prefers no motion, only the last is
 * drawn. The page still answers between the others.
 */
async function repeat(steps: number, delay: number, step: () => State): Promise<boolean> {
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  // On a phone, the provider's map is below the screen.
  element("provider").scrollIntoView({ block: "nearest" });
  for (let taken = 1; taken <= steps; ++taken) {
    state = step();
    if (state.problem) state.problem += ` The run has ended, after ${taken - 1} of ${steps}.`;
    if (!isStill || state.problem || taken === steps) show(state);
    if (state.problem) element("problem").scrollIntoView({ block: "nearest" });
    if (state.problem || !(await pause(isStill ? 0 : delay / (1 + taken / 8)))) return false;
  }
  return true;
}

async function askMany(): Promise<void> {
  if (await repeat(100, 120, () => actions.ask(state))) show(actions.record(state));
}

async function walk(): Promise<void> {
  const pace = (state.stay?.last.usesIota === false ? state.sizes.r : state.sizes.iota) / 6;
  await repeat(WALK_STEPS, 250, () =>
    actions.move(state, stepFrom(state.user, (bearing -= 3.5), pace), pace),
  );
}

async function act(work: () => void | Promise<void>): Promise<void> {
  const own = ++turn;
  element("verdict").setAttribute("aria-busy", "true");
  try {
    await work();
  } finally {
    if (own === turn) element("verdict").setAttribute("aria-busy", "false");
  }
}

methodInput.append(...Object.entries(methods).map(([name, { label }]) => new Option(label, name)));
methodInput.value = "II";
sliders.r.valueAsNumber = Math.round(STEPS_PER_DECADE * Math.log10(world.radius / 100));
sliders.iota.valueAsNumber = sliders.r.valueAsNumber - 3;
element("credit").textContent = `Places: ${world.credit}`;
element("controls").addEventListener("input", () =>
  act(() => begin(state.user, state.trials, true)),
);
element("forget").addEventListener("click", () => act(() => begin(state.user, [])));
element("ask").addEventListener("click", () => act(askMany));
element("walk").addEventListener("click", () => act(walk));
addEventListener("hashchange", () => act(() => beginAtAddress(state.user, state.trials)));
await act(() => beginAtAddress(world.start, []));
