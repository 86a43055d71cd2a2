// Searches along each route of its input, and prints the answers with the queries that were sent.
import { readFileSync } from "node:fs";
import { load } from "nvdd";

const nvdd = await load();
const { url, searches } = JSON.parse(readFileSync(0, "utf8"));
const results = [];
for (const { lines, wanted, options, refusesWiderThan, asksForBoxes, oneIn } of searches) {
  const queries = [];
  const transport = async (address, given) => {
    const query = address.split("?")[1];
    queries.push(query);
    const [west, , east] = new URLSearchParams(query).get("zone").split(",");
    if ((east - west + 360) % 360 > refusesWiderThan) {
      return Response.json({ code: "54000", message: "too many" }, { status: 422 });
    }
    return url ? fetch(address, given) : Response.json({ query, features: [] });
  };
  const source = asksForBoxes
    ? { fetch: (_, { bbox }) => transport(`${url}?zone=${bbox}&r=0`), limit: Infinity }
    : { url: url ?? "/places", transport };
  const where = oneIn && (({ properties }) => properties.id % oneIn === 0);
  try {
    const route = { type: "MultiLineString", coordinates: lines };
    const found = await nvdd.finder({ ...source, ...options }).along(route, { ...wanted, where });
    const rows = found.map(({ place, distance, along }) => [place.properties.id, distance, along]);
    results.push({ queries, found: rows });
  } catch (error) {
    if (!error.code) throw error;
    results.push({ queries, code: error.code });
  }
}
console.log(JSON.stringify(results));
