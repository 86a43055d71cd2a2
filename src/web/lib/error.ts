export const FETCH_FAILED = "08000";
export const NULL_NOT_ALLOWED = "22004";
export const OUT_OF_RANGE = "22003";
export const INVALID_PARAMETER = "22023";

/** Has the message, hint and SQLSTATE of the SQL function. None of them holds a position. */
export class NvddError extends Error {
  override readonly name = "NvddError";

  constructor(
    readonly code: string,
    message: string,
    readonly hint = "",
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** NaN for anything but a number, which WebAssembly would otherwise take for 0 or parse. */
export function strictly(value: unknown): number {
  return typeof value === "number" ? value : NaN;
}
