// Prints the path that a finder asks for, for each [longitude, latitude, wanted] of its input. It
// fails if a search makes any other number of requests than one.
import { readFileSync } from "node:fs";
import { load } from "../../build/client/dist/index.js";

const nvdd = await load();
const paths = [];
// A stand-in that has no places. The real endpoint is asked for these paths later, by wrk.
globalThis.fetch = async (path) => {
  paths.push(path);
  const text = JSON.stringify({ query: path.split("?")[1], features: [] });
  return { ok: true, headers: new Map(), text: async () => text };
};
const searches = JSON.parse(readFileSync(0, "utf8"));
for (const [lon, lat, wanted] of searches) {
  await nvdd.finder({ url: "/places", slack: 0 }).near([lon, lat], wanted);
}
if (paths.length !== searches.length) throw new Error(`${paths.length} requests`);
console.log(paths.join("\n"));
