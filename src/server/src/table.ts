// Looks a table up in the database, checks that it can be served, and then asks nvdd_serve for it.
import type pg from "pg";
import { withClient, withSettings } from "./database.js";
import { codeOf, SetUpError } from "./errors.js";
import { requireSpatialIndex } from "./index_check.js";
import type { Answer } from "./replies.js";

/** For a role that has no setting of its own. The time is in milliseconds. */
const STATEMENT_TIMEOUT = 2000;
const MAX_REPLY_SIZE = "16MB";
/** How many milliseconds longer than its statement_timeout the database may take. */
const GRACE = 2000;
export const PATIENCE_FOR_CHECKS = 10_000;
/** With this query, nvdd_serve checks the columns and the grants, and reads no row. */
export const NO_ROWS = "zone=0,0,0,0&k=0";

export interface TableOptions {
  /** A table or a view, written as in SQL. It may have a schema. */
  table: string;
  /** The columns to publish. Anyone can copy these, and the positions of all the rows. */
  columns: readonly string[];
  /** The spatial column, if the table has several. */
  geomColumn?: string;
  /** The most places in one reply. Default: 100,000. */
  maxRows?: number;
  /** Whether to serve a table that has no spatial index. */
  allowScan?: boolean;
}

export type Ask = (query: string, signal?: AbortSignal) => Promise<Answer>;

/** Each name is SQL, quoted where need be. */
interface Names {
  role: string;
  nvddSchema: string;
  postgisSchema: string;
  table: string;
}

const DATABASE = `
  SELECT quote_ident(current_user) AS role, current_database() AS database,
         (SELECT extnamespace::regnamespace::text FROM pg_extension
          WHERE extname = 'nvdd') AS "nvddSchema",
         (SELECT extnamespace::regnamespace::text FROM pg_extension
          WHERE extname = 'postgis') AS "postgisSchema"`;
const TABLE = `
  SELECT format('%s.%I', relnamespace::regnamespace, relname) AS name FROM pg_class
  WHERE oid = to_regclass($1)`;
const SPATIAL_COLUMNS = `
  SELECT attname AS name FROM pg_attribute JOIN pg_type AS own ON own.oid = atttypid
  JOIN pg_type AS base ON base.oid IN (own.oid, own.typbasetype)
  WHERE attrelid = $1::regclass AND NOT attisdropped AND base.typname IN ('geometry', 'geography')
  ORDER BY attnum`;
const LIMITS = `
  SELECT setting::int AS timeout, source IN ('user', 'database user', 'client') AS "isOfRole",
         (SELECT source FROM pg_settings WHERE name = 'nvdd.max_reply_size') AS "sourceOfSize"
  FROM pg_settings WHERE name = 'statement_timeout'`;

async function namesOf(client: pg.PoolClient, table: string): Promise<Names> {
  const [names] = (await client.query<Names & { database: string }>(DATABASE)).rows;
  if (!names.nvddSchema) {
    throw new SetUpError(
      `the database "${names.database}" does not have the extension nvdd`,
      "As a superuser, run there: CREATE EXTENSION nvdd CASCADE;",
    );
  }
  const { rows } = await client.query<{ name: string }>(TABLE, [table]).catch((error: unknown) => {
    throw setUpErrorOf(error, { role: names.role, table });
  });
  if (rows.length > 0) return { ...names, table: rows[0].name };
  throw new SetUpError(
    `the database "${names.database}" has no table ${table} that the role ${names.role} can see`,
    "Write the name as in SQL. Add its schema, and put capital letters in double quotes.",
  );
}

async function spatialColumnOf(
  client: pg.PoolClient,
  { table }: Names,
  given?: string,
): Promise<string | undefined> {
  const { rows } = await client.query<{ name: string }>(SPATIAL_COLUMNS, [table]);
  if (given !== undefined || rows.length <= 1) return given ?? rows[0]?.name;
  throw new SetUpError(
    `${table} has several spatial columns: ${rows.map(({ name }) => name).join(", ")}`,
    "Name one as in table:name@geom, or with geomColumn in createHandler.",
  );
}

/** The statement that gives a role what a denied statement lacked. */
function grantFor(message: string, { role, table }: Partial<Names>, columns: string[]): string {
  const schema = /^permission denied for schema (.*)/.exec(message)?.[1];
  const right = schema ? `USAGE ON SCHEMA ${schema}` : `SELECT (${columns.join(", ")}) ON ${table}`;
  return `As the owner, run: GRANT ${right} TO ${role};`;
}

