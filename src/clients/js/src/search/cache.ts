// Keeps what a finder has fetched, for later searches with the same zone and arguments.
//
// The key never holds the position. So whether a search fetches is the same for everyone in a zone.
import { unlessAborted, withDeadline, type Signal } from "../providers/signal.js";

const MAX_KEPT = 64;
/**
 * For how many milliseconds a search waits for another's fetch, before it takes that for hung and
 * makes its own. This is longer than a working server takes, and a sixth of the default timeout.
 */
const PATIENCE = 10_000;

interface Entry<Value> {
  since: number;
  value?: Value;
  /** Resolves when the latest fetch ends, or when any fetch succeeds. */
  settled: Promise<unknown>;
}

/**
 * Returns a key for the values, or nothing if they cannot be cached. JSON would write two different
 * Sets, RegExps or functions alike.
 */
export function keyOf(parts: unknown[]): string | undefined {
  try {
    return JSON.stringify(parts, (_, value: unknown) => {
      if (typeof value === "function" || typeof value === "symbol") throw new TypeError();
      if (typeof value !== "object" || value === null) return `${typeof value} ${value}`;
      const kind: unknown = Object.getPrototypeOf(value);
      if (Array.isArray(value) || kind === Object.prototype || kind === null) return value;
      throw new TypeError();
    });
  } catch {
    return undefined;
  }
}

export class Cache<Value> {
  private readonly kept = new Map<string, Entry<Value>>();

  constructor(private readonly maxAge: number) {}

  /** `currentKey` is asked again afterwards, since the app may change its match meanwhile. */
  async get(
    currentKey: () => string | undefined,
    make: () => Promise<Value>,
    signal?: Signal,
  ): Promise<Value> {
    const key = this.maxAge > 0 ? currentKey() : undefined;
    if (key === undefined) return make();
    const now = Date.now();
    for (const [other, { since }] of this.kept) {
      if (now < since || now - since >= this.maxAge) this.kept.delete(other);
    }
    // Another search's failure is its own. After one, the first of those who waited fetches anew.
    let awaited: Entry<Value> | undefined;
    for (let found; (found = this.kept.get(key)) && found !== awaited && !found.value;) {
      awaited = found;
      const settled = unlessAborted(found.settled, signal);
      await withDeadline(settled, PATIENCE, () => undefined);
    }
    const found = this.kept.get(key) ?? awaited;
    if (found?.value) {
      this.keep(key, found);
      return found.value;
    }
    const making = make();
    const entry: Entry<Value> = { since: Date.now(), settled: Promise.resolve() };
    const own = making.then(
      (value) => {
        if (currentKey() !== key) return;
        entry.value = value;
        // A later search may have given up on this one. The first fetch to succeed serves all.
        if (!this.kept.get(key)?.value) this.keep(key, entry);
      },
      () => undefined,
    );
    const earlierSuccess = found?.settled.then(() => (found.value ? undefined : own));
    entry.settled = earlierSuccess ? Promise.race([own, earlierSuccess]) : own;
    this.keep(key, entry);
    await own;
    return making;
  }

  private keep(key: string, entry: Entry<Value>): void {
    this.kept.delete(key); // a Map keeps its order, so the first is the least recently used
    this.kept.set(key, entry);
    if (this.kept.size > MAX_KEPT) this.kept.delete([...this.kept.keys()][0]);
  }
}
