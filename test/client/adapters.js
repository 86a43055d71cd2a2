// Makes each search of its input through an adapter, in Node or Chromium, and prints the answers.
import { readFileSync } from "node:fs";
import { inChromium, serve } from "./hosts.js";

async function searched({ library, adapter, url, options, searches }) {
  const nvdd = await import(library);
  const finder = (await nvdd.load()).finder({ fetch: nvdd[adapter](url, options) });
  const answers = [];
  for (const { point, wanted } of searches) {
    const found = await finder.near(point, wanted);
    answers.push(found.map(({ place, distance }) => [Number(place.properties.number), distance]));
  }
  return answers;
}

/** A real Koop, whose one layer holds these features. */
async function koopWith({ features, cap }) {
  const { default: Koop } = await import("@koopjs/koop-core");
  const quiet = () => undefined;
  const koop = new Koop({
    logger: { error: quiet, warn: quiet, info: quiet, debug: quiet, silly: quiet },
  });
  const metadata = { maxRecordCount: cap, geometryType: "Point" };
  class Model {
    async getData() {
      return { type: "FeatureCollection", features: structuredClone(features), metadata };
    }
  }
  koop.register({ type: "provider", name: "places", version: "1", disableIdParam: true, Model });
  return `${await serve(koop.server)}/places/rest/services/FeatureServer/0`;
}

const job = JSON.parse(readFileSync(0, "utf8"));
if (job.koop) job.url = await koopWith(job.koop);
if (job.host === "chromium") {
  console.log(JSON.stringify(await inChromium(searched, job)));
} else {
  console.log(JSON.stringify(await searched({ ...job, library: "nvdd" })));
}
