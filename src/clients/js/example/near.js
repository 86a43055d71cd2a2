// Usage: node near.js LON LAT METRES [K]
// The provider is stock PostGIS with a table "places"; PGHOST and its kin say where.
import pg from "pg";
import { load } from "nvdd";

// All that the provider is ever asked. "places" needs an index on (geog::geometry).
const PLACES_IN_SPACE = `
  SELECT ST_AsGeoJSON(places.*, 'geog', 15)::json AS feature
  FROM places WHERE ST_Intersects(geog::geometry, ST_GeomFromGeoJSON($1))`;

const [lon, lat, r, k] = process.argv.slice(2).map(Number);
const provider = new pg.Client();
await provider.connect();

const nvdd = await load();
const finder = nvdd.finder({
  slack: 60,
  fetch: async (space) => {
    const { rows } = await provider.query(PLACES_IN_SPACE, [space]);
    return rows.map((row) => row.feature);
  },
});

for (const { place, distance } of await finder.near([lon, lat], { r, k })) {
  console.log(`${distance.toFixed(0)} m  ${place.properties.name}`);
}
await provider.end();
