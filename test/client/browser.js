// Drives headless Chromium. Its arguments are a case, a page and a folder for screenshots.
import assert from "node:assert/strict";
import { launch } from "./hosts.js";

const [name, url, shots] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1180, height: 800 } });
const problems = [];
const requests = [];
page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
page.on("pageerror", (error) => problems.push(String(error)));
page.on("request", (request) => requests.push(request.url()));

const text = (id) => page.locator(`#${id}`).innerText();
const area = async () => Number(await page.locator("#area").getAttribute("data-square-metres"));
const settled = () => page.locator("#verdict[aria-busy=false]").waitFor();

/** The share of the first query's region that 100 more leave. */
async function leftAfterAsking(method) {
  await page.selectOption("#method", method);
  const first = await area();
  await page.click("#ask");
  await settled();
  assert.match(await text("queries"), /after 101 queries/);
  assert(await page.locator("#problem").isHidden());
  return (await area()) / first;
}

async function open() {
  await page.goto(url);
  await settled();
}

function assertOffline() {
  assert.deepEqual(
    requests.filter((address) => !address.startsWith("data:")),
    [url],
  );
}

const cases = {
  async methods() {
    await open();
    assert.equal(await page.inputValue("#method"), "II");
    await page.emulateMedia({ reducedMotion: "reduce" });
    assert((await leftAfterAsking("uniform")) < 0.02);
    for (const method of ["crowd", "cell"]) {
      assert(Math.abs((await leftAfterAsking(method)) - 1) < 1e-6);
      await page.screenshot({ path: `${shots}/${method}.png`, fullPage: true });
    }
    assert((await leftAfterAsking("II")) < 1e-4);
    assert.equal(await page.locator("#trials tbody tr").count(), 4);
    await page.screenshot({ path: `${shots}/model-ii.png`, fullPage: true });
    assertOffline();
  },

  async moving() {
    await open();
    await page.selectOption("#method", "cell");
    const before = await text("answer");
    const { x, y } = await page.locator(".user").boundingBox();
    await page.mouse.move(x + 11, y + 11);
    await page.mouse.down();
    await page.mouse.move(x - 90, y + 70, { steps: 5 });
    await page.mouse.up();
    assert.notEqual(await text("answer"), before);
    assert.match(await text("queries"), /after 1 query from here, 2 in all/);
    await page.click("#walk");
    await settled();
    assert.match(await text("queries"), /26 in all/);
    await page.screenshot({ path: `${shots}/walk.png`, fullPage: true });
    assertOffline();
  },

  async keyboardOnAPhone() {
    await page.setViewportSize({ width: 360, height: 740 });
    await open();
    const tabTo = async (selector) => {
      for (let i = 0; i < 20; ++i) {
        await page.keyboard.press("Tab");
        if (await page.evaluate((s) => document.activeElement.matches(s), selector)) return;
      }
      assert.fail(`the Tab key does not reach ${selector}`);
    };
    await tabTo("#r");
    const radius = await text("r-text");
    await page.keyboard.press("ArrowLeft");
    assert.notEqual(await text("r-text"), radius);
    await tabTo("#ask");
    await page.keyboard.press("Enter");
    await settled();
    assert.match(await text("queries"), /101 queries/);
    await page.screenshot({ path: `${shots}/phone.png`, fullPage: true });
    await tabTo(".user");
    const before = await text("answer");
    await page.keyboard.press("ArrowUp");
    assert.notEqual(await text("answer"), before);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  },

  async namesStayText() {
    await open();
    assert.match(await text("answer"), /<img src=x onerror=alert\(1\)>/);
    assert.match(await text("answer"), /<\/script>/);
    assert.match(await text("user-map"), /<img src=x/);
    assert.equal(await page.locator("img").count(), 0);
    assertOffline();
  },
};

try {
  await cases[name]();
  assert.deepEqual(problems, []);
} finally {
  await browser.close();
}
