// Makes each search of its input through an adapter, in Node or Chromium, and prints the answers.
import { readFileSync } from "node:fs";
import { launch, serve } from "./hosts.js";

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
  const library = readFileSync("node_modules/nvdd/dist/index.js");
  const origin = await serve((request, response) => {
    response.setHeader("content-type", request.url === "/" ? "text/html" : "text/javascript");
    response.end(request.url === "/" ? "<title>app</title>" : library);
  });
  const browser = await launch();
  const page = await browser.newPage();
  await page.goto(origin);
  console.log(JSON.stringify(await page.evaluate(searched, { ...job, library: "/index.js" })));
  await browser.close();
} else {
  console.log(JSON.stringify(await searched({ ...job, library: "nvdd" })));
}
