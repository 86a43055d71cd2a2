// Everything that the page shows. Each action makes a new state, and the page is drawn from that
// alone, so nothing can be left over from an earlier one.
import { NvddError, type Nvdd, type Position, type Shape } from "../../clients/js/src/index.js";
import { longitudeNear } from "./globe.js";
import type { Knowledge, Method, Query, Sizes } from "./methods.js";
import { areaOf } from "./text.js";
import { placesIn, refine, type Answer, type Place } from "./world.js";

/** The queries since the user last moved. */
export interface Stay {
  last: Query;
  answer: Answer;
  count: number;
  firstArea: number;
  spaces: readonly Shape[];
}

export interface Trial {
  method: Method;
  sizes: Sizes;
  stay: Stay;
}

export interface State {
  method: Method;
  sizes: Sizes;
  /** Its longitude may be beyond ±180°, in whichever copy of the world the visitor has gone to. */
  user: Position;
  /** There is none if the first query from this position has failed. */
  stay?: Stay;
  /** What went wrong in the last action, and what to do about it. */
  problem?: string;
  /** What the provider knew when the user walked here. After a jump, this is undefined. */
  arrival?: Knowledge;
  /** Whether a change of the settings has just wiped what the provider heard. */
  isWiped?: boolean;
  /** What the provider heard before this stay. */
  earlier: { count: number; spaces: readonly Shape[] };
  trials: readonly Trial[];
}

function withNew(spaces: readonly Shape[], space: Shape): readonly Shape[] {
  return JSON.stringify(spaces.at(-1)) === JSON.stringify(space) ? spaces : [...spaces, space];
}

function afterStay({ stay, earlier }: State): State["earlier"] {
  if (!stay) return earlier;
  return { count: earlier.count + stay.count, spaces: stay.spaces.reduce(withNew, earlier.spaces) };
}

export class Actions {
  constructor(
    private readonly nvdd: Nvdd,
    private readonly places: Place[],
  ) {}

  /** The provider has heard nothing before this query. */
  begin(settings: Pick<State, "method" | "sizes" | "user" | "trials">): State {
    const { method, sizes, user, trials } = settings;
    return this.ask({ method, sizes, user, trials, earlier: { count: 0, spaces: [] } });
  }

  /** `pace` is given for a walk. It is the length of a stride, which the provider can guess. */
  move(state: State, user: Position, pace?: number): State {
    const region = state.stay?.last.region;
    const arrival = region && pace ? { region, moved: pace } : undefined;
    return this.ask({ ...state, user, arrival, stay: undefined, earlier: afterStay(state) });
  }

  ask(state: State): State {
    const { method, sizes, stay } = state;
    const user: Position = [longitudeNear(state.user[0], 0), state.user[1]];
    const known = stay ? { region: stay.last.region, moved: 0 } : state.arrival;
    try {
      const last = method.query(user, sizes, known);
      const spaces = withNew(stay?.spaces ?? [], last.space);
      const answer =
        stay && spaces === stay.spaces
          ? stay.answer
          : refine(placesIn(this.nvdd, this.places, last.space), user, sizes.r);
      const firstArea = stay?.firstArea ?? areaOf(last.region);
      const count = (stay?.count ?? 0) + 1;
      return {
        ...state,
        problem: undefined,
        isWiped: false,
        stay: { last, answer, count, firstArea, spaces },
      };
    } catch (error) {
      if (!(error instanceof NvddError)) throw error;
      const advice = "Choose Public cells, which work everywhere, or make r and iota smaller.";
      return { ...state, problem: `This query was not sent: ${error.message}. ${advice}` };
    }
  }

  record(state: State): State {
    const { method, sizes, stay, trials } = state;
    return stay ? { ...state, trials: [{ method, sizes, stay }, ...trials] } : state;
  }
}
