// The app. It searches only on a timer, or when the user asks. Each fix is answered from memory.
import { load, NvddError, type Found } from "nvdd";
import type { Settings } from "../settings.js";
import { walk, watchDevice, type Fix, type Stop } from "./fixes.js";
import { byId, say, showKinds, showList, type Shop } from "./list.js";
import { ShopMap } from "./map.js";

/** A user who walks at SPEED metres a second stays within MARGIN for one PERIOD of seconds. */
const [SPEED, PERIOD, MARGIN] = [1.5, 40, 60];
/** The made-up walk runs this many times faster, and so does its timer. */
const FAST_FORWARD = 10;
/** In metres. A phone that may give only an approximate location reports 2,000 or more. */
const POOR_ACCURACY = 500;
/**
 * How long to wait for a reply, in milliseconds. It must be well under PERIOD. Otherwise a server
 * could hold its reply until just before the next search. Picking the answer would then delay that
 * search, and the delay depends on where the user is.
 */
const TIMEOUT = 15_000;

const settings: Settings = await (await fetch("settings.json")).json();
const nvdd = await load();
const finder = nvdd.finder<Shop>({ url: "/places", margin: MARGIN, timeout: TIMEOUT });
// Another area gets a finder of its own, so that the user's zone stays as it is.
const areaFinder = nvdd.finder<Shop>({ url: "/places", timeout: TIMEOUT });

let map: ShopMap | undefined;
let fix: Fix | undefined;
let area: [number, number] | undefined;
let kind: string | undefined;
let chosen: Shop | undefined;
let problem = "";
let stopFixes: Stop = () => undefined;
/** The seconds between two searches. There is none while the made-up walk is stopped. */
let period: number | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;
let running: AbortController | undefined;

const wanted = () => ({ k: 10, match: { category: kind } });

function answer(): Found<Shop>[] | undefined {
  // An area within the user's own zone needs no request.
  if (area) return finder.peek(area, wanted()) ?? areaFinder.peek(area, wanted());
  return fix && finder.peek(fix.position, { ...wanted(), accuracy: fix.accuracy });
}

function note(found?: Found<Shop>[]): string {
  if (!found) return "Waiting for the next search.";
  if (found.length === 0) return "There is no such place.";
  if (area) return "Nearest to the middle of the map. The server learns which area you look at.";
  return "The server knows only that you are somewhere in the dashed box.";
}

function draw(): void {
  const found = answer();
  if (fix) map?.showUser(fix.position);
  map?.showPlaces(found ?? [], chosen);
  showList(found ?? [], chosen, (shop) => {
    chosen = shop;
    draw();
  });
  const isPoor = !area && fix && fix.accuracy > POOR_ACCURACY;
  const warning =
    isPoor &&
    "Your location is only approximate, so these may not be the nearest. " +
      "Allow precise location: it stays on this device.";
  const trouble = problem || warning;
  say(trouble || note(found), trouble ? "problem" : "note");
}

function onPan(): void {
  if (map) map.follows = false;
  byId("area").hidden = false;
}

async function awaitSearch(searching?: Promise<unknown>): Promise<void> {
  try {
    await searching;
    problem = "";
  } catch (error) {
    if ((error as Error).name === "AbortError") return;
    const isDown = !(error instanceof NvddError) || error.code === "08000";
    problem = isDown
      ? "The server cannot be reached. The app will try again."
      : `The search failed: ${error.message}.`;
  }
  draw();
}

/** Cancels any running search near the user, and restarts the timer, so that none overlap. */
function searchNearUser(): void {
  if (!fix) return;
  running?.abort();
  running = new AbortController();
  clearTimeout(timer);
  if (period) timer = setTimeout(searchNearUser, 1000 * period);
  const { position, accuracy } = fix;
  const searching = finder.near(position, { ...wanted(), accuracy, signal: running.signal });
  // The zone is chosen by now. To wait for the answer would show how long it took to pick.
  map ??= new ShopMap(finder, settings, position, onPan);
  map.showZone();
  void awaitSearch(searching);
}

function searchArea(): void {
  const isFetched = !area || finder.withinZone(area)?.join() === area.join();
  if (area && !isFetched) void awaitSearch(areaFinder.near(area, wanted()));
  else draw();
}

function stop(): void {
  stopFixes();
  clearTimeout(timer);
  period = undefined;
  byId("walk").ariaPressed = "false";
}

/** Starts afresh with another source of fixes. */
function follow(start: (onFix: (next: Fix) => void) => Stop, seconds: number): void {
  stop();
  [fix, area, problem, period] = [undefined, undefined, "", seconds];
  if (map) map.follows = true;
  byId("area").hidden = true;
  stopFixes = start((next) => {
    const isFirst = !fix;
    fix = next;
    if (isFirst) searchNearUser();
    else draw();
  });
}

function locate(): void {
  const onProblem = (text: string): void => say(`${text} Or pretend to walk.`, "problem");
  follow((onFix) => watchDevice(onFix, onProblem), PERIOD);
  say("Finding where you are. That stays on this device.", "note");
}

showKinds(settings.kinds, (choice) => {
  kind = choice;
  searchNearUser();
  if (area) searchArea();
});
byId("locate").onclick = locate;
byId("walk").onclick = () => {
  if (byId("walk").ariaPressed === "true") return stop();
  follow((onFix) => walk(settings.start, SPEED * FAST_FORWARD, onFix), PERIOD / FAST_FORWARD);
  byId("walk").ariaPressed = "true";
};
byId("area").onclick = () => {
  [area, byId("area").hidden] = [map?.centre, true];
  byId("list").querySelector("button")?.focus();
  searchArea();
};
locate();
