// Finds out whether a search of a table or a view would use a spatial index.
import type pg from "pg";
import { withSettings } from "./database.js";
import { SetUpError } from "./errors.js";

/** The indexes of a foreign table cannot be seen from here, and so are taken on trust. */
const USES_INDEX = /Index Cond: .*&&|Order By: .*<->|Foreign Scan/;

/** The planner is asked, because only it can see through views, partitions and casts. */
export async function requireSpatialIndex(
  client: pg.PoolClient,
  { table, postgisSchema }: { table: string; postgisSchema: string },
  spatialColumn: string,
): Promise<void> {
  const column = client.escapeIdentifier(spatialColumn);
  // Under a row policy, an index can only order the rows.
  const clauses = [column, `${column}::${postgisSchema}.geography`].flatMap((value) => [
    `WHERE ${value} OPERATOR(${postgisSchema}.&&) 'POINT(0 0)'`,
    `ORDER BY ${value} OPERATOR(${postgisSchema}.<->) 'POINT(0 0)' LIMIT 1`,
  ]);
  const usesIndex = await withSettings(client, { enable_seqscan: "off" }, async () => {
    for (const clause of clauses) {
      const { rows } = await client.query(`EXPLAIN SELECT ${column} FROM ${table} ${clause}`);
      if (rows.some((row) => USES_INDEX.test(row["QUERY PLAN"]))) return true;
    }
    return false;
  });
  if (usesIndex) return;
  const kind = "SELECT relkind = 'v' AS \"isView\" FROM pg_class WHERE oid = $1::regclass";
  const [{ isView }] = (await client.query(kind, [table])).rows;
  const cure = isView
    ? "Give the table behind the view a GiST index on what the view shows as its spatial column. " +
      "The view must not be a security_barrier."
    : `As the owner, run: CREATE INDEX ON ${table} USING gist (${column});`;
  throw new SetUpError(
    `${table} has no spatial index, so each search would read all of it`,
    `${cure}\nFor a small table, pass --allow-scan instead, or allowScan to createHandler.`,
  );
}
