// The package's entry point, for an app that has a Node server of its own.
import type pg from "pg";
import type { Handler } from "./http.js";
import { Service, type ServiceOptions } from "./service.js";
import { openTable, type Ask, type TableOptions } from "./table.js";

export { SetUpError } from "./errors.js";

export interface HandlerOptions extends TableOptions, ServiceOptions {
  pool: pg.Pool;
}

export interface TableHandler extends Handler {
  /** Tries the table, and rejects with a SetUpError if it cannot be served. */
  check(): Promise<void>;
}

/** Returns the endpoint of one table, as a handler for node:http or Express. */
export function createHandler(options: HandlerOptions): TableHandler {
  const { pool, table, columns } = options;
  if (typeof pool?.connect !== "function" || typeof table !== "string" || !Array.isArray(columns)) {
    throw new TypeError('createHandler needs { pool, table: "places", columns: ["name"] }');
  }
  let opened: Promise<Ask> | undefined;
  // After a failure the next request tries again, since the database may only have been down.
  const open = (): Promise<Ask> =>
    (opened ??= openTable(pool, options).catch((error: unknown) => {
      opened = undefined;
      throw error;
    }));
  const ask: Ask = async (query, signal) => (await open())(query, signal);
  const check = async (): Promise<void> => void (await open());
  return Object.assign(new Service(pool, options).handlerFor(table, ask), { check });
}
