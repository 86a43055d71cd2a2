// Makes each search of its input on the PostGIS that PGHOST names, through a fetch that has a cap;
// and again from elsewhere in the same zone.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import pg from "pg";
import { load } from "nvdd";

const { provider, searches } = JSON.parse(readFileSync(0, "utf8"));
const { cap, sign, repeats } = provider;
const nvdd = await load();
const pool = new pg.Pool();

async function searched(point, wanted) {
  const requests = [];
  const fetch = async (space, { bbox }) => {
    requests.push(space);
    assert(-180 <= bbox[0] && bbox[0] < bbox[2] && bbox[2] <= 180);
    const { rows } = await pool.query(
      `SELECT number AS id, ST_AsGeoJSON(geom, 20)::json AS geometry FROM places
       WHERE number = 7 OR ST_DWithin(geom, ST_MakeEnvelope($1, $2, $3, $4, 4326), 0)`,
      bbox,
    );
    const features = rows.slice(0, cap);
    if (sign === "limit") return features;
    const links = rows.length > cap ? [{ rel: "next" }] : [];
    if (sign === "count") return { features, numberMatched: rows.length };
    return { features: features.concat(repeats ? structuredClone(features.slice(-2)) : []), links };
  };
  const finder = nvdd.finder({ fetch, slack: 0, limit: sign === "limit" ? cap : undefined });
  const found = await finder.near(point, wanted);
  return {
    requests,
    zone: finder.zone,
    found: found.map(({ place, distance }) => [place.id, distance]),
  };
}

const results = [];
for (const { point, wanted } of searches) {
  const { requests, zone, found } = await searched(point, wanted);
  const neighbour = await searched(nvdd.mask(zone), wanted);
  results.push({ found, requests, requestsOfANeighbour: neighbour.requests });
}
await pool.end();
console.log(JSON.stringify(results));
