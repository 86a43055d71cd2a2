import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import playwright from "playwright-core";

const pathOf = (program) =>
  execFileSync("sh", ["-c", `command -v ${program}`], { encoding: "utf8" }).trim();

export function launch(engine = "chromium", more = []) {
  // Playwright's usual driver needs a patched Firefox. This one speaks WebDriver BiDi.
  if (engine === "firefox") {
    return playwright._bidiFirefox.launch({ executablePath: pathOf("firefox-esr") });
  }
  return playwright.chromium.launch({
    executablePath: pathOf("chromium"),
    args: [
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      ...more,
    ],
  });
}

/** Serves on loopback for as long as the process has other work, and gives the address. */
export async function serve(handler) {
  const server = createServer(handler).unref();
  server.on("connection", (socket) => socket.unref());
  await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * Returns work(job) from a page of its own origin, where `job.library` is the package's address.
 */
export async function inChromium(work, job) {
  const library = readFileSync("node_modules/nvdd/dist/index.js");
  const origin = await serve((request, response) => {
    response.setHeader("content-type", request.url === "/" ? "text/html" : "text/javascript");
    response.end(request.url === "/" ? "<title>app</title>" : library);
  });
  const browser = await launch();
  try {
    const page = await browser.newPage();
    await page.goto(origin);
    return await page.evaluate(work, { ...job, library: "/index.js" });
  } finally {
    await browser.close();
  }
}
