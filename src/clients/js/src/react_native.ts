// The package's entry point in React Native.
import { start, type LoadOptions, type Nvdd } from "./nvdd.js";
import { startJavaScript } from "./core/engines/javascript.js";

export * from "./exports.js";

export function load({ getRandomValues }: LoadOptions = {}): Promise<Nvdd> {
  return start(startJavaScript, getRandomValues);
}
