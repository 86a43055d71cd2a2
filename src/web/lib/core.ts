// The WebAssembly core. bindings.cpp has the other side of each call.
import { NvddError, strictly } from "./error.js";
import type { Position, Shape } from "./geojson.js";
import { decode, encode } from "./wkb.js";

type Call =
  | "cell"
  | "covers"
  | "cover"
  | "withSlack"
  | "beginChoice"
  | "offer"
  | "conceal"
  | "anonymityZone"
  | "holdConvex"
  | "overlapHeld"
  | "holdZone"
  | "reachShown";

type Exports = Record<Call, (...numbers: number[]) => number> & {
  memory: WebAssembly.Memory;
  _initialize(): void;
  input(size: number): number;
  output(): number;
  outputSize(): number;
};

type Input = Shape | Uint8Array;

/** Through a variable, so that a bundler for browsers leaves it alone. */
function fromNode<Module>(name: string): Promise<Module> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ name);
}

async function ownBytes(): Promise<BufferSource> {
  const url = new URL("./nvdd.wasm", import.meta.url);
  if (url.protocol === "file:") {
    type Files = { readFile(url: URL): Promise<BufferSource> };
    return (await fromNode<Files>("node:fs/promises")).readFile(url);
  }
  const reply = await fetch(url);
  if (!reply.ok) throw new Error(`could not load ${url}: HTTP ${reply.status}`);
  return reply.arrayBuffer();
}

export function coordinatesOf(point: Position): [number, number] {
  return [strictly(point?.[0]), strictly(point?.[1])];
}

export class Core {
  private constructor(private readonly wasm: Exports) {}

  static async load(bytes?: BufferSource): Promise<Core> {
    const source =
      globalThis.crypto ?? (await fromNode<{ webcrypto: Crypto }>("node:crypto")).webcrypto;
    const { instance } = await WebAssembly.instantiate(bytes ?? (await ownBytes()), {
      host: {
        fillRandomly: (at: number, size: number) =>
          source.getRandomValues(new Uint8Array(wasm.memory.buffer, at, size)),
      },
      env: { emscripten_notify_memory_growth: () => undefined },
      wasi_snapshot_preview1: {
        proc_exit: () => {
          throw new Error("nvdd ran out of memory");
        },
      },
    });
    const wasm = instance.exports as Exports;
    wasm._initialize();
    return new Core(wasm);
  }

  /** Calls a function that takes numbers alone. */
  call(name: Call, ...numbers: unknown[]): number {
    const result = this.wasm[name](...numbers.map(strictly));
    if (!Number.isNaN(result)) return result;
    const [code, message, hint] = new TextDecoder().decode(this.output()).split("\n");
    throw new NvddError(code, message, hint);
  }

  callOn(input: Input, name: Call, ...numbers: unknown[]): number {
    const bytes = input instanceof Uint8Array ? input : encode(input);
    const at = this.wasm.input(bytes.length); // first, since memory may move as it grows
    new Uint8Array(this.wasm.memory.buffer).set(bytes, at);
    return this.call(name, ...numbers);
  }

  /** The polygon that the last call gave. */
  shape(): Shape {
    return decode(this.output());
  }

  private output(): DataView {
    return new DataView(this.wasm.memory.buffer, this.wasm.output(), this.wasm.outputSize());
  }
}
