// The whole HTTP server of the command: the tables' endpoints, and /healthz.
import { createServer, type Server } from "node:http";
import type pg from "pg";
import { codeOf } from "./errors.js";
import { answerOtherMethod, sendFailure, sendJson, type Handler } from "./http.js";
import type { Options } from "./options.js";
import { Service } from "./service.js";
import { NO_ROWS, openTable, type Ask } from "./table.js";

/** In milliseconds. Anyone can ask for /healthz, so the database is asked at most this often. */
const BETWEEN_HEALTH_CHECKS = 1000;
/** In milliseconds. A load balancer keeps an idle connection for up to 900 s, and closes it. */
const KEEP_ALIVE = 920_000;

function healthHandler(tables: Ask[]): Handler {
  let check: Promise<unknown> | undefined;
  const forgetSoon = (): unknown =>
    setTimeout(() => (check = undefined), BETWEEN_HEALTH_CHECKS).unref();
  // A table that is locked for a while is no reason to take the server out of service.
  const tryEach = async (): Promise<void> => {
    for (const ask of tables) {
      await ask(NO_ROWS).catch((error: unknown) => {
        if (!["55P03", "57014"].includes(codeOf(error) ?? "")) throw error;
      });
    }
  };
  return (request, response) => {
    if (answerOtherMethod(request, response)) return;
    check ??= tryEach().finally(forgetSoon);
    check.then(
      () => sendJson(response, 200, { status: "ok" }),
      (error: unknown) => sendFailure(response, error),
    );
  };
}

/** Tries each table, and returns a server that does not listen yet. */
export async function createSite(pool: pg.Pool, options: Options): Promise<Server> {
  const service = new Service(pool, options);
  const tables: Ask[] = [];
  const handlers = new Map([["/healthz", healthHandler(tables)]]);
  for (const [path, table] of options.tables) {
    const ask = await openTable(pool, table);
    tables.push(ask);
    handlers.set(path, service.handlerFor(path.slice(1), ask));
  }
  const hint = `The paths are: ${[...options.tables.keys()].join(", ")}.`;
  const server = createServer((request, response) => {
    const { method, url = "" } = request;
    if (options.showsRequests) {
      // A request must not send control characters to the terminal.
      const line = `${method} ${url.replace(/[^ -~]/g, "?")}`;
      // "finish" never comes if the caller hangs up first, even with the whole body in hand.
      response.on("close", () => {
        console.log(`${line} -> ${response.headersSent ? response.statusCode : "no reply"}`);
      });
    }
    const handler = handlers.get(url.split("?", 1)[0]);
    if (handler) handler(request, response);
    else sendJson(response, 404, { code: "42P01", message: "there is no such table", hint });
  });
  server.keepAliveTimeout = KEEP_ALIVE;
  return server;
}
