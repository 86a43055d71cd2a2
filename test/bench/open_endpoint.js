// An endpoint that is told where the user is. It has nvdd-server's own HTTP code, queue and pool.
import { createServer } from "node:http";
import pg from "pg";
import { withClient } from "../../build/server/dist/database.js";
import { DEFAULTS, Service } from "../../build/server/dist/service.js";

const TEN_NEAREST = `
  SELECT 200 AS status,
         json_build_object('type', 'FeatureCollection',
                           'features', json_agg(ST_AsGeoJSON(found.*, 'geog', 15)::json))::text
           AS body
  FROM (SELECT name, category, geog FROM places
        ORDER BY geog <-> ST_Point($1, $2)::geography LIMIT 10) AS found`;

const pool = new pg.Pool({ max: DEFAULTS.connections });
async function ask(query, signal) {
  const work = (client) => client.query(TEN_NEAREST, query.split(","));
  return (await withClient(pool, work, { patience: 4000, signal })).rows[0];
}
// No two users send the same position, so to keep the replies would only cost time.
const handler = new Service(pool, { maxAge: 0 }).handlerFor("open", ask);
createServer(handler).listen(process.argv[2], "127.0.0.1");