/** PostgreSQL's own hint is the cure, unless a better one is known here. */
function setUpErrorOf(error: unknown, names: Partial<Names>, columns: string[] = []): unknown {
  const { message, hint } = error as pg.DatabaseError;
  const cures: Record<string, string> = {
    "42501": grantFor(message, names, columns),
    "42883": "As a superuser, run: ALTER EXTENSION nvdd UPDATE;",
  };
  const cure = cures[codeOf(error) ?? ""] ?? hint;
  return cure ? new SetUpError(`${names.table} cannot be served: ${message}`, cure) : error;
}

async function limitsOfRole(
  client: pg.PoolClient,
  { nvddSchema }: Names,
): Promise<{ settings: Record<string, string>; patience: number }> {
  // The first statement loads the library, whose setting is unknown until then.
  const results = await client.query(`SELECT ${nvddSchema}.nvdd_version(); ${LIMITS}`);
  const [{ timeout, isOfRole, sourceOfSize }] = (results as unknown as pg.QueryResult[])[1].rows;
  const settings: Record<string, string> = {};
  // A longer timeout of the whole database is meant for other work.
  const isKept = timeout > 0 && (isOfRole || timeout <= STATEMENT_TIMEOUT);
  if (!isKept) settings.statement_timeout = `${STATEMENT_TIMEOUT}`;
  if (sourceOfSize === "default") settings["nvdd.max_reply_size"] = MAX_REPLY_SIZE;
  return { settings, patience: (isKept ? timeout : STATEMENT_TIMEOUT) + GRACE };
}

/** Through a view, no search could tell metres that are labelled as degrees from an empty area. */
async function requireOnTheGlobe(
  client: pg.PoolClient,
  { table, postgisSchema: gis }: Names,
  column: string,
): Promise<void> {
  const { rows } = await client.query(
    `SELECT bool_and(${gis}.ST_SRID(place) = 4326
                     AND abs(${gis}.ST_YMin(place::${gis}.box3d)) > 90) AS off
     FROM (SELECT ${client.escapeIdentifier(column)}::${gis}.geometry AS place
           FROM ${table} LIMIT 16) AS first`,
  );
  if (!rows[0].off) return;
  throw new SetUpError(
    `the coordinates of ${table} are not longitudes and latitudes`,
    "They look like those of a projection. Label the column with that projection's SRID.",
  );
}

/** Tries the table, and throws a SetUpError if it cannot be served. */
export function openTable(pool: pg.Pool, options: TableOptions): Promise<Ask> {
  const { columns, maxRows = 100_000 } = options;
  const open = async (client: pg.PoolClient): Promise<Ask> => {
    const names = await namesOf(client, options.table);
    const spatial = await spatialColumnOf(client, names, options.geomColumn);
    // The query string is a parameter, so an error does not put it in PostgreSQL's log.
    const call = `SELECT status, body
                  FROM ${names.nvddSchema}.nvdd_serve(NULL::${names.table}, $1, $2, $3, $4)`;
    const serve = async (on: pg.PoolClient, query: string): Promise<Answer> =>
      (await on.query<Answer>(call, [query, columns, maxRows, spatial])).rows[0];
    try {
      const { settings, patience } = await limitsOfRole(client, names);
      await serve(client, NO_ROWS);
      if (!options.allowScan) await requireSpatialIndex(client, names, spatial as string);
      const tryOut = (work: () => Promise<unknown>): Promise<unknown> =>
        withSettings(client, settings, work).catch(
          // A view may be slow, and a mirror need not have the zone that is tried.
          (error: Error) =>
            codeOf(error) === "57014" || /lacks tiles/.test(error.message) || Promise.reject(error),
        );
      await tryOut(() => requireOnTheGlobe(client, names, spatial as string));
      await tryOut(() => serve(client, "zone=0,0,0,0&r=0"));
      return (query, signal) =>
        withClient(pool, (on) => withSettings(on, settings, () => serve(on, query)), {
          patience,
          signal,
        });
    } catch (error) {
      const needed = new Set([...columns, spatial ?? ""]);
      const quoted = [...needed].map((name) => client.escapeIdentifier(name));
      throw setUpErrorOf(error, names, quoted);
    }
  };
  return withClient(pool, open, { patience: PATIENCE_FOR_CHECKS });
}
