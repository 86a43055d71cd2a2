#!/usr/bin/env node
// The command: it starts the server, and ends it on a signal.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import type pg from "pg";
import { connectedPool } from "./connection.js";
import { reasonOf, SetUpError } from "./errors.js";
import { HELP, optionsOf, type Options } from "./options.js";
import { DEFAULTS } from "./service.js";
import { createSite } from "./site.js";
import { PATIENCE_FOR_CHECKS } from "./table.js";

/** In milliseconds: how long the running requests get after a signal. */
const TIME_TO_FINISH = 10_000;

async function listen(server: Server, { host, port }: Options): Promise<string> {
  await once(server.listen(port, host), "listening").catch((error: unknown) => {
    const message = `cannot listen on port ${port} of ${host}: ${reasonOf(error)}`;
    throw new SetUpError(message, "Pick another with --port or --host.");
  });
  const own = server.address() as AddressInfo;
  return `http://${own.family === "IPv6" ? `[${own.address}]` : own.address}:${own.port}`;
}

async function finish(server: Server, pool: pg.Pool): Promise<void> {
  // A connection that is kept alive becomes idle once its last reply is sent.
  const closing = setInterval(() => server.closeIdleConnections(), 20);
  // A caller that reads nothing, or a frozen backend, would keep its connection open for ever.
  setTimeout(() => process.exit(0), TIME_TO_FINISH).unref();
  await once(server.close(), "close");
  clearInterval(closing);
  await pool.end();
}

async function main(): Promise<void> {
  const options = optionsOf(process.argv.slice(2));
  if (options === "help") return void process.stdout.write(HELP);
  if (options === "version") {
    const manifest = readFileSync(new URL("../package.json", import.meta.url), "utf8");
    return console.log(JSON.parse(manifest).version);
  }
  // Each table can run one search, whatever the others do. One more connection is for /healthz.
  const size = (options.connections ?? DEFAULTS.connections) + options.tables.size;
  const pool = await connectedPool(size, PATIENCE_FOR_CHECKS);
  const server = await createSite(pool, options);
  const origin = await listen(server, options);
  const signal = Promise.race(["SIGTERM", "SIGINT"].map((name) => once(process, name)));
  for (const path of options.tables.keys()) console.log(`Serving ${origin}${path}`);
  await signal;
  await finish(server, pool);
}

main().catch((error: unknown) => {
  console.error(`nvdd-server: ${reasonOf(error)}`);
  if (error instanceof SetUpError) console.error(error.cure);
  process.exit(1);
});
