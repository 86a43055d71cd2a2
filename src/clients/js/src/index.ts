// The package's entry point in browsers and Node.
import { start, type LoadOptions, type Nvdd } from "./nvdd.js";
import type { Entropy } from "./core/calls.js";
import { fromNode, startWebAssembly } from "./core/engines/webassembly.js";

export * from "./exports.js";

/** Node 18 has no global `crypto`. */
async function entropyOfOldNode(): Promise<Entropy | undefined> {
  if (globalThis.crypto) return undefined;
  return fromNode<{ webcrypto: Crypto }>("node:crypto").then(
    ({ webcrypto }) => (bytes) => webcrypto.getRandomValues(bytes),
    () => undefined,
  );
}

/** Loads the core. Call it once, and keep the result. */
export async function load({ wasm, getRandomValues }: LoadOptions = {}): Promise<Nvdd> {
  const entropy = getRandomValues ?? (await entropyOfOldNode());
  return start((host) => startWebAssembly(wasm, host), entropy);
}
