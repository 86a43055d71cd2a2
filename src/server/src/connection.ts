// Reads DATABASE_URL and the variables of libpq as psql does, and opens a pool with them.
//
// pg reads them in its own way. It uses no TLS by default, and takes `require` for `verify-full`.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import type { ConnectionOptions } from "node:tls";
import pg from "pg";
import { reasonOf, SetUpError } from "./errors.js";

const VARIABLES = {
  host: "PGHOST",
  port: "PGPORT",
  dbname: "PGDATABASE",
  user: "PGUSER",
  password: "PGPASSWORD",
  options: "PGOPTIONS",
  application_name: "PGAPPNAME",
  connect_timeout: "PGCONNECT_TIMEOUT",
  sslmode: "PGSSLMODE",
  sslrootcert: "PGSSLROOTCERT",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
};

type Parameters = Partial<Record<keyof typeof VARIABLES, string>>;
type Pairs = (string | undefined)[][];

const URI = new RegExp(
  [
    /^postgres(?:ql)?:\/\//,
    /(?:([^:@/?]*)(?::([^@/]*))?@)?/, // the user and the password
    /(?:\[([^\]]+)\]|([^:/?[,]*))(?::(\d*))?/, // the host and the port
    /(?:\/([^?]*))?(?:\?(.*))?$/, // the database and the parameters
  ]
    .map(({ source }) => source)
    .join(""),
);
const PAIR = /\s*(\w+)\s*=\s*(?:'((?:\\.|[^'\\])*)'|((?:\\.|[^\s\\])*))\s*/gy;

function pairsIn(address: string): Pairs {
  const uri = URI.exec(address);
  if (uri) {
    const [, user, password, ipv6, host = ipv6, port, dbname, query = ""] = uri;
    const more = query.split("&").map((pair) => pair.split(/=(.*)/, 2));
    const pairs = [...Object.entries({ user, password, host, port, dbname }), ...more];
    return pairs.map(([name, value]) => [name, value && decodeURIComponent(value)]);
  }
  const pairs = [...address.matchAll(PAIR)];
  if (pairs.map(([whole]) => whole).join("") !== address) {
    throw new Error("DATABASE_URL is neither a URL with one host, nor a list of name=value");
  }
  return pairs.map(([, name, quoted, bare]) => [name, (quoted ?? bare).replace(/\\(.)/g, "$1")]);
}

function parametersOf(environment: NodeJS.ProcessEnv): Parameters {
  const inherited = Object.entries(VARIABLES).map(([name, key]) => [name, environment[key]]);
  const pairs = [...inherited, ...pairsIn(environment.DATABASE_URL ?? "")];
  const given = pairs.filter(([, value]) => value);
  const [unknown] = given.find(([name]) => !(`${name}` in VARIABLES)) ?? [];
  if (unknown) throw new Error(`nvdd-server has no parameter ${unknown}`);
  return Object.fromEntries(given);
}

/** The settings of TLS that psql would try, in order. */
function waysToConnect(given: Parameters): (ConnectionOptions | false)[] {
  if (given.host?.startsWith("/")) return [false];
  const file = (path: string | undefined, usual: string): Buffer | undefined => {
    const own = path ?? `${homedir()}/.postgresql/${usual}`;
    return existsSync(own) ? readFileSync(own) : undefined;
  };
  const trustsSystem = given.sslrootcert === "system";
  const mode = given.sslmode ?? (trustsSystem ? "verify-full" : "prefer");
  const ca = trustsSystem ? undefined : file(given.sslrootcert, "root.crt");
  if (mode.startsWith("verify-") && !ca && !trustsSystem) {
    throw new Error(`sslmode=${mode} needs sslrootcert to name a file, or to be "system"`);
  }
  const tls: ConnectionOptions = {
    ca,
    cert: file(given.sslcert, "postgresql.crt"),
    key: file(given.sslkey, "postgresql.key"),
    rejectUnauthorized: trustsSystem || ca !== undefined,
    host: given.host,
    ...(mode !== "verify-full" && { checkServerIdentity: () => undefined }),
  };
  const ways: Record<string, (ConnectionOptions | false)[]> = {
    disable: [false],
    allow: [false, tls],
    prefer: [tls, false],
    require: [tls],
    "verify-ca": [tls],
    "verify-full": [tls],
  };
  if (!ways[mode]) throw new Error(`there is no sslmode ${mode}`);
  return ways[mode];
}

/** Returns a pool that has connected once. `patience` is in milliseconds. */
export async function connectedPool(size: number, patience: number): Promise<pg.Pool> {
  try {
    const given = parametersOf(process.env);
    const reasons = new Set<string>();
    for (const ssl of waysToConnect(given)) {
      const { host, user, password, options, application_name, dbname: database } = given;
      const pool = new pg.Pool({
        ...{ host, user, password, options, application_name, database, ssl },
        port: Number(given.port ?? 5432),
        fallback_application_name: "nvdd-server",
        max: size,
        connectionTimeoutMillis: 1000 * Number(given.connect_timeout ?? 0) || patience,
        // A new backend takes longer to load PostGIS than a search takes.
        idleTimeoutMillis: 0,
        // A NAT forgets a connection that has been silent for some minutes.
        keepAlive: true,
        keepAliveInitialDelayMillis: 30_000,
      });
      try {
        (await pool.connect()).release();
        return pool;
      } catch (error) {
        reasons.add(reasonOf(error));
      }
    }
    throw new Error([...reasons].join("; "));
  } catch (error) {
    throw new SetUpError(
      `cannot connect to the database: ${reasonOf(error)}`,
      "Set DATABASE_URL, or PGHOST, PGPORT, PGDATABASE, PGUSER and PGPASSWORD.",
    );
  }
}
