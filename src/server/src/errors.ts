// The two kinds of failure. Neither ever holds an address, a query string or a header.

/** A mistake in the set-up, together with what to do about it. */
export class SetUpError extends Error {
  override readonly name = "SetUpError";

  constructor(
    message: string,
    readonly cure: string,
  ) {
    super(message);
  }
}

/** A request that cannot be answered now, but may be in a moment. `code` is a SQLSTATE. */
export class Unavailable extends Error {
  override readonly name = "Unavailable";

  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** A SQLSTATE, or the name of a system error such as ECONNREFUSED. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}

export function reasonOf(error: unknown): string {
  return (error as Error).message || String(codeOf(error));
}
