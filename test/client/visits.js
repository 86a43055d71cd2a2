// Opens an app's page in Chromium, as a user with a position would.
import { launch } from "./hosts.js";

const PHONE = { width: 390, height: 720 };

export const browser = await launch("chromium", [
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
]);

export const frames = (page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );

/** On a busy machine, a slow test would otherwise see the app's timer and its timeouts. */
function withoutLongTimers() {
  const after = globalThis.setTimeout;
  globalThis.setTimeout = (work, delay, ...more) =>
    after(work, delay >= 10_000 ? 1e9 : delay, ...more);
}

/** Counts the steps of loading that have not ended. Each step starts the next before it ends. */
function withLoadsCounted() {
  globalThis.loading = 0;
  for (const [owner, name] of [
    [globalThis, "fetch"],
    [globalThis, "createImageBitmap"],
    [Response.prototype, "blob"],
  ]) {
    const real = owner[name];
    owner[name] = function (...given) {
      globalThis.loading += 1;
      return real.apply(this, given).finally(() => setTimeout(() => (globalThis.loading -= 1)));
    };
  }
}

/** The user is logged in. `heard` closes the page, and lists its requests with their headers. */
export async function visit(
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
  if (!hasTimers) await page.addInitScript(withoutLongTimers);
  await page.addInitScript(withLoadsCounted);
  await before?.(page);
  await page.goto(url);
  const count = (text) => requests.filter((request) => request.url().includes(text)).length;
  /** Waits until there have been more than `known` requests for tiles, and all have ended. */
  const tiles = async (known = 0) => {
    while (count("/tiles/") <= known || (await page.evaluate(() => globalThis.loading))) {
      await page.waitForTimeout(20);
    }
  };
  const lines = [];
  /** The headers must be read before the page is left. */
  const noteHeaders = async () => {
    for (const each of requests.slice(lines.length))
      lines.push([each.url(), await each.allHeaders()]);
  };
  const heard = async () => {
    await noteHeaders();
    await context.close();
    return lines;
  };
  return { page, count, tiles, noteHeaders, heard };
}

/** Stops the page's clock, so that only `page.clock.fastForward` moves it. */
export async function stopClock(page) {
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(3_600_000);
}
