// Drives a whole app in Chromium, and prints what it finds as JSON. The argument names one case.
import { mkdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";
import { launch, serve } from "./hosts.js";

const job = JSON.parse(readFileSync(0, "utf8"));
const PHONE = { width: 390, height: 720 };
const browser = await launch("chromium", [
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
]);

/** Opens a page for a user who is logged in. `heard` lists its requests, with all their headers. */
async function visit(
  url,
  [longitude, latitude] = [],
  { accuracy = 10, viewport = PHONE, before, hasTimers = false } = {},
) {
  const located = longitude && {
    geolocation: { longitude, latitude, accuracy },
    permissions: ["geolocation"],
  };
  const context = await browser.newContext({ viewport, reducedMotion: "reduce", ...located });
  context.setDefaultTimeout(120_000);
  await context.addCookies([{ name: "login", value: "secret", url: new URL(url).origin }]);
  const page = await context.newPage();
  const requests = [];
  page.on("request", (request) => request.url().startsWith("http") && requests.push(request));
  page.on("pageerror", (error) => (console.error(error), process.exit(1)));
  // On a busy machine, a slow test would otherwise see the app's timer and its timeout.
  const withoutLongTimers = () => {
    const after = globalThis.setTimeout;
    globalThis.setTimeout = (work, delay, ...more) =>
      after(work, delay >= 15_000 ? 1e9 : delay, ...more);
  };
  if (!hasTimers) await page.addInitScript(withoutLongTimers);
  await before?.(page);
  await page.goto(url);
  const tilesAt = async (z) => {
    while (!requests.some((request) => request.url().includes(`/tiles/${z}/`)))
      await page.waitForTimeout(10);
    await frames(page);
    await Promise.all(requests.map((request) => request.response()));
  };
  const heard = async () => {
    const lines = await Promise.all(
      requests.map(async (each) => [each.url(), await each.allHeaders()]),
    );
    await context.close();
    return lines;
  };
  return { page, tilesAt, heard };
}

const frames = (page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );

/** The example, except that the map's tiles go straight to `load`. */
async function exampleWithPlainTiles() {
  const contents = (path) => readFileSync(path, "utf8").replace("await tile(", "await load(");
  const setup = (plugin) =>
    plugin.onLoad({ filter: /map\.ts$/ }, ({ path }) => ({
      contents: contents(path),
      loader: "ts",
    }));
  const options = {
    bundle: true,
    format: "esm",
    write: false,
    plugins: [{ name: "plain", setup }],
  };
  return (await build({ entryPoints: [`${job.source}/page/main.ts`], ...options })).outputFiles[0]
    .text;
}

const cases = {
  async example() {
    const plain = job.isControl && (await exampleWithPlainTiles());
    const settings = { ...(await (await fetch(`${job.url}settings.json`)).json()), zoom: 14 };
    const before = async (page) => {
      await page.route("**/settings.json", (route) => route.fulfill({ json: settings }));
      if (plain)
        await page.route("**/main.js", (route) =>
          route.fulfill({ body: plain, contentType: "text/javascript" }),
        );
    };
    const results = [];
    for (const user of job.users) {
      const { page, tilesAt, heard } = await visit(job.url, user, { before });
      await tilesAt(14);
      for (const [way, z] of [["in"], ["out"], ["out", 13], ["out", 12]]) {
        await page.dispatchEvent(`.maplibregl-ctrl-zoom-${way}`, "click");
        await (z ? tilesAt(z) : frames(page));
      }
      results.push({ first: await page.innerText("#list li"), heard: await heard() });
    }
    return results;
  },

  /** Lists when each search starts and ends, by the page's clock, if the server never replies. */
  async heldReplies() {
    const before = async (page) => {
      await page.clock.install({ time: 0 });
      await page.clock.pauseAt(3_600_000);
      await page.route("**/places*", () => undefined);
      await page.addInitScript(() => {
        const realFetch = globalThis.fetch;
        const note = (event) => globalThis.events.push([event, Date.now() / 1000 - 3600]);
        globalThis.events = [];
        globalThis.fetch = (url, options) => {
          if (`${url}`.startsWith("/places")) {
            note("start");
            options.signal.addEventListener("abort", () => note("end"));
          }
          return realFetch(url, options);
        };
      });
    };
    const { page } = await visit(job.url, job.users[0], { before, hasTimers: true });
    while (!(await page.evaluate(() => globalThis.events.length))) await page.waitForTimeout(50);
    for (let second = 1; second <= 90; ++second) {
      await page.clock.fastForward(1000);
      const kind = [38, 45].indexOf(second) + 1;
      if (kind) await page.locator("#kinds input").nth(kind).dispatchEvent("click");
    }
    return page.evaluate(() => globalThis.events);
  },

  /** The tile server is a stand-in, which sends one picture for every tile. */
  async leaflet() {
    const page = `<link rel="stylesheet" href="leaflet.css"><link rel="icon" href="data:,">
      <body style="margin: 0"><div id="map" style="height: 100vh"></div>
      <script src="leaflet.js"></script><script type="module">
      const nvdd = await (await import("/index.js")).load();
      const { coords } = await new Promise((ok) => navigator.geolocation.getCurrentPosition(ok));
      const [position, accuracy] = [[coords.longitude, coords.latitude], coords.accuracy];
      history.replaceState(null, "", "?at=" + position);
      ${job.recipe}
      globalThis.map = map;</script>`;
    const files = {
      "/": page,
      "/index.js": readFileSync("node_modules/nvdd/dist/index.js"),
      "/leaflet.js": readFileSync("node_modules/leaflet/dist/leaflet.js"),
      "/leaflet.css": readFileSync("node_modules/leaflet/dist/leaflet.css"),
    };
    const picture = readFileSync("node_modules/leaflet/dist/images/layers.png");
    const origin = await serve(async ({ url }, response) => {
      const types = { "/": "text/html", "/leaflet.css": "text/css" };
      response.setHeader("content-type", types[url] ?? "text/javascript");
      response.end(
        url.startsWith("/places")
          ? await (await fetch(new URL(url, job.url))).text()
          : (files[url] ?? picture),
      );
    });
    const results = [];
    for (const user of job.users) {
      const { page, tilesAt, heard } = await visit(`${origin}/`, user);
      for (const z of [15, 18, 14, 12]) {
        await page.waitForFunction(
          (zoom) => globalThis.map?.setZoom?.(zoom, { animate: false }) && true,
          z,
        );
        await tilesAt(Math.min(z, 15));
      }
      await page.waitForSelector(".leaflet-tile-loaded");
      results.push({ heard: await heard() });
    }
    return results;
  },

  /** What nvddServer and the other adapters tell a server of the page's own origin. */
  async referrers() {
    const library = readFileSync("node_modules/nvdd/dist/index.js");
    const origin = await serve(({ url }, response) => {
      response.setHeader("content-type", url === "/index.js" ? "text/javascript" : "text/html");
      response.end(url === "/index.js" ? library : "{}");
    });
    const { page, heard } = await visit(`${origin}/page/?lat=60.171`);
    await page.evaluate(async () => {
      const library = await import("/index.js");
      for (const name of ["nvddServer", "ogcFeatures", "arcgis", "overpass", "postgrest"]) {
        const finder = (await library.load()).finder({ fetch: library[name](`/api/${name}`) });
        await finder.near([24.944, 60.171], { r: 5 }).catch(() => undefined);
      }
    });
    return (await heard()).filter(([url]) => url.includes("/api/"));
  },

  async use() {
    mkdirSync(job.screenshots, { recursive: true });
    const seen = {};
    const note = async (name, page, words) => {
      await page.waitForSelector(`#status:has-text("${words}")`);
      await page.waitForTimeout(700);
      await page.screenshot({ path: `${job.screenshots}/finder-${name}.png` });
      const isTooWide = await page.evaluate(
        () => document.documentElement.scrollWidth > innerWidth,
      );
      seen[name] = { rows: await page.locator("#list li").allInnerTexts(), isTooWide };
    };
    const [user] = job.users;
    const desktop = await visit(job.url, user, { viewport: { width: 1200, height: 760 } });
    await desktop.tilesAt(14);
    await note("desktop", desktop.page, "dashed box");
    await desktop.heard();

    const { page, tilesAt, heard } = await visit(job.url, user);
    await tilesAt(14);
    await note("phone", page, "dashed box");
    const keys = async (...names) => {
      for (const name of names) await page.keyboard.press(name);
    };
    await keys("Tab", "Tab", "Tab");
    await Promise.all([page.waitForResponse(/match=/), keys("ArrowRight")]);
    await page.waitForSelector("#list li");
    await keys("Tab", "Enter");
    await page.waitForSelector(".pin.chosen");
    await note("kind", page, "dashed box");
    await page.focus("canvas");
    await keys(...Array(12).fill("ArrowRight"));
    await page.focus("#area");
    await keys("Enter");
    await note("area", page, "middle of the map");
    await page.route("**/places*", (route) => route.abort());
    await page.click("#locate");
    await note("down", page, "cannot be reached");
    await heard();

    const rough = await visit(job.url, user, { accuracy: 2000 });
    await note("approximate", rough.page, "only approximate");
    await rough.heard();
    const denied = await visit(job.url);
    await note("denied", denied.page, "may not use your location");
    await denied.page.click("#walk");
    await note("walking", denied.page, "dashed box");
    const first = await denied.page.innerText("#list");
    await denied.page.waitForFunction(
      (text) => document.querySelector("#list").innerText !== text,
      first,
    );
    return seen;
  },
};

console.log(JSON.stringify(await cases[process.argv[2]]()));
await browser.close();
