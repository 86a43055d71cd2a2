// What the package needs from a compiled form of the C++ core. There are two forms: WebAssembly,
// and plain JavaScript for runtimes that lack it.

/** The functions that the core imports. host.hpp declares them. */
export type Host = Record<string, (...numbers: number[]) => void>;

export interface Engine {
  /** Calls a function of the folder bindings/. */
  call(name: string, ...numbers: number[]): number;
  /** The core's memory. Ask again after each call, because it moves as it grows. */
  memory(): ArrayBuffer;
}

export type StartEngine = (host: Host) => Engine | Promise<Engine>;
