// The package's entry point in Next.js's edge runtime. That runtime may not compile WebAssembly, so
// its bundler is asked to.
import compiled from "nvdd-compiled-wasm";
import { start, type LoadOptions, type Nvdd } from "./nvdd.js";
import { startInstance } from "./core/engines/instance.js";

export * from "./exports.js";

export function load({ getRandomValues }: LoadOptions = {}): Promise<Nvdd> {
  return start((host) => startInstance(compiled, host), getRandomValues);
}
