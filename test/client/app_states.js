// The example app when things go wrong. The page's clock is stopped, and the test gives each fix.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { browser, stopClock, visit } from "./visits.js";

const { url, users } = JSON.parse(readFileSync(0, "utf8"));
const [HERE] = users;
const TO_NEXT_SEARCH = 41_000;

async function open(prepare) {
  const before = async (page) => {
    await stopClock(page);
    await page.addInitScript(() => {
      navigator.geolocation.watchPosition = (onFix, onError) => {
        globalThis.device = { onFix, onError };
      };
    });
    await prepare?.(page);
  };
  const { page, count } = await visit(url, [], { before, hasTimers: true });
  const until = async (condition) => {
    for (let tries = 0; !(await condition()); ++tries) {
      assert.ok(tries < 3000, `${condition}`);
      await page.waitForTimeout(20);
    }
  };
  return {
    page,
    count,
    until,
    says: (words) => page.waitForSelector(`#status:has-text("${words}")`),
    rows: () => page.locator("#list li").allInnerTexts(),
    press: (selector) => page.dispatchEvent(selector, "click"),
    async fix([longitude, latitude], accuracy = 10) {
      await until(() => page.evaluate(() => Boolean(globalThis.device)));
      const coords = { longitude, latitude, accuracy };
      await page.evaluate((position) => globalThis.device.onFix(position), { coords });
    },
  };
}

async function listing(prepare) {
  const app = await open(prepare);
  await app.fix(HERE);
  await app.says("dashed box");
  return app;
}

const cases = {
  async "a lost location stays a warning, with no list"() {
    const { page, says, rows } = await listing();
    await page.evaluate(() => globalThis.device.onError({ code: 2 }));
    await Promise.all([page.waitForResponse(/places/), page.clock.fastForward(TO_NEXT_SEARCH)]);
    await says("cannot find its location");
    assert.deepEqual(await rows(), []);
  },

  async "a search that hangs lists nothing of another kind"() {
    const { page, says, rows, press } = await listing();
    await page.route("**/places*", () => undefined);
    await press("#kinds label:nth-of-type(2) input");
    await says("Waiting");
    assert.deepEqual(await rows(), []);
  },

  async "a failed area search is tried again, and stays when the user walks on"() {
    const { page, says, rows, press, fix } = await listing();
    await page.route("**/places*", (route) => route.abort());
    await press("#area");
    await says("cannot be reached");
    await page.unroute("**/places*");
    await page.clock.fastForward(TO_NEXT_SEARCH);
    await says("middle of the map");
    const listed = await rows();
    await fix([HERE[0] + 0.1, HERE[1]]);
    await Promise.all([page.waitForResponse(/places/), page.clock.fastForward(TO_NEXT_SEARCH)]);
    assert.deepEqual([listed.length, await rows()], [10, listed]);
  },

  async "the pretend position ends with the pretend walk"() {
    const { says, rows, press, fix } = await open();
    await fix(HERE);
    await press("#walk");
    await says("dashed box");
    await press("#walk");
    await says("Finding where you are");
    assert.deepEqual(await rows(), []);
  },

  async "a far better fix is answered at once"() {
    const { says, rows, fix } = await open();
    await fix([HERE[0] + 0.08, HERE[1]], 2000);
    await says("only approximate");
    await fix(HERE);
    await says("dashed box");
    assert.equal((await rows()).length, 10);
  },

  async "failed tiles come back at the next search"() {
    const { page, until, count } = await listing((page) =>
      page.route("**/tiles/**", (route) => route.fulfill({ status: 503 })),
    );
    await until(() => count("/tiles/14/") > 0);
    await page.unroute("**/tiles/**");
    const loaded = page.waitForResponse((reply) => reply.url().includes("/tiles/") && reply.ok());
    await page.clock.fastForward(TO_NEXT_SEARCH);
    await loaded;
  },

  async "tiles that hang leave connections for the searches"() {
    const { count } = await listing((page) => page.route("**/tiles/**", () => undefined));
    assert.equal(count("/tiles/"), 2);
  },

  async "a new fix keeps the rows and the choice"() {
    const { page, press, fix } = await listing();
    await press("#list li:nth-child(2) button");
    const chosen = await page.$('[aria-current="true"]');
    await fix([HERE[0] + 1e-5, HERE[1]]);
    assert.ok(await chosen.evaluate((row) => row.isConnected && row.ariaCurrent === "true"));
  },

  async "with no WebGL the page says so, and the list works"() {
    const { says, rows, fix, until } = await open((page) =>
      page.addInitScript(() => (HTMLCanvasElement.prototype.getContext = () => null)),
    );
    await fix(HERE);
    await says("WebGL is off");
    await until(async () => (await rows()).length === 10);
  },

  async "with no settings the page says so"() {
    const { says } = await open((page) => page.route("**/settings.json", (route) => route.abort()));
    await says("could not load");
  },
};

for (const [name, run] of Object.entries(cases)) {
  console.log(name);
  await run();
  for (const context of browser.contexts()) await context.close();
}
await browser.close();
