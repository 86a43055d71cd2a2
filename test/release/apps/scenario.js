// What the tests ask of the package, in Hermes and in Node alike. `given` has the calls to make,
// and the places of a stand-in for an OGC API server.
import { load, ogcFeatures } from "nvdd";

const HERE = [24.944, 60.171];

async function outcomeOf(work) {
  try {
    return await work();
  } catch (error) {
    const { name, code, message, hint } = error;
    return { name, code, message, hint, isError: error instanceof Error };
  }
}

/** Its replies are like React Native's: they have no stream. */
function serve(places, cap) {
  const cameFrom = [];
  globalThis.fetch = async (url) => {
    cameFrom.push(url);
    const [west, south, east, north] = decodeURIComponent(/bbox=([^&]*)/.exec(url)[1])
      .split(",")
      .map(Number);
    const found = places.filter(({ geometry }) => {
      const [x, y] = geometry.coordinates;
      return west <= x && x <= east && south <= y && y <= north;
    });
    const text = JSON.stringify({ features: found.slice(0, cap), numberMatched: found.length });
    const status = url.includes("broken") ? 503 : 200;
    return { ok: status === 200, status, headers: new Map(), json() {}, text: async () => text };
  };
  return cameFrom;
}

/** The stand-in for nvdd_serve sends every place, which is more than enough. */
async function throughAnEndpoint(nvdd, places) {
  const urls = [];
  globalThis.fetch = async (url) => {
    urls.push(url);
    const text = JSON.stringify({ query: url.split("?")[1], features: places });
    return { ok: true, status: 200, headers: new Map(), text: async () => text };
  };
  const finderWith = (options) => nvdd.finder({ url: "https://example.org/places", ...options });
  const idsOf = (found) => found.map(({ place }) => place.id);
  const first = finderWith({ slack: 60 });
  const wanted = { k: 10, match: { name: { "<>": "it's ä" } } };
  return {
    nearest: idsOf(await first.near(HERE, wanted)),
    restarted: idsOf(await finderWith({ previous: first.zone }).near(HERE, wanted)),
    even: idsOf(await first.near(HERE, { k: 10, where: ({ id }) => id % 2 === 0 })),
    concealed: idsOf(await finderWith({ model: "II", n: 6 }).near(HERE, { r: 300 })),
    refined: idsOf(nvdd.refine(HERE, places, { k: 10 })),
    urls,
  };
}

/** The options of a whole app, among 2,000 candidates. The endpoint is still that stand-in. */
async function onTheMove(nvdd, places) {
  const more = places.slice(0, 2000 - places.length).map((place) => ({ ...place, id: -1 }));
  let sent;
  globalThis.fetch = async (url, { credentials }) => {
    sent = `${url} ${credentials}`;
    const text = JSON.stringify({ query: url.split("?")[1], features: [...places, ...more] });
    return { ok: true, status: 200, headers: new Map(), text: async () => text };
  };
  const finder = nvdd.finder({ url: "https://example.org/places", margin: 60, clip: true });
  const found = await finder.near(HERE, { k: 10 });
  const start = Date.now();
  const peeked = [];
  for (let i = 0; i < 10; ++i)
    peeked.push(finder.peek([HERE[0] - i / 1000, HERE[1]], { k: 10 })?.[0].distance ?? null);
  const milliseconds = (Date.now() - start) / peeked.filter((each) => each !== null).length;
  const loaded = [];
  await new Promise((onLoad) => {
    const load = (z, x, y) => loaded.push(`${z}/${x}/${y}`);
    finder.tiles({ load, onLoad, viewport: [390, 720], zooms: [14] });
  });
  return [
    {
      sent,
      nearest: found[0].distance.toFixed(6),
      peeked: peeked.map((each) => each?.toFixed(6) ?? null),
      loaded,
    },
    milliseconds,
  ];
}

export async function play({ calls, places }) {
  const nvdd = await load();
  const results = [];
  for (const [name, ...given] of calls) results.push(await outcomeOf(() => nvdd[name](...given)));

  const requests = serve(places, 500);
  const finderOf = (url) => nvdd.finder({ fetch: ogcFeatures(url), maxAge: 1e6 });
  const finder = finderOf("https://example.org/collections/places/?key=a%20b");
  const found = await finder.near(HERE, { r: 300 });
  const nearest = await finder.near(HERE, { k: 3 });
  const stop = new AbortController();
  const stopped = outcomeOf(() => finder.near(HERE, { r: 9, signal: stop.signal }));
  stop.abort();
  const searches = {
    found: [found, nearest].map((each) => each.map(({ place }) => place.id)),
    zone: finder.zone,
    stopped: (await stopped).name,
    failed: await outcomeOf(() => finderOf("https://broken.example.org").near(HERE, { r: 9 })),
    requests: [...requests],
  };

  let counter = 0;
  const seeded = await load({ getRandomValues: (bytes) => bytes.fill(++counter) });
  const spaces = ["uniform", "IIα"].map((model) => seeded.conceal(HERE, { r: 300, model }));
  const served = await throughAnEndpoint(seeded, places);
  const [moving, peekMilliseconds] = await onTheMove(nvdd, places);
  const withoutEntropy = await outcomeOf(() => nvdd.conceal(HERE, { r: 300, model: "I" }).type);

  const inMemory = nvdd.finder({ fetch: () => places });
  const start = Date.now();
  for (let i = 0; i < 20; ++i) await inMemory.near(HERE, { r: 300 });
  const milliseconds = (Date.now() - start) / 20;
  // JSON would lose the sign of a zero.
  const outcome = {
    results,
    searches,
    served,
    spaces,
    moving,
    withoutEntropy,
    milliseconds,
    peekMilliseconds,
  };
  return JSON.stringify(outcome, (_, value) => (Object.is(value, -0) ? "-0" : value));
}
