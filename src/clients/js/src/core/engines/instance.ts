// Starts the core from a WebAssembly module that has been compiled already.
import type { Engine, Host } from "./engine.js";

export async function startInstance(compiled: WebAssembly.Module, host: Host): Promise<Engine> {
  const { exports } = await WebAssembly.instantiate(compiled, {
    host,
    env: { emscripten_notify_memory_growth: () => undefined },
    wasi_snapshot_preview1: {
      proc_exit: () => {
        throw new Error("nvdd ran out of memory");
      },
    },
  });
  const functions = exports as Record<string, (...numbers: number[]) => number>;
  functions._initialize();
  return {
    call: (name, ...numbers) => functions[name](...numbers),
    memory: () => (exports.memory as WebAssembly.Memory).buffer,
  };
}
