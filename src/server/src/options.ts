// Reads the command line.
import { parseArgs } from "node:util";
import { SetUpError } from "./errors.js";
import { DEFAULTS, type ServiceOptions } from "./service.js";
import type { TableOptions } from "./table.js";

export const HELP = `Usage: nvdd-server TABLE:COLUMN,COLUMN... [TABLE:COLUMN...] [OPTION]...

Serves each table to apps that search it without saying where their users are.
The listed columns, and the positions of all the rows, become public.

  nvdd-server places:name,category stops:name     serves /places and /stops
  nvdd-server old=archive.places:name@geom        serves /old, from the column geom

The database is named by DATABASE_URL, or else by PGHOST, PGPORT, PGDATABASE,
PGUSER and PGPASSWORD.

  --port NUMBER         where to listen (8080)
  --host ADDRESS        where to listen (127.0.0.1)
  --max-age SECONDS     how old a reply may be on a device (${DEFAULTS.maxAge})
  --cache-size MB       how much memory to keep replies in (${DEFAULTS.cacheSize})
  --connections NUMBER  how many searches may run at once (${DEFAULTS.connections})
  --max-rows NUMBER     the most places in one reply (100000)
  --geom-column NAME    the spatial column of each table that names none
  --allow-scan          serve a table even if it has no spatial index
  --show-requests       print each request, which tells where users are
  --help, --version
`;
const ARGUMENT =
  /^(?:([\w-]+)=)?((?:(?:[^.:"]+|"[^"]+")\.)?(?:([^.:"]+)|"([^"]+)")):([^@]*)(?:@(.+))?$/;
const SEE_HELP = "nvdd-server --help lists the options.";

export interface Options extends ServiceOptions {
  /** By the path at which each is served. */
  tables: Map<string, TableOptions>;
  host: string;
  port: number;
  showsRequests: boolean;
}

function parsed(args: string[]) {
  const [text, flag] = [{ type: "string" }, { type: "boolean" }] as const;
  const options = {
    port: text,
    host: text,
    "max-age": text,
    "cache-size": text,
    connections: text,
    "max-rows": text,
    "geom-column": text,
    "allow-scan": flag,
    "show-requests": flag,
    help: { ...flag, short: "h" },
    version: flag,
  };
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    // Node's later sentences are about positional arguments that start with a dash.
    throw new SetUpError((error as Error).message.split(/\.\s/)[0], SEE_HELP);
  }
}

/** Unless it is given a path, a table is served under its own name, without schema or quotes. */
function tableOf(argument: string): [path: string, TableOptions] {
  const [, given, table, plain, quoted, columns, geomColumn] = ARGUMENT.exec(argument) ?? [];
  if (!table) {
    throw new SetUpError(
      `${argument} is not a table with its columns`,
      "List the columns to publish, as in places:name,category. For none, write places:",
    );
  }
  const path = `/${encodeURIComponent(given ?? plain ?? quoted)}`;
  return [path, { table, columns: columns.split(",").filter((name) => name !== ""), geomColumn }];
}

export function optionsOf(args: string[]): Options | "help" | "version" {
  const { values, positionals } = parsed(args);
  if (values.help || values.version) return values.help ? "help" : "version";
  const numberOf = (name: keyof typeof values, least: number, most = 1e9): number | undefined => {
    if (values[name] === undefined) return undefined;
    const number = /^\d+$/.test(String(values[name])) ? Number(values[name]) : NaN;
    if (number >= least && number <= most) return number;
    throw new SetUpError(`--${name} must be a whole number from ${least} to ${most}`, SEE_HELP);
  };
  const shared = {
    geomColumn: values["geom-column"],
    maxRows: numberOf("max-rows", 1),
    allowScan: values["allow-scan"],
  };
  const tables = new Map<string, TableOptions>();
  for (const [path, table] of positionals.map(tableOf)) {
    if (tables.has(path) || path === "/healthz") {
      throw new SetUpError(
        `the path ${path} is taken`,
        "Give the table another, as in path=table:column.",
      );
    }
    tables.set(path, { ...table, ...shared, geomColumn: table.geomColumn ?? shared.geomColumn });
  }
  if (tables.size === 0) {
    throw new SetUpError("no table is given", `Try: nvdd-server places:name,category\n${SEE_HELP}`);
  }
  // Node would take an empty address for every address.
  if (values.host === "") throw new SetUpError("--host must not be empty", SEE_HELP);
  return {
    tables,
    host: values.host ?? "127.0.0.1",
    port: numberOf("port", 0, 65535) ?? 8080,
    maxAge: numberOf("max-age", 0),
    cacheSize: numberOf("cache-size", 1),
    connections: numberOf("connections", 1, 1000),
    showsRequests: values["show-requests"] ?? false,
  };
}
