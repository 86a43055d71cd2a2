// Runs statements on a pool, so that they can be cancelled and never hang.
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { codeOf, SetUpError, Unavailable } from "./errors.js";

/** In milliseconds. A cancel that arrives before its statement does is lost, and is sent again. */
const BETWEEN_CANCELS = 50;
const LONGEST_CANCEL = 2000;
/** A connection that was idle for the first time must answer a test within the second. */
const [LONG_IDLE, PATIENCE_WHEN_IDLE] = [1000, 1000];

/** What pg knows of a connection, and leaves out of its types. */
interface ClientDetails {
  host: string;
  port: number;
  ssl: unknown;
  processID: number;
  secretKey: number;
}
interface CancellingConnection extends pg.Connection {
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processID: number, secretKey: number): void;
}

/**
 * Sends the protocol's own cancel request, which PgBouncer passes on. pg_cancel_backend would need
 * a free connection, and behind PgBouncer it would not know the backend.
 */
function sendCancel(client: pg.PoolClient): Promise<void> {
  const { host, port, ssl, processID, secretKey } = client as unknown as ClientDetails;
  const connection = new pg.Connection({ ssl } as pg.ConnectionConfig) as CancellingConnection;
  const timer = setTimeout(() => connection.stream.destroy(), LONGEST_CANCEL);
  const cancel = (): void => connection.cancel(processID, secretKey);
  connection.on("connect", () => (ssl ? connection.requestSsl() : cancel()));
  connection.on("sslconnect", cancel).on("error", () => connection.stream.destroy());
  if (host.startsWith("/")) connection.connect(`${host}/.s.PGSQL.${port}`);
  else connection.connect(port, host);
  // The other side closes once it has acted. PgBouncer drops the request if this side closes first.
  return new Promise<void>((resolve) => connection.on("end", resolve)).then(() => {
    clearTimeout(timer);
  });
}

/** Whether the database went away or asks for another try. The statement is then not at fault. */
function isPassing(error: unknown): boolean {
  if (error instanceof SetUpError) return false;
  // The app's pool may be from another copy of pg, so instanceof could not tell this.
  if (!(error as pg.DatabaseError).severity) return true;
  return /^(08|40|53|57P)/.test(codeOf(error) ?? "");
}

/** Rejects after `milliseconds`, unless `work` has ended. */
async function within<Result>(milliseconds: number, work: Promise<Result>): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const error = (): Error => new Unavailable("08006", "the database does not answer");
    timer = setTimeout(() => reject(error()), milliseconds);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

export type Work<Result> = (client: pg.PoolClient) => Promise<Result>;

export interface Limits {
  /** In milliseconds: how long to wait for a connection, and then for the work. */
  patience: number;
  signal?: AbortSignal;
}

async function connected(pool: pg.Pool, patience: number): Promise<pg.PoolClient> {
  const connecting = pool.connect();
  return within(patience, connecting).catch((error: unknown) => {
    connecting.then(
      (late) => late.release(),
      () => undefined,
    );
    throw error;
  });
}

const lastUsed = new WeakMap<pg.PoolClient, number>();

/** A NAT drops an idle connection without a word. The pool's others are then likely dead too. */
async function requireAlive(client: pg.PoolClient, pool: pg.Pool): Promise<void> {
  try {
    await within(PATIENCE_WHEN_IDLE, client.query(""));
  } catch {
    while (pool.idleCount > 0) (await pool.connect()).release(true);
    throw new Error("an idle connection was lost");
  }
}

async function once<Result>(pool: pg.Pool, work: Work<Result>, limits: Limits): Promise<Result> {
  const { patience, signal } = limits;
  const client = await connected(pool, patience);
  // The running statement reports a lost connection too. Without a listener, Node would exit.
  const ignore = (): void => undefined;
  let isRunning = true;
  let isSound = true;
  let cancelling: Promise<void> | undefined;
  const cancel = (): void => {
    cancelling = (async () => {
      while (isRunning) {
        await sendCancel(client);
        await Promise.race([sleep(BETWEEN_CANCELS), running.catch(ignore)]);
      }
    })();
  };
  client.on("error", ignore);
  const running = (async () => {
    if (performance.now() - (lastUsed.get(client) ?? Infinity) > LONG_IDLE)
      await requireAlive(client, pool);
    signal?.throwIfAborted();
    return within(patience, work(client));
  })().finally(() => (isRunning = false));
  signal?.addEventListener("abort", cancel);
  try {
    return await running;
  } catch (error) {
    isSound = error === signal?.reason || !isPassing(error);
    throw error;
  } finally {
    signal?.removeEventListener("abort", cancel);
    // A cancel that is still on its way would hit the connection's next statement.
    await cancelling;
    lastUsed.set(client, performance.now());
    client.removeListener("error", ignore).release(!isSound);
  }
}

/**
 * Runs `work` with a connection of the pool. If the signal is aborted, the running statement is
 * cancelled. An error that may pass is thrown as Unavailable.
 */
export async function withClient<Result>(
  pool: pg.Pool,
  work: Work<Result>,
  limits: Limits,
): Promise<Result> {
  // After a restart of the database, each idle connection may fail once.
  for (let triesLeft = pool.idleCount; ; triesLeft -= 1) {
    try {
      return await once(pool, work, limits);
    } catch (error) {
      if (error instanceof Unavailable || limits.signal?.aborted) throw error;
      if (codeOf(error) === "57014") throw new Unavailable("57014", "the search took too long");
      if (codeOf(error) === "55P03") throw new Unavailable("55P03", "the table is locked");
      if (!isPassing(error)) throw error;
      if (triesLeft <= 0) throw new Unavailable("08006", "the database is not available");
    }
  }
}

/** Runs `work` in a transaction, with settings that last only as long. That suits PgBouncer too. */
export async function withSettings<Result>(
  client: pg.PoolClient,
  settings: Record<string, string>,
  work: () => Promise<Result>,
): Promise<Result> {
  const commands = Object.entries(settings).map(
    ([name, value]) => `SET LOCAL ${name} = ${client.escapeLiteral(value)}`,
  );
  if (commands.length === 0) return work();
  try {
    await client.query(["BEGIN READ ONLY", ...commands].join("; "));
    return await work();
  } finally {
    // If a cancel hits this statement, the connection is in doubt, and must not be used again.
    await client.query("ROLLBACK").catch(() => Promise.reject(new Error("could not roll back")));
  }
}
