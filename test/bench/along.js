// Prints the seconds that finder.along takes besides parsing its replies, and those of the parsing.
import { readFileSync } from "node:fs";
import { load } from "../../build/client/dist/index.js";

const { lines, places } = JSON.parse(readFileSync(0, "utf8"));
let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
// About half of the places are within r.
const features = Array.from({ length: places }, (_, id) => {
  const [x, y] = lines[0][Math.floor(random() * lines[0].length)];
  const coordinates = [x + 0.026 * (random() - 0.5), y + 0.018 * (random() - 0.5)];
  const geometry = { type: "Point", coordinates: coordinates.map((at) => Number(at.toFixed(7))) };
  return { type: "Feature", geometry, properties: { name: `Place ${id}`, category: "fuel" } };
});
const bodies = new Map();
async function transport(url) {
  const query = url.split("?")[1];
  if (!bodies.has(query)) {
    const [west, south, east, north] = new URLSearchParams(query).get("zone").split(",");
    const isInside = ({
      geometry: {
        coordinates: [x, y],
      },
    }) => x >= west && x <= east && y >= south && y <= north;
    bodies.set(query, JSON.stringify({ query, features: features.filter(isInside) }));
  }
  return { ok: true, status: 200, headers: new Headers(), text: async () => bodies.get(query) };
}

async function leastSeconds(work) {
  let least = Infinity;
  for (let round = 0; round < 10; ++round) {
    const start = performance.now();
    await work();
    least = Math.min(least, performance.now() - start);
  }
  return least / 1000;
}

const finder = (await load()).finder({ url: "/places", transport });
const route = { type: "MultiLineString", coordinates: lines };
const whole = await leastSeconds(() => finder.along(route, { r: 500 }));
const parsing = await leastSeconds(() => [...bodies.values()].map((body) => JSON.parse(body)));
console.log(JSON.stringify([whole - parsing, parsing]));
