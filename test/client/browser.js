// Drives the map in a headless browser. Its arguments are a browser, a case, a page and a folder
// for screenshots.
import assert from "node:assert/strict";
import { launch } from "./hosts.js";

const [engine, name, url, shots] = process.argv.slice(2);
const browser = await launch(engine);
const page = await browser.newPage({ viewport: { width: 1180, height: 800 } });
const problems = [];
const requests = [];
page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
page.on("pageerror", (error) => problems.push(String(error)));
page.on("request", (request) => requests.push(request.url()));
// The page draws the same polygons in every run.
await page.addInitScript(() => {
  let state = 1;
  const nextByte = () => (state = (state * 48271) % 2147483647) % 256;
  crypto.getRandomValues = (bytes) => (bytes.set(bytes.map(nextByte)), bytes);
});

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

async function open(position = "") {
  await page.goto(position ? `${url}#${position}` : url);
  await settled();
}

const shot = (file) => page.screenshot({ path: `${shots}/${file}.png`, fullPage: true });
const count = async () => parseInt((await text("found")).replace(",", ""));

/** A slider's step 0 is 100 m, 12 is 1 km, and 36 is 100 km. */
async function choose(method, steps = {}) {
  await page.selectOption("#method", "cell");
  for (const [slider, step] of Object.entries(steps)) await page.fill(`#${slider}`, String(step));
  await page.selectOption("#method", method);
}

async function clickAt(x, y) {
  await page.mouse.click(x, y);
  await settled();
}

/** Firefox's driver sends two single clicks. There, a made-up event is a stand-in. */
async function doubleClickAt(x, y) {
  if (engine === "firefox") {
    await page.evaluate(() => {
      let clicks = 0;
      addEventListener("click", (event) => {
        if (++clicks === 2) event.target.dispatchEvent(new MouseEvent("dblclick", event));
      });
    });
  }
  await page.mouse.dblclick(x, y);
  await settled();
}

function isOnScreen(selector) {
  return page.locator(selector).evaluate((element) => {
    const { top, bottom } = element.getBoundingClientRect();
    return top >= 0 && bottom <= innerHeight;
  });
}

/** How many of the drawn shapes lie wholly within a map. */
function wholeShapes(map, selector) {
  return page.evaluate(
    ([id, wanted]) => {
      const view = document.getElementById(id).getBoundingClientRect();
      const fits = ({ left, right, top, bottom, width }) =>
        width > 0 &&
        left >= view.left &&
        right <= view.right &&
        top >= view.top &&
        bottom <= view.bottom;
      const shapes = [...document.querySelectorAll(`#${id} ${wanted}`)];
      return shapes.filter((shape) => fits(shape.getBoundingClientRect())).length;
    },
    [map, selector],
  );
}

/** Puts the user at each position, and compares the page with a plain search of its own data. */
function wrongAnswersAt(positions, metres) {
  return page.evaluate(
    async ([spots, r]) => {
      const { places } = JSON.parse(document.getElementById("data").textContent);
      const radians = Math.PI / 180;
      const within = ([x, y], most) =>
        places.filter(([lon, lat]) => {
          const across = Math.cos(y * radians) * Math.cos(lat * radians);
          const half = (degrees) => Math.sin((degrees * radians) / 2) ** 2;
          return 12742e3 * Math.asin(Math.sqrt(half(lat - y) + across * half(lon - x))) <= most;
        }).length;
      const wrong = [];
      for (const spot of spots) {
        await new Promise((changed) => {
          addEventListener("hashchange", changed, { once: true });
          location.hash = spot.join();
        });
        const found = parseInt(document.getElementById("found").textContent.replace(",", ""));
        const dots = document.querySelectorAll("#user-map .found").length;
        // The sphere is within 0.6% of the spheroid.
        const isRight = within(spot, 0.994 * r) <= found && found <= within(spot, 1.006 * r);
        if (!isRight || dots !== found) wrong.push([spot, found, dots]);
      }
      return wrong;
    },
    [positions, metres],
  );
}

async function zoomOutToTheWorld() {
  const button = page.locator("#user-map .leaflet-control-zoom-out");
  const scale = page.locator("#user-map .leaflet-control-scale-line");
  while (!/^(5000|10000) km/.test(await scale.innerText())) await button.click();
}

function assertOffline() {
  assert.deepEqual(
    requests.filter((address) => !address.startsWith("data:") && address !== url),
    [],
  );
}

