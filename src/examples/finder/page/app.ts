// The app. It searches only on a timer, or when the user asks. Each fix is answered from memory.
import { NvddError, type Found, type Nvdd } from "nvdd";
import type { Settings } from "../settings.js";
import { walk, watchDevice, type Fix, type Stop } from "./fixes.js";
import { byId, say, showKinds, showList } from "./list.js";
import { ShopMap } from "./map.js";
import { keyOf, type Shop, type State } from "./state.js";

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

function problemOf({ area, fix, ...state }: State): string | undefined {
  const approximate =
    "Your location is only approximate, so these may not be the nearest. " +
    "Allow precise location: it stays on this device.";
  const ofLocation = fix && fix.accuracy > POOR_ACCURACY ? approximate : state.locationProblem;
  return state.searchProblem ?? (area ? undefined : ofLocation) ?? state.mapProblem;
}

function noteOn({ area, fix }: State, found?: Found<Shop>[]): string {
  if (!area && !fix) return "Finding where you are. That stays on this device.";
  if (!found) return "Waiting for the server.";
  if (found.length === 0) return "There is no such place.";
  if (area) return "Nearest to the middle of the map. The server learns which area you look at.";
  return "The server knows only that you are somewhere in the dashed box.";
}

function wordsFor(error: unknown): string {
  if (error instanceof NvddError && error.code !== "08000") {
    return `The search failed: ${error.message}.`;
  }
  return "The server cannot be reached. The app will try again.";
}

export function start(nvdd: Nvdd, settings: Settings): void {
  const endpoint = { url: "/places", timeout: TIMEOUT };
  const ownFinder = nvdd.finder<Shop>({ ...endpoint, margin: MARGIN });
  // A made-up walk and another area have finders of their own, so that the user's zone stays.
  const walkFinder = nvdd.finder<Shop>({ ...endpoint, margin: MARGIN, remember: false });
  const areaFinder = nvdd.finder<Shop>({ ...endpoint, remember: false });

  let state: State = { source: "device", follows: true, hasPanned: false };
  let map: ShopMap | undefined;
  let stopFixes: Stop = () => undefined;
  /** The fix of the last search. While the location is lost, the timer goes on with that. */
  let searched: Fix | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let running: AbortController | undefined;

  const finder = () => (state.source === "walk" ? walkFinder : ownFinder);
  const wanted = () => ({ k: 10, match: { category: state.kind } });

  function change(changes: Partial<State>): void {
    state = { ...state, ...changes };
    const { area, fix } = state;
    const found = area
      ? areaFinder.peek(area, wanted())
      : fix && finder().peek(fix.position, wanted());
    map?.draw(state, finder().zone, found ?? []);
    showList(found ?? [], state.chosen, choose);
    const problem = problemOf(state);
    say(problem ?? noteOn(state, found), problem ? "problem" : "note");
    byId("area").hidden = !state.hasPanned;
    byId("walk").ariaPressed = `${state.source === "walk"}`;
  }

  function choose(shop: Shop): void {
    const hasMoved = map?.bringIntoView(shop);
    change({ chosen: keyOf(shop), follows: state.follows && !hasMoved });
  }

  function openMap(centre: [number, number]): void {
    const events = { onPan: () => change({ follows: false, hasPanned: true }), onChoice: choose };
    try {
      map = new ShopMap([ownFinder, walkFinder, areaFinder], settings, centre, events);
    } catch {
      state.mapProblem = "This browser cannot draw the map, because WebGL is off. The list works.";
    }
  }

  /** Cancels any running search, and restarts the timer, so that no two overlap. */
  function search(): void {
    running?.abort();
    const { signal } = (running = new AbortController());
    clearTimeout(timer);
    timer = setTimeout(search, (1000 * PERIOD) / (state.source === "walk" ? FAST_FORWARD : 1));
    searched = state.fix ?? searched;
    const searches = [
      searched &&
        finder().near(searched.position, { ...wanted(), accuracy: searched.accuracy, signal }),
      state.area && areaFinder.near(state.area, { ...wanted(), signal }),
    ];
    // The zone is chosen by now. To wait for the answer would show how long it took to pick.
    if (searched && !map && !state.mapProblem) openMap(searched.position);
    change({});
    Promise.all(searches).then(
      () => change({ searchProblem: undefined }),
      (error: unknown) => signal.aborted || change({ searchProblem: wordsFor(error) }),
    );
  }

  function onFix(fix: Fix): void {
    change({ fix, locationProblem: undefined });
    // A far better fix may lie anywhere. So it always starts a search, wherever it is.
    const isFarBetter = searched && searched.accuracy > 100 && fix.accuracy < searched.accuracy / 2;
    if (!searched || isFarBetter) search();
  }

  function follow(source: State["source"]): void {
    stopFixes();
    running?.abort();
    clearTimeout(timer);
    searched = undefined;
    state = {
      source,
      kind: state.kind,
      mapProblem: state.mapProblem,
      follows: true,
      hasPanned: false,
    };
    change({});
    const onProblem = (text: string): void =>
      change({ fix: undefined, locationProblem: `${text} Or pretend to walk.` });
    stopFixes =
      source === "walk"
        ? walk(settings.start, SPEED * FAST_FORWARD, onFix)
        : watchDevice(onFix, onProblem);
  }

  showKinds(settings.kinds, (kind) => {
    state.kind = kind;
    search();
  });
  byId("locate").onclick = () => follow("device");
  byId("walk").onclick = () => follow(state.source === "walk" ? "device" : "walk");
  byId("area").onclick = () => {
    byId("kinds").querySelector<HTMLElement>(":checked")?.focus();
    state = { ...state, area: map?.centre, hasPanned: false };
    search();
  };
  follow("device");
}
