// The finder's own behaviour, with a provider in memory. Its argument names one case.
import assert from "node:assert/strict";
import { load, NvddError } from "nvdd";

const nvdd = await load();
const HERE = [24.9441237, 60.1712345];
const feature = (coordinates) => ({ type: "Feature", geometry: { type: "Point", coordinates } });
const PLACES = [1, 2, 3].map((i) => feature([HERE[0], HERE[1] + i / 1000]));

function watchedFinder(options = {}) {
  const state = { spaces: [], reply: () => PLACES };
  const fetch = async (space) => (state.spaces.push(space), state.reply());
  return Object.assign(state, { finder: nvdd.finder({ fetch, ...options }) });
}

async function assertUsable(state) {
  state.reply = () => ({ type: "FeatureCollection", features: PLACES });
  const found = await state.finder.near(HERE, { r: 300 });
  assert.deepEqual(found.map(({ distance }) => Math.round(distance)), [111, 223]);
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
    const line = { geometry: { type: "LineString", coordinates: [HERE, HERE] } };
    const odd = [line, null, { geometry: null }, feature([1, 91]), feature(["1", 2]), feature([1])];
    for (const [reply, code, words] of [
      [() => Promise.reject(new Error("HTTP 503")), "08000", /HTTP 503/],
      ...[null, "[]", { error: "busy" }].map((value) => [() => value, "22023", /Collection/]),
      ...odd.map((member) => [() => [...PLACES, member], "22023", /feature 3 .* not a point/]),
    ]) {
      const state = Object.assign(watchedFinder({ maxAge: 1e9 }), { reply });
      await assert.rejects(state.finder.near(HERE, { r: 300 }), failsWith(code, words));
      await assertUsable(state);
    }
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

  async usesAMap() {
    const district = nvdd.cell(HERE, { iota: 3000 });
    const cells = { type: "FeatureCollection", features: [{ geometry: district }] };
    const state = watchedFinder({ cells });
    await assertUsable(state);
    assert.deepEqual(state.spaces, [nvdd.cover(district, 300)]);
    await assert.rejects(state.finder.near([0, 0], { r: 1 }), failsWith("22003", /no cell/));
    const { finder } = watchedFinder({ cells, iota: 700 });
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
