// Calls the C++ core. The folder bindings/ has the other side of each call. A call is given all
// that it needs, so calls may come in any order.
//
//   core.call("cover", [zone], r);
//   const space = core.shape();
import { chacha20orig } from "@noble/ciphers/chacha.js";
import { blake2b } from "@noble/hashes/blake2.js";
import type { Engine, StartEngine } from "./engines/engine.js";
import { NvddError, strictly, WRONG_SET_UP } from "../error.js";
import type { RedactedTrack, Shape } from "../geometry/geojson.js";
import { textOf } from "./utf8.js";
import { decode, encodeShape } from "./wkb.js";

type Call =
  | "cell"
  | "covers"
  | "cover"
  | "withSlack"
  | "chooseCell"
  | "conceal"
  | "anonymityZone"
  | "overlap"
  | "inOnePiece"
  | "mask"
  | "redact"
  | "searchArea"
  | "nearest"
  | "firstReach"
  | "nextReach"
  | "rivals"
  | "routeZones"
  | "approaches";

type Input = Shape | Uint8Array;

/** Fills the array with secret random bytes, as crypto.getRandomValues does. */
export type Entropy = (bytes: Uint8Array) => unknown;

const SEED_BYTES = 32;

/** A list of numbers as an input. */
export function bytesOf(numbers: ArrayLike<number>): Uint8Array {
  return new Uint8Array(new Float64Array(numbers).buffer);
}

export class Core {
  private engine!: Engine;
  private seed: Uint8Array | undefined;

  private constructor(private readonly entropy?: Entropy) {}

  static async load(start: StartEngine, entropy?: Entropy): Promise<Core> {
    const core = new Core(entropy);
    const bytes = (at: number, size: number) => core.bytes(at, size);
    core.engine = await start({
      fillRandomly: (at, size) => bytes(at, size).set(core.requireSeed()),
      blake2b256: (digest, message, size) =>
        bytes(digest, 32).set(blake2b(bytes(message, size), { dkLen: 32 })),
      chacha20: (at, size, nonce, key) =>
        bytes(at, size).set(chacha20orig(bytes(key, 32), bytes(nonce, 8), new Uint8Array(size))),
    });
    return core;
  }

  /**
   * Draws the secret that seeds all random polygons. Call this before the core needs the seed, so
   * that an error is not thrown through the core. Math.random is never used: it can be predicted.
   */
  requireSeed(): Uint8Array {
    if (this.seed) return this.seed;
    const seed = new Uint8Array(SEED_BYTES);
    if (this.entropy) this.entropy(seed);
    else globalThis.crypto?.getRandomValues?.(seed);
    // All zeros also means a function that returns new bytes, or a promise, and fills nothing.
    if (seed.some((byte) => byte !== 0)) return (this.seed = seed);
    throw new NvddError(
      WRONG_SET_UP,
      "conceal needs a source of secret random bytes",
      "Pass load({ getRandomValues }) a function that fills an array, such as expo-crypto's.",
    );
  }

  /** Throws the core's error, if it has one. */
  call(name: Call, inputs: readonly Input[], ...numbers: unknown[]): number {
    this.write(inputs.map((input) => (input instanceof Uint8Array ? input : encodeShape(input))));
    const result = this.engine.call(name, ...numbers.map(strictly));
    if (!Number.isNaN(result)) return result;
    const [code, message, hint] = textOf(this.outputBytes()).split("\n");
    throw new NvddError(code, message, hint);
  }

  /** The polygon that the last call returned. */
  shape(): Shape {
    return decode(this.output());
  }

  /** The track that the last call returned. */
  track(): RedactedTrack {
    return decode(this.output());
  }

  /** The numbers that the last call returned. */
  numbers(): number[] {
    return Array.from(this.manyNumbers());
  }

  manyNumbers(): Float64Array {
    return new Float64Array(this.outputBytes().slice().buffer);
  }

  private write(inputs: Uint8Array[]): void {
    const size = inputs.reduce((sum, { length }) => sum + 4 + length, 0);
    const room = this.bytes(this.engine.call("input", size), size);
    const view = new DataView(room.buffer, room.byteOffset, size);
    let at = 0;
    for (const input of inputs) {
      view.setUint32(at, input.length, true);
      room.set(input, at + 4);
      at += 4 + input.length;
    }
  }

  private bytes(at: number, size: number): Uint8Array {
    return new Uint8Array(this.engine.memory(), at, size);
  }

  private outputBytes(): Uint8Array {
    return this.bytes(this.engine.call("output"), this.engine.call("outputSize"));
  }

  private output(): DataView {
    const { buffer, byteOffset, length } = this.outputBytes();
    return new DataView(buffer, byteOffset, length);
  }
}
