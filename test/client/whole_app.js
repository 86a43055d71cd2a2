// Drives a whole app in Chromium, and prints what it finds as JSON. The argument names one case.
import { mkdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";
import { serve } from "./hosts.js";
import { browser, frames, stopClock, visit } from "./visits.js";

const job = JSON.parse(readFileSync(0, "utf8"));

/** The example, except that its map loads each tile that it shows. */
async function exampleWithOpenMap() {
  const contents = (path) =>
    readFileSync(path, "utf8")
      .replace("finders.map(", "[].map(")
      .replace(
        /const tile = .*/,
        "const tile = z === 14 ? { data: await load(z, x, y) } : undefined;",
      );
  const setup = (plugin) =>
    plugin.onLoad({ filter: /map\.ts$/ }, ({ path }) => ({
      contents: contents(path),
      loader: "ts",
    }));
  const options = { bundle: true, format: "esm", write: false, plugins: [{ name: "open", setup }] };
  const entryPoints = [`${job.source}/page/main.ts`];
  return (await build({ entryPoints, ...options })).outputFiles[0].text;
}

/** Zooms in and out about points that are off the centre, and drags the map. */
async function explore(page) {
  const { x, y, width, height } = await page.locator("#map").boundingBox();
  const at = (across, down) => [x + across * width, y + down * height];
  await page.mouse.dblclick(...at(0.15, 0.3));
  await frames(page);
  await page.mouse.move(...at(0.7, 0.75));
  await page.mouse.wheel(0, 2000);
  await frames(page);
  await page.mouse.down();
  await page.mouse.move(...at(0.05, 0.2), { steps: 2 });
  await page.mouse.up();
  await frames(page);
}

/** Every other tile cannot be decoded. */
function isBroken(url) {
  const [x, y] = /\/tiles\/\d+\/(\d+)\/(\d+)/.exec(url)?.slice(1) ?? [0, 0];
  return (Number(x) + Number(y)) % 2 === 1;
}

const cases = {
  /** Each user explores the map, steps up to 40 m away from the cell's middle, and reloads. */
  async example() {
    const open = job.isControl && (await exampleWithOpenMap());
    const settings = { ...(await (await fetch(`${job.url}settings.json`)).json()), zoom: 14 };
    const before = async (page) => {
      await page.route("**/settings.json", (route) => route.fulfill({ json: settings }));
      await page.route(isBroken, (route) => route.fulfill({ body: "not a tile" }));
      const script = { body: open, contentType: "text/javascript" };
      if (open) await page.route("**/main.js", (route) => route.fulfill(script));
    };
    const results = [];
    for (const user of job.users) {
      const { page, count, tiles, noteHeaders, heard } = await visit(job.url, user, { before });
      await tiles();
      const first = await page.innerText("#list li");
      const atFirst = count("/tiles/14/");
      await explore(page);
      await tiles();
      await noteHeaders();
      const [longitude, latitude] = user.map((at, axis) => at + (at - job.middle[axis]) / 17);
      await page.context().setGeolocation({ longitude, latitude, accuracy: 10 });
      const known = count("/tiles/");
      await page.reload();
      await tiles(known);
      await page.waitForSelector("#list li");
      results.push({ first, atFirst, heard: await heard() });
    }
    return results;
  },

  /** Lists when each search starts and ends, by the page's clock, if the server never replies. */
  async heldReplies() {
    const before = async (page) => {
      await stopClock(page);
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
    const picture = await (
      await browser.newPage({ viewport: { width: 256, height: 256 } })
    ).screenshot();
    const origin = await serve(async ({ url }, response) => {
      const types = { "/": "text/html", "/leaflet.css": "text/css" };
      response.setHeader("content-type", types[url] ?? "text/javascript");
      response.end(
        url.startsWith("/places")
          ? await (await fetch(new URL(url, job.url))).text()
          : (files[url] ?? (isBroken(url) && url.includes("/15/") ? "not a tile" : picture)),
      );
    });
    const results = [];
    for (const user of job.users) {
      const { page, tiles, heard } = await visit(`${origin}/`, user, { viewport: job.viewport });
      await tiles();
      await page.waitForSelector(".leaflet-tile-loaded");
      const blank = await page.$$eval(
        "canvas.leaflet-tile",
        (all) =>
          all.filter((tile) => tile.getContext("2d").getImageData(128, 128, 1, 1).data[3] === 0)
            .length,
      );
      await explore(page);
      await tiles();
      results.push({ blank, heard: await heard() });
    }
    return results;
  },

  /** What `url` and the adapters tell a server of the page's own origin. */
  async referrers() {
    const library = readFileSync("node_modules/nvdd/dist/index.js");
    const origin = await serve(({ url }, response) => {
      response.setHeader("content-type", url === "/index.js" ? "text/javascript" : "text/html");
      response.end(url === "/index.js" ? library : "{}");
    });
    const { page, heard } = await visit(`${origin}/page/?lat=60.171`);
    await page.evaluate(async () => {
      const library = await import("/index.js");
      for (const name of ["url", "ogcFeatures", "arcgis", "overpass", "postgrest"]) {
        const url = `/api/${name}`;
        const source = name === "url" ? { url } : { fetch: library[name](url) };
        const finder = (await library.load()).finder(source);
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
      const layout = await page.evaluate(() => ({
        isTooWide: document.documentElement.scrollWidth > innerWidth,
        listHeight: document.querySelector("#list").clientHeight,
      }));
      seen[name] = { rows: await page.locator("#list li").allInnerTexts(), ...layout };
    };
    const [user] = job.users;
    for (const [name, width, height] of [
      ["desktop", 1200, 760],
      ["sideways", 720, 330],
    ]) {
      const { page, tiles, heard } = await visit(job.url, user, { viewport: { width, height } });
      await tiles();
      await note(name, page, "dashed box");
      await heard();
    }

    const { page, tiles, heard } = await visit(job.url, user);
    await tiles();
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
    await page.click("#list li:first-child button");
    await page.click(".maplibregl-marker.chosen");
    await page.dispatchEvent('#map .pin:text-is("3")', "click");
    await page.waitForSelector('#list li:nth-child(3) [aria-current="true"]');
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
