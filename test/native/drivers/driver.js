// Runs searches with the npm package, as native_clients.py describes. Its `fetch` is a stand-in
// that gives each search the reply of the input.
import { readFileSync } from "node:fs";
import { load } from "nvdd";

const nvdd = await load();

function boxOf({ type, coordinates }) {
  const rings = type === "Polygon" ? coordinates : coordinates.flat();
  const [first, last] = [rings[0], rings.at(-1)];
  const along = (ring, axis) => ring.map((vertex) => vertex[axis]);
  const lows = [0, 1].map((axis) => Math.min(...along(first, axis)));
  return [...lows, ...[0, 1].map((axis) => Math.max(...along(last, axis)))];
}

function shapeOf([west, south, east, north]) {
  const ring = (left, right) =>
    [left, right, right, left, left].map((lon, i) => [lon, i === 2 || i === 3 ? north : south]);
  if (west <= east) return { type: "Polygon", coordinates: [ring(west, east)] };
  return { type: "MultiPolygon", coordinates: [[ring(west, 180)], [ring(-180, east)]] };
}

async function search(finder, { position, reply, status = 200, near = [], ...options }) {
  const queries = [];
  globalThis.fetch = async (url) => {
    queries.push(url.slice(url.indexOf("?") + 1));
    // A refusal makes the finder show its finer query too.
    const text = async () => reply ?? '{"code":"54000","message":"too large"}';
    const ok = reply !== undefined && status === 200;
    return { ok, status: reply === undefined ? 422 : status, text, headers: new Map() };
  };
  const own = await finder.near(position.map(Number), options).catch((error) => {
    if (reply !== undefined || error.code !== "54000") throw error;
  });
  const result = { zone: boxOf(finder.zone), query: queries[0], finer: queries[1] ?? null };
  if (reply === undefined) return result;
  const others = near.map((point) => finder.peek(point, options));
  const listed = (found) => found?.map(({ place, distance }) => [place.properties.id, distance]);
  return { ...result, answers: [own, ...others].map((found) => listed(found) ?? null) };
}

for (const line of readFileSync(0, "utf8").trimEnd().split("\n")) {
  const { finder: options, searches } = JSON.parse(line);
  const results = [];
  try {
    const previous = options.previous && shapeOf(options.previous);
    const finder = nvdd.finder({ ...options, url: "/places", previous });
    for (const each of searches) results.push(await search(finder, each));
  } catch ({ code, message, hint }) {
    results.push({ code, error: `${message} ${hint}` });
  }
  console.log(JSON.stringify(results));
}
