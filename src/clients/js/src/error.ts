// The one error type of the package, and the SQLSTATE codes that it shares with the SQL functions.
export const FETCH_FAILED = "08000";
export const NULL_NOT_ALLOWED = "22004";
export const OUT_OF_RANGE = "22003";
export const INVALID_PARAMETER = "22023";
export const LIMIT_EXCEEDED = "54000";
export const WRONG_SET_UP = "55000";

/** Has the same message, hint and SQLSTATE as in SQL. None of them holds a position. */
export class NvddError extends Error {
  override readonly name = "NvddError";

  constructor(
    readonly code: string,
    message: string,
    readonly hint = "",
    options?: { cause?: unknown },
  ) {
    super(message);
    // Hermes ignores the options of Error's own constructor.
    if (options?.cause !== undefined) {
      Object.defineProperty(this, "cause", { value: options.cause, writable: true });
    }
  }
}

export function invalid(message: string, hint = ""): NvddError {
  return new NvddError(INVALID_PARAMETER, message, hint);
}

export function isTooLarge(error: unknown): boolean {
  return error instanceof NvddError && error.code === LIMIT_EXCEEDED;
}

export function reasonOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause);
}

/**
 * Returns NaN for anything but a number. WebAssembly would turn null into 0, and parse a string.
 */
export function strictly(value: unknown): number {
  return typeof value === "number" ? value : NaN;
}
