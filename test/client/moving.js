// A finder whose user moves, or whose fixes are poor, and the tiles of their map. The argument
// names one case. It runs in Node, or in Chromium if the input says so.
import { readFileSync } from "node:fs";
import { inChromium } from "./hosts.js";

async function played({ library, name, url, starts }) {
  const loaded = await (await import(library)).load();
  // Each finder here stands for another person, so none may find another's zone in the browser.
  const nvdd = { finder: (options) => loaded.finder({ remember: false, ...options }) };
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
      for (const [index, start] of starts.entries()) {
        const accuracy = [10, 40, 65, 120, 250, 400][index];
        let position = start;
        const finder = nvdd.finder({ url, margin: speed * period });
        for (let second = 0, heading = 7 * random(); second < 400; ++second) {
          const before = heard.length;
          if (second % period === 0) await finder.near(position, { k: 10, r: 2000, accuracy });
          const wanted = [
            { k: 10, r: 2000 },
            { k: 3, r: 500 },
            { k: 10, r: 40 },
          ][second % 3];
          const found = namesOf(finder.peek(position, { ...wanted, accuracy }));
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
            // A widened zone has the same middle as its cell.
            const [[west, south], , [east, north]] = finder.zone.coordinates[0];
            zones.add(`${(west + east).toFixed(6)} ${(south + north).toFixed(6)}`);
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
      const boxes = { fetch: (_, { bbox }) => fetch(`${url}?zone=${bbox}&r=0`), limit: Infinity };
      const results = [];
      for (const source of [{ url }, boxes]) {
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
      const found = await finder.near(outside, { k: 3, accuracy: 400 });
      await finder.near(HERE, { k: 3, accuracy: 5 });
      return { outside, found: namesOf(found), heard };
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
      const finder = nvdd.finder({ url });
      const errors = [
        () => nvdd.finder({ url, cells: [] }).near(HERE, { k: 1 }),
        () => nvdd.finder({ url, margin: -1 }),
        () => finder.near(HERE, { k: 1, accuracy: NaN }),
        () => finder.peek([0, 91], { k: 1 }),
        () => nvdd.finder({ url, otherwise: 5 }),
        () => finder.near(HERE, { k: 0, offset: 10 }),
        () => finder.tiles({ load: () => 0 }),
      ];
      return Promise.all(errors.map(outcomeOf));
    },

    async ids() {
      const [{ place }] = await nvdd.finder({ url }).near(HERE, { k: 1 });
      return place.properties;
    },

    async tiles() {
      const loads = [];
      const failing = new Set(["14/9326/4741"]);
      const load = async (z, x, y) => {
        const key = `${z}/${x}/${y}`;
        loads.push(key);
        if (failing.delete(key)) throw new Error("lost");
        return key;
      };
      const finder = nvdd.finder({ url });
      const tile = finder.tiles({ load, viewport: [390, 720], zooms: [11, 14] });
      const loadedAt = async (position) => {
        await finder.near(position, { k: 0 });
        await new Promise((resolve) => setTimeout(resolve));
        return loads.splice(0);
      };
      const read = () =>
        [
          [14, 9327, 4742],
          [18, 149240, 75880],
          [14, 9326, 4741],
          [14, 9333, 4742],
          [14, 0, 0],
        ].map((each) => tile(...each)?.data ?? null);
      return {
        early: read(),
        set: await loadedAt(HERE),
        read: read(),
        retried: await loadedAt(HERE),
        readAgain: read(),
        moved: await loadedAt(moved(HERE, 1500, 0)),
        seam: await loadedAt([179.999, 0.001]),
      };
    },
  };
  return cases[name]();
}

const job = { ...JSON.parse(readFileSync(0, "utf8")), name: process.argv[2] };
const inNode = () => played({ ...job, library: "nvdd" });
console.log(JSON.stringify(await (job.host === "chromium" ? inChromium(played, job) : inNode())));
