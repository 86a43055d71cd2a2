// The finder's own behaviour, with a provider in memory. Its argument names one case.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { arcgis, load, NvddError, ogcFeatures, overpass, postgrest } from "nvdd";
import { serve } from "./hosts.js";

const nvdd = await load();
const HERE = [24.9441237, 60.1712345];
const feature = (coordinates) => ({ type: "Feature", geometry: { type: "Point", coordinates } });
const PLACES = [1, 2, 3].map((i) => feature([HERE[0], HERE[1] + i / 1000]));

function watchedFinder(options = {}) {
  const state = { spaces: [], reply: () => PLACES };
  const fetch = async (space, request) => (state.spaces.push(space), state.reply(request));
  return Object.assign(state, { finder: nvdd.finder({ fetch, ...options }) });
}

async function assertUsable(state) {
  state.reply = () => ({ type: "FeatureCollection", features: PLACES });
  const found = await state.finder.near(HERE, { r: 300 });
  assert.deepEqual(
    found.map(({ distance }) => Math.round(distance)),
    [111, 223],
  );
}

/** Replaces the timers with ones that fire only when time is made to pass. */
function fakeTimers() {
  const timers = new Set();
  let now = 0;
  globalThis.setTimeout = (fire, delay) => [...timers.add({ fire, due: now + delay })].at(-1);
  globalThis.clearTimeout = (timer) => timers.delete(timer);
  return {
    async pass(milliseconds) {
      await new Promise(setImmediate);
      now += milliseconds;
      for (const timer of timers) if (timer.due <= now && timers.delete(timer)) timer.fire();
      await new Promise(setImmediate);
    },
  };
}

const failsWith = (code, words) => (error) => {
  assert(error instanceof NvddError && error instanceof Error);
  assert.equal(error.code, code);
  assert.match(error.message, words);
  assert.doesNotMatch(error.message + error.hint, /24\.9|60\.1/);
  return true;
};

