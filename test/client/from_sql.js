// Makes each search of its input through an endpoint, and prints the ids and distances.
// In place of HTTP, `fetch` calls nvdd_serve on the table `searched`.
import { readFileSync } from "node:fs";
import * as library from "nvdd";
import pg from "pg";

const { database, searches } = JSON.parse(readFileSync(0, "utf8"));
const client = new pg.Client(database);
await client.connect();
let bytes;
globalThis.fetch = async (url) => {
  const call = "SELECT * FROM nvdd_serve(NULL::searched, $1, '{id}')";
  const [{ status, body }] = (await client.query(call, [url.split("?")[1]])).rows;
  bytes = body.length;
  return new Response(body, { status });
};

const nvdd = await library.load();
// The tests of released clients run this too, and 1.4.0 has no `url`.
const source = library.nvddServer ? { fetch: library.nvddServer("/places") } : { url: "/places" };
const results = [];
for (const { point, wanted, options } of searches) {
  const found = await nvdd.finder({ ...source, slack: 0, ...options }).near(point, wanted);
  results.push({
    bytes,
    found: found.map(({ place, distance }) => [place.properties.id, distance]),
  });
}
await client.end();
console.log(JSON.stringify(results));
