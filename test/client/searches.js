// Makes each search of its input through a finder, on the provider that PGHOST names.
import { readFileSync } from "node:fs";
import pg from "pg";
import { load } from "nvdd";

const nvdd = await load();
const provider = new pg.Client();
await provider.connect();
const results = [];
for (const { point, wanted } of JSON.parse(readFileSync(0, "utf8"))) {
  const spaces = [];
  const fetch = async (space) => {
    spaces.push(space);
    const { rows } = await provider.query(
      `SELECT id, ST_X(g), ST_Y(g) FROM places, CAST(geog AS geometry) AS g
       WHERE ST_Intersects(geog::geometry, ST_GeomFromGeoJSON($1))`,
      [space],
    );
    return rows.map(({ id, st_x, st_y }) => ({
      id: Number(id),
      geometry: { type: "Point", coordinates: [st_x, st_y] },
    }));
  };
  const found = await nvdd.finder({ fetch }).near(point, wanted);
  results.push({ spaces, found: found.map(({ place, distance }) => [place.id, distance]) });
}
await provider.end();
console.log(JSON.stringify(results));
