// A program for version 1.4.0 of the npm package. It must keep compiling and running.
import { load, nvddServer, type Adapter, type Found, type Place } from "nvdd";

const nvdd = await load();
const here = [24.944, 60.171];
const cafes: Place[] = [60.172, 60.173].map((latitude, id) => ({
  geometry: { type: "Point", coordinates: [24.944, latitude] },
  properties: { id },
}));
const asked: string[] = [];
globalThis.fetch = async (url, options) => {
  asked.push(`${url} ${new Headers(options?.headers).get("x-api-key")}`);
  return Response.json({ query: String(url).split("?")[1], features: cafes });
};

const fetch: Adapter = nvddServer("/places", { headers: { "x-api-key": "shared" } });
const first = nvdd.finder({ fetch, slack: 60 });
await first.near(here, { k: 3, match: { category: ["cafe"] } });
const second = nvdd.finder({ fetch, slack: 60, previous: first.zone });
const odd: Found[] = await second.near(here, { r: 280, where: (cafe) => cafe.properties.id % 2 });
const drawn = await nvdd.finder({ fetch, model: "uniform", n: 4 }).near(here, { r: 150 });
const ride = [0, 1, 2, 3].map((step) => [24.944 + step / 20, 60.171]);

console.log(
  asked.slice(0, 2).join(" "),
  odd.map(({ distance }) => Math.round(distance)).join(),
  drawn.length,
  nvdd.refine(here, cafes, { k: 1 })[0].place.properties.id,
  nvdd.redact({ type: "LineString", coordinates: ride }).coordinates[0].length,
);