const cases = {
  async badArguments() {
    const state = watchedFinder();
    for (const [point, wanted, code, words] of [
      [[24.9, 90.1], { r: 1 }, "22003", /latitude/],
      [[190, 60.1], { r: 1 }, "22003", /longitude/],
      ...[NaN, Infinity, null, "24.9"].map((x) => [[x, 60.1], { r: 1 }, "22003", /finite/]),
      [undefined, { r: 1 }, "22003", /finite/],
      [{ lat: 60.1, lng: 24.9 }, { r: 1 }, "22003", /\[longitude, latitude\]/],
      [["24.9", "60.1"], { r: 1 }, "22003", /not strings/],
      [HERE, {}, "22004", /r, k or both/],
      [HERE, { r: -1 }, "22023", /negative/],
      [HERE, { r: "300" }, "22023", /NaN/],
      [HERE, { k: 1.5 }, "22023", /whole/],
    ]) {
      await assert.rejects(state.finder.near(point, wanted), failsWith(code, words));
    }
    assert.equal(state.spaces.length, 0);
    await assertUsable(state);
  },

  async badReplies() {
    const swapped = PLACES.map(({ geometry }) => feature(geometry.coordinates.toReversed()));
    const withOne = (member) => () => [...PLACES, member];
    for (const [reply, code, words] of [
      [() => Promise.reject(new Error("HTTP 503")), "08000", /HTTP 503/],
      [() => new Response("<html>"), "08000", /not JSON/],
      ...[null, "[]", { error: "busy" }].map((value) => [() => value, "22023", /Collection/]),
      ...[null, {}, { geometry: "0101" }].map((odd) => [withOne(odd), "22023", /3 .* no GeoJSON/]),
      [withOne(feature([1, 91])), "22023", /feature 3 .* not in longitude/],
      [withOne(feature([385000, 6672000])), "22023", /feature 3 .* not in longitude/],
      [withOne(feature(["1", 2])), "22023", /feature 3 .* strings/],
      [withOne(feature([1])), "22023", /feature 3 .* not numbers/],
      [() => swapped, "22023", /axes swapped/],
      [() => ({ features: [], remark: "runtime error: Query timed out" }), "54000", /timed out/],
    ]) {
      const state = Object.assign(watchedFinder({ maxAge: 1e9 }), { reply });
      await assert.rejects(state.finder.near(HERE, { r: 300 }), failsWith(code, words));
      await assertUsable(state);
    }
  },

  async skipsWhatHasNoPlace() {
    const state = watchedFinder();
    const empty = { geometry: { type: "GeometryCollection", geometries: [] } };
    state.reply = () => [
      { geometry: null },
      feature([]),
      empty,
      PLACES[0],
      feature([60.17, 24.94]),
    ];
    assert.equal((await state.finder.near(HERE, { k: 9 })).length, 2);
  },

  async everySignOfACutReplyHalvesTheBox() {
    const ranged = (features) => Response.json(features, { headers: { "content-range": "0-0/2" } });
    for (const [cut, options] of [
      [(features) => ({ features, numberMatched: 2 })],
      [(features) => ({ features, links: [{ rel: "self" }, { rel: "next" }] })],
      [(features) => ({ features, exceededTransferLimit: true })],
      [(features) => ({ features, properties: { exceededTransferLimit: true } })],
      [() => ({ elements: [], remark: "out of memory" })],
      [ranged],
      [(features) => [...features, ...PLACES], { limit: 4 }],
    ]) {
      const state = watchedFinder(options);
      state.reply = () => (state.spaces.length === 1 ? cut([PLACES[2]]) : PLACES);
      assert.equal((await state.finder.near(HERE, { r: 300 })).length, 2);
      assert.equal(state.spaces.length, 3);
    }
  },

  async aCollectionWithoutADescriptionCanStillBeSearched() {
    let [status, asked] = [0, []];
    const url = await serve((request, response) => {
      const { pathname, searchParams } = new URL(request.url, "http://localhost");
      asked.push(searchParams.get("bbox")?.split(","));
      if (pathname !== "/items") return response.writeHead(status).end();
      response.end(JSON.stringify({ features: PLACES, numberMatched: 3, links: [] }));
    });
    const heightAfter = async (failure, fetch = ogcFeatures(url)) => {
      [status, asked] = [failure, []];
      assert.equal((await nvdd.finder({ fetch }).near(HERE, { r: 300 })).length, 2);
      const [, south, , north] = asked.findLast(Boolean);
      return north - south;
    };
    const usual = await heightAfter(404);
    assert((await heightAfter(403)) > 1.5 * usual);

    const busy = ogcFeatures(url);
    await assert.rejects(heightAfter(429, busy), failsWith("08000", /429, too many/));
    assert.equal(asked.length, 2);
    assert.equal(await heightAfter(404, busy), usual);
  },

  async aBadProviderIsAnErrorWithinItsBounds() {
    let behave;
    let [requests, open, mostOpen] = [0, 0, 0];
    const url = await serve((request, response) => {
      mostOpen = Math.max(mostOpen, ++open);
      response.on("close", () => --open);
      ++requests;
      behave(response);
    });
    const json = (body) => (response) => {
      response.setHeader("content-range", `0-2/${body.numberMatched}`);
      response.end(JSON.stringify({ features: PLACES, elements: [], ...body }));
    };
    for (const adapter of [ogcFeatures, arcgis, overpass, postgrest]) {
      for (const [how, code, words, most] of [
        [(response) => response.writeHead(500).end(), "08000", /HTTP 500/, 1],
        [(response) => response.writeHead(429).end(), "08000", /429, too many/, 1],
        [(response) => response.destroy(), "08000", /fetch failed/, 1],
        [() => undefined, "08000", /no reply in 400 ms/, 1],
        [(response) => response.write('{"features": ['), "08000", /no reply in 400 ms/, 1],
        [json({ numberMatched: 4, remark: adapter === overpass }), "54000", /cut/, 110],
      ]) {
        const finder = nvdd.finder({ fetch: adapter(url), maxAge: 1e9, timeout: 400 });
        [behave, requests] = [how, 0];
        await assert.rejects(finder.near(HERE, { r: 300 }), failsWith(code, words));
        assert(requests >= 1 && requests <= most, `${requests} requests`);
        [behave, requests] = [json({ numberMatched: 3 }), 0];
        await finder.near(HERE, { r: 300 });
        assert.equal(requests, 1);
      }
    }
    assert(mostOpen <= 5); // one more, whose end the server has yet to hear of

    // It is cut at every size but the least.
    const state = watchedFinder();
    state.reply = ({ bbox }) => ({ features: [], exceededTransferLimit: bbox[3] - bbox[1] > 1e-5 });
    await assert.rejects(state.finder.near(HERE, { r: 1 }), failsWith("54000", /still cut/));
    assert(state.spaces.length > 990 && state.spaces.length <= 1000);
  },

  async aSlowServerFillsTheCacheWithOneFetch() {
    const clock = fakeTimers();
    const state = watchedFinder({ maxAge: 1e9 });
    let answer;
    state.reply = () => new Promise((resolve) => (answer = resolve));
    const searches = [];
    for (let i = 0; i < 8; ++i) {
      searches.push(state.finder.near(HERE, { r: 300 }));
      await clock.pass(1000);
    }
    answer(PLACES);
    for (const found of await Promise.all(searches)) assert.equal(found.length, 2);
    await assertUsable(state);
    assert.equal(state.spaces.length, 1);
  },

  async aFetchThatWasGivenUpOnStillFillsTheCache() {
    const clock = fakeTimers();
    const state = watchedFinder({ maxAge: 1e9 });
    const answers = [];
    state.reply = () => new Promise((resolve) => answers.push(resolve));
    const searches = [];
    for (let i = 0; i < 3; ++i) searches.push(state.finder.near(HERE, { r: 300 }));
    await clock.pass(11_000);
    answers[0](PLACES);
    assert.equal((await searches[2]).length, 2);
    await assertUsable(state);
    assert.equal(state.spaces.length, 2);
  },

  async anAbortedOrHungSearchIsItsOwn() {
    const clock = fakeTimers();
    for (const isAborted of [true, false]) {
      const state = watchedFinder({ maxAge: 1e9 });
      const controller = new AbortController();
      let heard;
      state.reply = ({ signal }) => ((heard = signal), new Promise(() => undefined));
      const first = state.finder.near(HERE, { r: 300, signal: controller.signal });
      const failed = assert.rejects(first, { name: "AbortError" });
      const second = assertUsable(state);
      if (isAborted) controller.abort();
      else await clock.pass(11_000);
      await second;
      controller.abort();
      await failed;
      assert(heard.aborted);
      await assertUsable(state);
      assert.equal(state.spaces.length, 2);
    }
  },

  async matchIsPartOfTheKey() {
    const state = watchedFinder({ maxAge: 1e9 });
    state.reply = ({ match }) => [{ ...PLACES[0], match }];
    const kinds = [{ kind: "cafe" }, { kind: "atm" }, { kind: 1 }, { kind: "1" }, undefined, null];
    for (const match of [...kinds, ...kinds, new Set([1]), new Set([2]), { f: /a/ }, { f: /b/ }]) {
      assert.equal((await state.finder.near(HERE, { r: 300, match }))[0].place.match, match);
    }
    assert.equal(state.spaces.length, kinds.length + 4);
    const finder = nvdd.finder({ fetch: ogcFeatures("http://127.0.0.1:9/") });
    const refused = finder.near(HERE, { r: 1, match: { kind: ["atm"] } });
    await assert.rejects(refused, failsWith("22023", /match must be/));
  },

  async aPlaceInTwoPagesIsOne() {
    const state = watchedFinder();
    const cafe = { ...PLACES[0], id: 1, properties: { layer: "cafes" } };
    const others = [
      { ...cafe, properties: { layer: "atms" } },
      { ...PLACES[1], id: 1 },
    ];
    state.reply = () => [cafe, structuredClone(cafe), ...others, PLACES[1], PLACES[1]];
    assert.equal((await state.finder.near(HERE, { r: 300 })).length, 5);
  },

  async manyReadingsAtOneSpotAreEachReadAFewTimes() {
    const state = watchedFinder({ limit: Infinity });
    let reads = 0;
    const counted = (value) => ({ toJSON: () => (++reads, value) });
    const reading = (value) => ({ ...PLACES[0], id: 1, properties: counted(value) });
    state.reply = () => Array.from({ length: 3000 }, (_, i) => reading(i));
    assert.equal((await state.finder.near(HERE, { r: 300 })).length, 3000);
    assert(reads <= 2 * 3000);
  },

  async aRoadInTwoBoxesIsOneThoughItsIdChanges() {
    const state = watchedFinder({ limit: 2 });
    const line = [
      [24.9, 60.1],
      [24.99, 60.243],
    ];
    const geometry = { type: "LineString", coordinates: line };
    const road = () => ({ id: state.spaces.length, geometry });
    state.reply = () => (state.spaces.length === 1 ? PLACES : [road()]);
    assert.equal((await state.finder.near(HERE, { r: 3000 })).length, 1);
  },

  async concealNeedsRealEntropy() {
    for (const getRandomValues of [() => new Uint8Array(32).fill(1), async () => undefined]) {
      const own = await load({ getRandomValues });
      assert.deepEqual(own.cell(HERE), nvdd.cell(HERE));
      assert.deepEqual(own.conceal(HERE, { r: 300 }), nvdd.conceal(HERE, { r: 300 }));
      const draw = () => own.conceal(HERE, { r: 300, model: "uniform" });
      assert.throws(draw, failsWith("55000", /random bytes/));
    }
  },

  async refusesAMapInMetres() {
    const ring = [
      [385e3, 6672e3],
      [386e3, 6672e3],
      [386e3, 6673e3],
      [385e3, 6672e3],
    ];
    const cells = [{ geometry: { type: "Polygon", coordinates: [ring] } }];
    const { finder } = watchedFinder({ cells, iota: 500 });
    await assert.rejects(
      finder.near(HERE, { r: 1 }),
      failsWith("22023", /map .* not in longitude/),
    );
  },

  async loadsFromAnySource() {
    const path = createRequire(import.meta.url).resolve("nvdd/nvdd.wasm");
    const bytes = readFileSync(path);
    const url = await serve((request, response) => response.end(request.url === "/" ? bytes : "<"));
    const module = new WebAssembly.Module(bytes);
    for (const wasm of [bytes, module, pathToFileURL(path), url, new URL(url), fetch(url)]) {
      assert.deepEqual((await load({ wasm })).cell(HERE), nvdd.cell(HERE));
    }
    await assert.rejects(load({ wasm: `${url}/page` }), failsWith("55000", /leave it out/));
  },

  async keepsItsZone() {
    const { finder, spaces } = watchedFinder({ slack: 60 });
    const [[west]] = nvdd.cell(HERE).coordinates[0];
    for (const step of [1, -1, 3, -5, 2]) await finder.near([west + step / 1e4, HERE[1]], { r: 9 });
    assert.equal(new Set(spaces.map((space) => JSON.stringify(space))).size, 1);
    assert.deepEqual(finder.zone, nvdd.cell(HERE, { slack: 60 }));
    await finder.near([west - 0.002, HERE[1]], { r: 9 });
    assert.notDeepEqual(spaces.at(-1), spaces[0]);
  },

  async keepsItsRows() {
    let now = 0;
    Date.now = () => now;
    const state = watchedFinder({ maxAge: 1000 });
    const { finder, spaces } = state;
    await Promise.all([0, 1, 2].map((i) => finder.near([HERE[0] + i / 1e4, HERE[1]], { r: 300 })));
    now = 999;
    state.reply = () => [];
    assert.equal((await finder.near(HERE, { r: 300 })).length, 2);
    assert.equal(spaces.length, 1);
    now = 1000;
    assert.deepEqual(await finder.near(HERE, { r: 300 }), []);

    const forgetful = watchedFinder();
    for (let i = 0; i < 2; ++i) await assertUsable(forgetful);
    assert.equal(forgetful.spaces.length, 2);
  },

  async writesOneUrlForACell() {
    const urls = [];
    globalThis.fetch = async (url) => {
      urls.push(url.replace("https://example.org/places/?key=1&", ""));
      // A gateway may drop its own parameter, reorder the rest, and escape them in its own way.
      const parameters = new URL(url).searchParams;
      parameters.delete("key");
      parameters.sort();
      return Response.json({ query: String(parameters), features: [] });
    };
    const source = { url: "https://example.org/places/?key=1", slack: 0 };
    const asked = async (point, wanted, options) => {
      await nvdd.finder({ ...source, ...options }).near(point, wanted);
      return urls.at(-1);
    };
    const ring = nvdd.cell(HERE).coordinates[0];
    const box = (await asked(HERE, { k: 1 })).match(/^zone=(.*)&k=1$/)[1].split(",");
    for (const [i, side] of [...ring[0], ...ring[2]].entries()) {
      const outward = i < 2 ? side - box[i] : box[i] - side;
      assert(/^\d+(\.\d{1,6})?$/.test(box[i]) && outward >= 0 && outward < 1e-6);
    }
    for (const [wanted, ending] of [
      [{ r: 0 }, "&r=0"],
      [{ r: 0.2 }, "&r=1"],
      [{ r: 100.1, k: 3 }, "&r=150&k=5"],
      [{ r: 700, k: 11 }, "&r=700&k=20"],
      [{ r: 701, k: 51 }, "&r=1000&k=100"],
      [{ r: Infinity }, "&r=30000000"],
      [{ k: 1e30 }, "&r=30000000"],
      [{ k: 2, match: { gone: undefined } }, "&k=2"],
      [
        { k: 2, match: { b: { ">": 1, "<": 2 }, 10: "it's", 9: [null] } },
        "&k=2&match=" + encodeURIComponent('{"10":"it~s","9":[null],"b":{"<":2,">":1}}'),
      ],
    ]) {
      assert.equal(await asked(HERE, wanted), `zone=${box}${ending.replace("~", "%27")}`);
    }
    assert.match(await asked([180, 0], { k: 1 }, { slack: 60 }), /^zone=179\.9\d+,-0[^,]+,-179\.9/);
    assert.match(await asked([0, -90], { k: 1 }), /^zone=-180,-90,180,-89\.9/);
    assert.match(await asked([0, 0], { k: 1 }), /^zone=0,0,0\.0/);
    for (const match of [{ a: NaN }, { a: new Set([1]) }, { a: [undefined] }, { a: new Date() }]) {
      await assert.rejects(asked(HERE, { k: 1, match }), failsWith("22023", /match must hold/));
    }

    const slider = nvdd.finder({ ...source, maxAge: 1e9 });
    urls.length = 0;
    for (let r = 210; r <= 500; r += 10) await slider.near(HERE, { r });
    assert.equal(urls.length, 2);
  },

  async whereIsAskedAgainOfKeptPlaces() {
    const { finder, spaces } = watchedFinder({ maxAge: 1e9 });
    const nearest = async (where) => (await finder.near(HERE, { k: 1, r: 500, where }))[0]?.place;
    for (const open of PLACES) assert.equal(await nearest((place) => place === open), open);
    assert.equal(await nearest(() => false), undefined);
    assert.equal(await nearest(), PLACES[0]);
    assert.equal(spaces.length, 2);
    await assert.rejects(nearest({ open: true }), failsWith("22023", /where must be a function/));
    await assert.rejects(
      nearest(async () => false),
      failsWith("22023", /async/),
    );
  },

  async appliesAMatchThatItsSourceIgnores() {
    const places = PLACES.map((place, i) => ({ ...place, properties: { floors: i } }));
    const state = Object.assign(watchedFinder(), { reply: () => places });
    const floorsOf = (found) => found.map(({ place }) => place.properties.floors);
    for (const [floors, expected] of [
      [1, [1]],
      [
        [2, 1],
        [1, 2],
      ],
      [null, []],
    ]) {
      const wanted = { k: 2, r: 900, match: { floors } };
      assert.deepEqual(floorsOf(await state.finder.near(HERE, wanted)), expected);
      assert.deepEqual(floorsOf(nvdd.refine(HERE, places, wanted)), expected);
    }
    const withOperator = () => nvdd.refine(HERE, places, { k: 1, match: { floors: { ">": 0 } } });
    assert.throws(withOperator, failsWith("22023", /only values/));
  },

  async noticesACapThatNoReplyShows() {
    const spot = (i) => [HERE[0] + Math.sin(i) / 500, HERE[1] + Math.cos(1.7 * i) / 1000];
    const places = Array.from({ length: 364 }, (_, i) => feature(spot(i)));
    const within = ([west, south, east, north]) =>
      places.filter(
        ({
          geometry: {
            coordinates: [x, y],
          },
        }) => west <= x && x <= east && south <= y && y <= north,
      );
    for (const cap of [5, 296, 1000]) {
      const state = Object.assign(watchedFinder(), {
        reply: ({ bbox }) => within(bbox).slice(0, cap),
      });
      assert.equal((await state.finder.near(HERE, { r: 300 })).length, 364);
    }
    const url = await serve((request, response) => {
      const box = new URL(request.url, "http://localhost").searchParams.get("geometry");
      response.end(JSON.stringify({ features: within(box.split(",").map(Number)).slice(0, 296) }));
    });
    assert.equal((await nvdd.finder({ fetch: arcgis(url) }).near(HERE, { r: 300 })).length, 364);
  },

  async sendsHeadersThroughItsTransport() {
    const sent = [];
    const transport = async (url, { headers, credentials }) => {
      sent.push({ headers, credentials });
      return Response.json({ query: url.split("?")[1], features: PLACES });
    };
    const finder = nvdd.finder({ url: "/places", headers: { key: "1" }, transport });
    assert.equal((await finder.near(HERE, { r: 300 })).length, 2);
    assert.deepEqual(sent, [{ headers: { key: "1" }, credentials: "omit" }]);
  },

  async aWidenedZoneThatIsRefusedGivesWayToTheFixsOwn() {
    const widths = [];
    const transport = async (url) => {
      const [west, , east] = /zone=([^&]*)/.exec(url)[1].split(",");
      widths.push(+(east - west).toFixed(3));
      if (east - west < 0.03) return Response.json({ query: url.split("?")[1], features: PLACES });
      return Response.json({ code: "54000", message: "too many" }, { status: 422 });
    };
    const finder = nvdd.finder({ url: "/places", transport });
    assert.equal((await finder.near(HERE, { r: 300, accuracy: 400 })).length, 2);
    assert.deepEqual(widths, [0.061, 0.024]);
    assert.deepEqual(finder.zone, nvdd.cell(HERE, { slack: 60 }));
  },

  async refinesAnyCandidates() {
    const road = [
      [20, HERE[1] - 0.0015],
      [30, HERE[1] - 0.0015],
    ];
    const places = [{ geometry: null }, { geometry: { type: "LineString", coordinates: road } }];
    const metres = (given, wanted) =>
      nvdd.refine(HERE, given, wanted).map(({ distance }) => Math.round(distance));
    assert.deepEqual(metres([...places, ...PLACES], { r: 300 }), [111, 167, 223]);
    assert.deepEqual(metres({ features: [...PLACES, ...places] }, { k: 2 }), [111, 167]);
    assert.deepEqual(metres(PLACES, { k: 1, where: (place) => place !== PLACES[0] }), [223]);
    assert.throws(() => metres(PLACES, {}), failsWith("22004", /r, k or both/));
    assert.throws(() => metres("[]", { k: 1 }), failsWith("22023", /FeatureCollection/));
  },

  async aModelWorksWithAnyAdapter() {
    const state = watchedFinder({ model: "II", n: 6 });
    for (let i = 0; i < 2; ++i) await assertUsable(state);
    assert.notDeepEqual(state.spaces[0], state.spaces[1]);
    assert(nvdd.covers(state.finder.zone, HERE));
    await assert.rejects(state.finder.near(HERE, { k: 1 }), failsWith("22004", /needs r/));
    for (const options of [{ n: 5 }, { model: "II", slack: 60 }, { previous: "{}" }]) {
      assert.throws(() => watchedFinder(options), failsWith("22023", /model|polygon/));
    }
  },

  async usesAMap() {
    const district = nvdd.cell(HERE, { iota: 3000 });
    const cells = { type: "FeatureCollection", features: [{ geometry: district }] };
    const state = watchedFinder({ cells, slack: 0 });
    await assertUsable(state);
    assert.deepEqual(state.spaces, [nvdd.cover(district, 300)]);
    await assert.rejects(state.finder.near([0, 0], { r: 1 }), failsWith("22003", /no cell/));
    const { finder } = watchedFinder({ cells, iota: 700, slack: 0 });
    await finder.near([0, 0], { r: 1 });
    assert.deepEqual(finder.zone, nvdd.cell([0, 0], { iota: 700 }));
  },

  async drawsFreshSpaces() {
    const spaces = new Set();
    for (const instance of [nvdd, await load()]) {
      for (let i = 0; i < 200; ++i) {
        const space = instance.conceal([180, -16.8], { r: 300, model: i % 2 ? "uniform" : "IIα" });
        assert(nvdd.covers(nvdd.anonymityZone(space, 300), [180, -16.8]));
        spaces.add(JSON.stringify(space));
      }
    }
    assert.equal(spaces.size, 400);
  },

  async memoryIsFlat() {
    const { finder, spaces } = watchedFinder({ maxAge: 1e9 });
    const bytesAfter = async (rounds) => {
      for (let i = 0; i < rounds; ++i) {
        const point = [(i % 359) - 179, (i % 157) - 78];
        nvdd.cover(nvdd.cell(point, { slack: 60 }), i % 1000);
        nvdd.anonymityZone(nvdd.conceal(point, { r: 300 }), 300);
        if (i % 10 === 0) assert.throws(() => nvdd.cell([0, 91]));
        if (i % 10 === 1) await finder.near(point, { r: 1 });
        spaces.length = 0;
      }
      for (let i = 0; i < 2; ++i) globalThis.gc();
      const { heapUsed, external } = process.memoryUsage();
      return heapUsed + external; // which has the WebAssembly's memory
    };
    const before = await bytesAfter(20000);
    // Over 1,000,000 calls. The smallest leak in the rarest of them would be 1.2 MB.
    assert((await bytesAfter(250000)) - before < 500000);
  },
};

await cases[process.argv[2]]();
