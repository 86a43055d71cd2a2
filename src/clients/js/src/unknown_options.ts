// Refuses an option that would otherwise be ignored in silence.
import { invalid } from "./error.js";

export function refuseUnknownOptions(
  method: string,
  given: object | undefined,
  known: readonly string[],
): void {
  const name = Object.keys(given ?? {}).find((each) => !known.includes(each));
  if (name === undefined) return;
  throw invalid(`${method} has no option "${name}"`, `Its options are: ${known.join(", ")}.`);
}
