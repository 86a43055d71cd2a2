// Starts the core that is compiled to plain JavaScript. Hermes, React Native's engine, has no
// WebAssembly.
import instantiate from "nvdd-javascript-core";
import type { Engine, Host } from "./engine.js";

type Compiled = Record<string, (...numbers: number[]) => number> & { HEAPU8: Uint8Array };

export function startJavaScript(host: Host): Engine {
  const module = { host };
  instantiate(module);
  const compiled = module as unknown as Compiled;
  return {
    call: (name, ...numbers) => compiled[`_${name}`](...numbers),
    memory: () => compiled.HEAPU8.buffer as ArrayBuffer,
  };
}
