// Makes each search of its input through an endpoint, in Node or Chromium. It prints each answer,
// with the URLs that were asked for it.
import { readFileSync } from "node:fs";
import { inChromium } from "./hosts.js";

async function searched({ library, url, searches }) {
  const { load } = await import(library);
  const nvdd = await load();
  const realFetch = globalThis.fetch;
  const usual = { slack: 0, remember: false };
  const results = [];
  for (const { point, wanted, options, oneIn, asksForBoxes, isRestarted } of searches) {
    const urls = [];
    globalThis.fetch = (address, given) => (urls.push(address), realFetch(address, given));
    const fetch = (_, { bbox }) => globalThis.fetch(`${url}?zone=${bbox}&r=0`);
    const source = asksForBoxes ? { fetch, limit: Infinity } : { url };
    const previous = isRestarted && JSON.parse(JSON.stringify(results.at(-1).zone));
    const finder = nvdd.finder({ ...source, ...usual, ...options, ...(previous && { previous }) });
    const where = oneIn && (({ properties }) => Number(properties.name) % oneIn === 0);
    const idsOf = (found) =>
      found.map((each) => [Number(each.place.properties.name), each.distance]);
    try {
      const found = await finder.near(point, { ...wanted, where });
      const again = nvdd.refine(point, found.map(({ place }) => place).reverse(), wanted);
      results.push({ found: idsOf(found), again: idsOf(again), urls, zone: finder.zone });
    } catch ({ code, message, hint }) {
      results.push({ code, message, hint, urls });
    }
  }
  return results;
}

const job = JSON.parse(readFileSync(0, "utf8"));
const inNode = () => searched({ ...job, library: "nvdd" });
console.log(JSON.stringify(await (job.host === "chromium" ? inChromium(searched, job) : inNode())));
