// Cancellation with an AbortSignal, in a form that compiles with or without the DOM's types.
//
// React Native's signals have no `reason` and no `throwIfAborted`, so neither is relied on.

interface LeastSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  throwIfAborted(): void;
  addEventListener(type: "abort", listener: () => void): void;
  removeEventListener(type: "abort", listener: () => void): void;
}

/** AbortSignal, in a project whose types have it. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer Own } }
  ? Own
  : LeastSignal;

function abortErrorOf(signal: Signal): unknown {
  if (signal.reason !== undefined) return signal.reason;
  return Object.assign(new Error("This operation was aborted"), { name: "AbortError" });
}

export function throwIfAborted(signal?: Signal): void {
  if (signal?.aborted) throw abortErrorOf(signal);
}

/** Rejects as soon as the signal aborts, whether or not the work heeds it. */
export function unlessAborted<Result>(work: Promise<Result>, signal?: Signal): Promise<Result> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(abortErrorOf(signal));
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
  });
}

/** Settles as the work does, or else after some milliseconds as `whenLate` does. */
export function withDeadline<Result>(
  work: Promise<Result>,
  milliseconds: number,
  whenLate: () => Result,
): Promise<Result> {
  // A longer delay would overflow, and the timer would fire at once.
  if (milliseconds >= 2 ** 31) return work;
  let timer: ReturnType<typeof setTimeout>;
  const late = new Promise((resolve) => (timer = setTimeout(resolve, milliseconds))).then(whenLate);
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}
