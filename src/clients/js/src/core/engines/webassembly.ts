// Compiles and instantiates the WebAssembly. Its bytes are embedded in this file, so that no
// bundler can leave them behind.
import { gunzipSync } from "fflate/browser";
import embedded from "nvdd-wasm";
import { NvddError, reasonOf, WRONG_SET_UP } from "../../error.js";
import type { Engine, Host } from "./engine.js";
import { startInstance } from "./instance.js";

/** The name is a variable, so that a bundler for browsers leaves the import alone. */
export function fromNode<Module>(name: string): Promise<Module> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ name);
}

async function bytesOf(source: unknown): Promise<BufferSource> {
  if (source == null) {
    return gunzipSync(
      Uint8Array.from(atob(embedded), (byte) => byte.charCodeAt(0)),
    ) as BufferSource;
  }
  if (typeof source === "string" || source instanceof URL) {
    if (!String(source).startsWith("file:")) return bytesOf(await fetch(source));
    type Files = { readFile(url: URL): Promise<BufferSource> };
    return (await fromNode<Files>("node:fs/promises")).readFile(new URL(source));
  }
  if (typeof (source as Response).arrayBuffer !== "function") return source as BufferSource;
  const reply = source as Response;
  if (reply.ok === false) throw new Error(`HTTP ${reply.status}`);
  return reply.arrayBuffer();
}

function hintFor(cause: unknown, isGiven: boolean): string {
  if (/unsafe-eval|Content.Security|CSP/i.test(reasonOf(cause))) {
    return "Add 'wasm-unsafe-eval' to script-src in the Content-Security-Policy.";
  }
  if (/disallowed|not allowed/i.test(reasonOf(cause))) {
    return (
      'Let the bundler compile it: import wasm from "nvdd/nvdd.wasm", and load({ wasm }). ' +
      'Some bundlers need "nvdd/nvdd.wasm?module".'
    );
  }
  return isGiven
    ? "wasm must be the nvdd.wasm of this version of the package. Or leave it out."
    : "It needs a runtime with WebAssembly and its exception handling, such as Node 18.";
}

/** `source` is the option `wasm` of `load`. */
export async function startWebAssembly(source: unknown, host: Host): Promise<Engine> {
  try {
    const given = await source;
    const compiled =
      given instanceof WebAssembly.Module ? given : await WebAssembly.compile(await bytesOf(given));
    return await startInstance(compiled, host);
  } catch (cause) {
    const hint = hintFor(cause, source != null);
    const message = `could not load nvdd's WebAssembly: ${reasonOf(cause)}. ${hint}`;
    throw new NvddError(WRONG_SET_UP, message, hint, { cause });
  }
}
