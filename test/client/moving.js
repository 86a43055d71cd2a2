// A finder whose user moves, or whose fixes are poor, and the tiles of their map. The argument
// names one case. It runs in Node, or in Chromium if the input says so.
import { readFileSync } from "node:fs";
import { inChromium } from "./hosts.js";

async function played({ library, name, url, starts }) {
  const nvdd = await (await import(library)).load();
  const HERE = [24.944, 60.171];
  let state = 7;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const gauss = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const moved = ([x, y], east, north) => [
    x + east / (111_600 * Math.cos((y * Math.PI) / 180)),
    y + north / 111_500,
  ];
  const namesOf = (found) =>
    found?.map(({ place, distance }) => [place.properties.name, distance]) ?? null;
  const outcomeOf = (work) =>
    (async () => work())().catch(({ code, message, hint }) => ({ code, message, hint }));
  const heard = [];
  const realFetch = globalThis.fetch;
  globalThis.fetch = (address, options) => (heard.push(address), realFetch(address, options));

  const cases = {
    /** Each second is one step. The timer is the loop's own, so the test takes no real time. */
    async walk() {
      const [speed, period, steps] = [2.5, 40, []];
      for (let position of starts) {
        const finder = nvdd.finder({ url, margin: speed * period });
        for (let second = 0, heading = 7 * random(); second < 400; ++second) {
          const before = heard.length;
          if (second % period === 0) await finder.near(position, { k: 10, r: 2000 });
          const wanted = [
            { k: 10, r: 2000 },
            { k: 3, r: 500 },
            { k: 10, r: 40 },
          ][second % 3];
          const found = namesOf(finder.peek(position, wanted));
          steps.push({ second, position, wanted, found, urls: heard.slice(before) });
          heading += gauss() / 20;
          position = moved(position, speed * Math.cos(heading), speed * Math.sin(heading));
        }
      }
      return steps;
    },

    /** For each kind of noise, the share of still users who show a second zone in 100 fixes. */
    async noise() {
      const noises = [() => 15, () => 43, () => 100, () => (random() < 0.05 ? 330 : 15)];
      const shareFor = async (noise, users, givesAccuracy) => {
        let count = 0;
        for (let user = 0; user < users; ++user) {
          const home = moved(HERE, 2e4 * random(), 2e4 * random());
          const [finder, zones] = [nvdd.finder({ url: "/unused" }), new Set()];
          for (let i = 0; i < 100; ++i) {
            const sigma = noise();
            // Android reports the radius that holds 68% of its fixes.
            const accuracy = givesAccuracy ? 1.51 * sigma : undefined;
            await finder.near(moved(home, sigma * gauss(), sigma * gauss()), { k: 0, accuracy });
            zones.add(JSON.stringify(finder.zone));
          }
          count += zones.size > 1;
        }
        return count / users;
      };
      const shares = [];
      for (const noise of noises) shares.push(await shareFor(noise, 500, true));
      return { shares, control: await shareFor(noises[3], 50, false) };
    },

    /** Every search of the finder that asks for boxes goes through the endpoint too. */
    async peek() {
      const { nvddServer } = await import(library);
      const adapter = nvddServer(url);
      const results = [];
      for (const source of [{ url }, { fetch: (...given) => adapter(...given) }]) {
        for (const fetched of [{ k: 5 }, { r: 300 }, { k: 5, r: 100 }, { k: 5, oneIn: 3 }]) {
          const withTest = ({ oneIn, ...rest }) => ({
            ...rest,
            where: oneIn && (({ properties }) => properties.name % oneIn === 0),
          });
          const finder = nvdd.finder({ ...source, margin: 50 });
          const early = finder.peek(HERE, { k: 1 });
          await finder.near(HERE, withTest(fetched));
          const [zone, requests] = [JSON.stringify(finder.zone), heard.length];
          for (let i = 0; i < 60; ++i) {
            const position =
              i === 0 ? HERE : moved(HERE, 1400 * random() - 500, 1000 * random() - 400);
            const wanted =
              i % 3 === 0
                ? fetched
                : {
                    k: Math.ceil(40 ** random()),
                    r: i % 2 ? 3000 ** random() : undefined,
                    oneIn: i % 5,
                  };
            const found = namesOf(
              finder.peek(position, withTest({ ...wanted, oneIn: wanted.oneIn || undefined })),
            );
            const isInside = `${finder.withinZone(position)}` === `${position}`;
            results.push({ position, wanted, found, isInside, isSame: wanted === fetched });
          }
          const otherMatch = finder.peek(HERE, { k: 1, match: { category: "atm" } });
          if (
            early ||
            otherMatch ||
            requests !== heard.length ||
            zone !== JSON.stringify(finder.zone)
          )
            return null;
        }
      }
      return results;
    },

    async poorFix() {
      const finder = nvdd.finder({ url });
      await finder.near(HERE, { k: 3 });
      const outside = moved(HERE, -900, 0);
      const edge = finder.withinZone(outside);
      const kept = await finder.near(outside, { k: 3, accuracy: 300 });
      const peeked = [300, 10].map((accuracy) => namesOf(finder.peek(outside, { k: 3, accuracy })));
      await finder.near(outside, { k: 3, accuracy: 100 });
      return { edge, kept: namesOf(kept), peeked, heard };
    },

    async previous() {
      const zoneOf = async (options) => {
        const finder = nvdd.finder({ url, ...options });
        await finder.near(HERE, { k: 0 });
        return finder.zone;
      };
      const [small, large] = [await zoneOf({}), await zoneOf({ iota: 2000 })];
      const raised = await zoneOf({ iota: 2000, previous: small });
      return { small, large, raised, lowered: await zoneOf({ previous: large }) };
    },

    async finerStep() {
      const search = (wanted) =>
        outcomeOf(
          async () => (await nvdd.finder({ url, iota: 10, slack: 0 }).near(HERE, wanted)).length,
        );
      return {
        outcomes: [await search({ k: 51 }), await search({ k: 151 }), await search({ k: 200 })],
        heard,
      };
    },

    async mistakes() {
      const warnings = [];
      console.warn = (line) => warnings.push(line);
      for (let i = 0; i < 2; ++i)
        await nvdd.finder({ url, otherwise: 5 }).near(HERE, { k: 0, offset: 10 });
      const finder = nvdd.finder({ url });
      const errors = [
        () => nvdd.finder({ url, cells: [] }).near(HERE, { k: 1 }),
        () => nvdd.finder({ url, margin: -1 }),
        () => finder.near(HERE, { k: 1, accuracy: NaN }),
        () => finder.peek([0, 91], { k: 1 }),
        () => finder.tiles({ load: () => 0, viewport: [390, 720] })(1, 0, 0),
        () => finder.tiles({ load: () => 0 }),
      ];
      return { warnings, errors: await Promise.all(errors.map(outcomeOf)) };
    },

    async ids() {
      const [{ place }] = await nvdd.finder({ url }).near(HERE, { k: 1 });
      return place.properties;
    },

    async tiles() {
      const [loads, pending] = [[], []];
      const failing = new Set(["14/9326/4741"]);
      const load = (...tile) =>
        new Promise((resolve, reject) => {
          const key = tile.join("/");
          loads.push(key);
          pending.push(() => (failing.delete(key) ? reject(new Error("lost")) : resolve(key)));
        });
      const taken = () => loads.splice(0);
      const settled = async (asked) => {
        const outcome = outcomeOf(() => asked);
        pending.splice(0).forEach((end) => end());
        return outcome;
      };
      const finder = nvdd.finder({ url });
      await finder.near(HERE, { k: 0 });
      const tile = finder.tiles({ load, viewport: [390, 720] });
      let isHandedOver = false;
      const first = tile(14, 9327, 4742).then((value) => ((isHandedOver = true), value));
      pending.splice(0, pending.length - 1).forEach((end) => end());
      await new Promise((resolve) => setTimeout(resolve));
      const result = { wasEarly: isHandedOver, first: await settled(first), set: taken() };
      result.failed = [await settled(tile(14, 9326, 4741)), taken()];
      result.panned = [await settled(tile(14, 9333, 4742)), taken()];
      await finder.near(HERE, { k: 0 });
      result.retried = [await settled(tile(14, 9326, 4741)), taken()];
      await finder.near(moved(HERE, 1500, 0), { k: 0 });
      result.moved = taken();
      result.tooClose = await outcomeOf(() => tile(18, 0, 0));
      await finder.near([179.999, 0.001], { k: 0 });
      result.seam = taken();
      const turning = finder.tiles({ load, viewport: [390, 720], turns: true });
      await settled(turning(14, 16383, 8191));
      return { ...result, turning: taken() };
    },
  };
  return cases[name]();
}

const job = { ...JSON.parse(readFileSync(0, "utf8")), name: process.argv[2] };
const inNode = () => played({ ...job, library: "nvdd" });
console.log(JSON.stringify(await (job.host === "chromium" ? inChromium(played, job) : inNode())));