const cases = {
  async methods() {
    await open();
    assert.equal(await page.inputValue("#method"), "II");
    assert.equal(await wholeShapes("provider-map", ".space"), 1);
    const firstArea = await area();
    await page.reload();
    await settled();
    assert.equal(await area(), firstArea, "the test's seed decides the polygon");
    await shot("first-screen");
    assert((await leftAfterAsking("uniform")) < 0.02);
    for (const method of ["crowd", "cell"]) {
      assert(Math.abs((await leftAfterAsking(method)) - 1) < 1e-6);
      await shot(method);
    }
    assert((await leftAfterAsking("II")) < 1e-4);
    assert.equal(await page.locator("#trials tbody tr").count(), 4);
    assert.equal(await wholeShapes("provider-map", ".space"), 101);
    await shot("model-ii");
    const cells = await page.locator("#trials tbody tr:first-child td").allInnerTexts();
    assert.deepEqual(cells.slice(1, 4), [await text("r-text"), await text("iota-text"), "101"]);

    const before = await area();
    await page.click("#ask");
    await settled();
    assert.match(await text("queries"), /after 201 queries/);
    assert((await area()) <= before * (1 + 1e-6));
    await page.click("#forget");
    assert(await page.locator("#trials").isHidden());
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
    assert.match(await text("memory"), /You jumped/);
    await page.click("#walk");
    await settled();
    assert.match(await text("queries"), /26 in all/);
    assert.equal(await wholeShapes("user-map", ".radius"), 1);
    await shot("walk");
    await page.fill("#r", "20");
    assert.match(await text("memory"), /this provider starts afresh/);
    await choose("crowd", { r: 12, iota: 36 });
    await page.click("#walk");
    await settled();
    assert.match(await text("memory"), /you walk at most 167 m/);
    assertOffline();
  },

  async aWalkerIsRemembered() {
    await open();
    for (const method of ["II", "cell", "crowd"]) {
      await choose(method, { r: 24, iota: 24 });
      await page.evaluate(() => {
        const area = document.getElementById("area");
        window.watcher?.disconnect();
        window.areas = [];
        window.watcher = new MutationObserver(() => window.areas.push(+area.dataset.squareMetres));
      });
      if (method === "II") await leftAfterAsking(method);
      await page.evaluate(() =>
        window.watcher.observe(document.getElementById("area"), { attributes: true }),
      );
      await page.click("#walk");
      await settled();
      assert.match(await text("memory"), /you walk at most 1.67 km/);
      const areas = await page.evaluate(() => window.areas);
      assert(areas.length === 24 && Math.min(...areas) > 0);
      // 100 queries have left a point, so one stride leaves a square of about two strides.
      if (method === "II") assert(areas[0] < 2 * (2 * 1667) ** 2);
      // Crossing a border leaves the strip behind it.
      if (method === "cell") assert(Math.min(...areas) < 0.2 * Math.max(...areas));
      await shot(`walk-${method}`);
    }
  },

  async withReducedMotionOnlyTheEndIsDrawn() {
    await open();
    await page.evaluate(() => {
      window.matchMedia = () => ({ matches: true });
      window.seen = { draws: 0, turns: 0 };
      const count = (changes) => (window.seen.draws += changes.length);
      new MutationObserver(count).observe(document.getElementById("area"), { attributes: true });
      const verdict = document.getElementById("verdict");
      setInterval(() => (window.seen.turns += verdict.getAttribute("aria-busy") === "true"));
    });
    await leftAfterAsking("II");
    const { draws, turns } = await page.evaluate(() => window.seen);
    assert(draws <= 3 && turns > 20);
  },

  async aRunThatBreaksOffKeepsWhatWasHeard() {
    // From here the pole is 140 km away, which only some polygons reach.
    await open("0,88.75");
    await choose("uniform", { r: 32, iota: 32 });
    while ((await page.locator(".space").count()) === 0) await page.click("#forget");
    await page.click("#ask");
    await settled();
    assert.match(await text("problem"), /not sent.*pole.*Choose Public cells/);
    assert((await page.locator(".space").count()) > 0 && (await area()) > 0);
    assert.match(await text("problem"), /The run has ended, after \d+ of 100/);
    await shot("broken-off");
  },

  async aBadAddressIsReported() {
    for (const arrive of [
      () => open("60.17,124.94"),
      () => page.evaluate(() => (location.hash = "north")),
    ]) {
      await arrive();
      await page.locator("#problem").waitFor();
      assert.match(await text("problem"), /position after # was not used/);
      assert((await count()) > 0);
      await page.click("#forget");
      assert(await page.locator("#problem").isHidden());
    }
  },

  async keyboardOnAPhone() {
    await page.setViewportSize({ width: 360, height: 740 });
    await open();
    const dot = await page.locator(".user").boundingBox();
    assert(dot.y + dot.height < 640);
    assert((await page.locator("#method").boundingBox()).width > 280);
    await page.screenshot({ path: `${shots}/phone-first-screen.png` });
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
    assert(await isOnScreen("#provider-map"));
    await page.screenshot({ path: `${shots}/phone-after-asking.png` });
    await choose("III_alpha", { r: 36, iota: 36 });
    await leftAfterAsking("III_alpha");
    await shot("phone");
    await page.focus("#forget");
    await tabTo(".user");
    const before = await text("answer");
    await page.keyboard.press("ArrowUp");
    assert.notEqual(await text("answer"), before);
    // Firefox's scroll bar takes some of the width.
    assert((await page.evaluate(() => document.documentElement.scrollWidth)) <= 360);
  },

  async controls() {
    await open();
    for (const [id, words] of Object.entries({ r: /radius/, iota: /iota/, method: /Method/ })) {
      assert.match(
        await page.locator(`#${id}`).evaluate((input) => input.labels[0].textContent),
        words,
      );
    }
    const meanings = new Set();
    for (const option of await page.locator("#method option").all()) {
      await page.selectOption("#method", await option.getAttribute("value"));
      meanings.add(await text("method-meaning"));
    }
    assert.equal(meanings.size, 10);
    assert.equal(await text("more"), `and ${(await count()) - 10} more`);
    const scale = page.locator("#user-map .leaflet-control-scale-line");
    const [before, width] = [await text("answer"), await scale.innerText()];
    const { x, y } = await page.locator(".user").boundingBox();
    await doubleClickAt(x + 90, y + 60);
    assert.notEqual(await scale.innerText(), width);
    assert.deepEqual(
      [await text("answer"), await text("queries")],
      [before, "after 1 query from here"],
    );
    await clickAt(x + 90, y + 60);
    assert.match(await text("queries"), /2 in all/);
  },

  async oneCellHasOneArea() {
    await open();
    await choose("cell", { iota: 0, r: 0 });
    const first = await area();
    await page.fill("#r", "36");
    assert.equal(await area(), first);
  },

  async theFarNorth() {
    await open("15.3,78.2");
    await choose("cell", { r: 24, iota: 12 });
    const label = await page.locator("#user-map .name", { hasText: "Longyearbyen" }).boundingBox();
    await clickAt(label.x - 6, label.y + label.height / 2);
    assert.match(await text("answer"), /^Longyearbyen, \d+ m$/);
    await shot("far-north");
  },

  async anErrorStandsAlone() {
    await open();
    await choose("uniform", { r: 36 });
    await page.evaluate(() => (location.hash = "0,89.5"));
    await page.locator("#problem").waitFor();
    for (const change of [() => page.fill("#r", "35"), () => page.click("#ask")]) {
      await change();
      await settled();
      assert.match(await text("problem"), /pole/);
      assert.equal(await page.locator("#answer li, .found, .space").count(), 0);
      assert.equal((await text("found")) + (await text("area")) + (await text("queries")), "");
    }
    await shot("error");
    await page.selectOption("#method", "cell");
    assert((await page.locator("#problem").isHidden()) && (await count()) === 0);
  },

  async everywhereOnEarth() {
    await open();
    const grid = [
      [151.2, -33.9],
      [18.4, -33.9],
    ];
    for (let y = -75; y <= 75; y += 25) for (let x = -179.9; x < 180; x += 45) grid.push([x, y]);
    for (const method of ["crowd", "cell", "II"]) {
      await choose(method, { r: 36, iota: 12 });
      assert.deepEqual(await wrongAnswersAt(grid, 1e5), [], method);
    }
  },

  async acrossTheAntimeridian() {
    await open("179.99,-16.8");
    for (const method of ["uniform", "cell"]) {
      await choose(method, { r: 36, iota: 30 });
      assert.equal(await count(), 6);
      assert.equal(await wholeShapes("user-map", ".found"), 6);
      assert.equal(await wholeShapes("provider-map", ".space"), 1);
    }
    await shot("antimeridian");
    const dot = () => page.locator(".user").boundingBox();
    const start = await dot();
    await page.click("#walk");
    await settled();
    assert((await dot()).x > start.x + 30);
    await clickAt(start.x + 111, start.y + 51);
    assert(Math.abs((await dot()).x - start.x - 100) < 2 && (await count()) > 0);
  },

  async theWholeWorld() {
    await open("10,10");
    await zoomOutToTheWorld();
    const { columns, colours } = await page.locator("#user-map .backdrop").evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const [dotted, seen] = [new Set(), new Set()];
      for (let i = 0; i < data.length; i += 4) {
        seen.add(data[i]);
        if (data[i] < 200) dotted.add((i / 4) % canvas.width);
      }
      return { columns: dotted.size / canvas.width, colours: [...seen] };
    });
    // The last two are the red of the land and of the sea.
    assert(columns > 0.6 && colours.includes(0xfb) && colours.includes(0xe3));
    await shot("world");
  },

  async aCensus() {
    await open();
    await page.selectOption("#method", "crowd");
    assert.equal(
      await page.locator("#method option:checked").innerText(),
      "Crowd cells of 1,000 people",
    );
    assert((await page.locator("#note").isHidden()) && (await area()) < 3e7);
    await shot("census");
    await page.evaluate(() => (location.hash = "10,50"));
    await page.locator("#note").waitFor();
    assert.match(await text("note"), /outside the map of the crowd/);
  },

  async namesStayText() {
    await open();
    assert.match(await text("answer"), /<img src=x onerror=alert\(1\)>/);
    assert.match(await text("answer"), /<\/script>/);
    assert.match(await text("user-map"), /<img src=x/);
    assert.match(await text("answer"), /\(no name\), /);
    assert.match(await page.textContent("#method"), /Crowd cells of 4 places/);
    assert.equal(await page.locator("img").count(), 0);
    const overflows = (item) => item.scrollWidth > item.clientWidth;
    for (const item of await page.locator("#answer li").all())
      assert(!(await item.evaluate(overflows)));
    await shot("names");
    assertOffline();
  },
};

try {
  await cases[name]();
  assert.deepEqual(problems, []);
} finally {
  await browser.close();
}
