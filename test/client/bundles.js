// Builds one small app with the bundler that its argument names, and runs it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { launch, serve } from "./hosts.js";

const name = process.argv[2];
const root = resolve(`app-${name}`);
const main = `${root}/main.js`;
mkdirSync(root);
writeFileSync(`${root}/index.html`, '<script type="module" src="/main.js"></script>');
writeFileSync(
  main,
  `import { load } from "nvdd";
   const place = { geometry: { type: "Point", coordinates: [24.944, 60.172] } };
   load()
     .then((nvdd) => nvdd.finder({ fetch: () => [place] }).near([24.944, 60.171], { k: 1 }))
     .then(([{ distance }]) => console.log("nvdd", Math.round(distance)))
     .catch((error) => console.log("nvdd", error.message));`,
);

async function loggedAt(url) {
  const browser = await launch();
  const page = await browser.newPage();
  const logged = page.waitForEvent("console", (message) => message.text().startsWith("nvdd"));
  await page.goto(url);
  const text = (await logged).text();
  await browser.close();
  return text;
}

async function inChromium(script, { type = "module", policy = "'self' 'wasm-unsafe-eval'" } = {}) {
  const url = await serve((request, response) => {
    const isPage = request.url === "/";
    response.setHeader("content-type", isPage ? "text/html" : "text/javascript");
    response.setHeader("content-security-policy", `default-src 'none'; script-src ${policy}`);
    response.end(isPage ? `<script type="${type}" src="/app.js"></script>` : script);
  });
  return loggedAt(url);
}

/** It has no adapter but the one behind `url`, and not the core that is compiled to JavaScript. */
function small(script) {
  const size = gzipSync(script).length;
  console.log(`${name}: ${size} bytes gzipped`);
  assert(size < 105_000);
  assert.doesNotMatch(script, /esriGeometry|count=exact|out geom|skipgeometry|HEAPU8/);
  return script;
}

async function byEsbuild(format, platform = "browser") {
  const options = {
    entryPoints: [main],
    bundle: true,
    minify: true,
    write: false,
    format,
    platform,
  };
  const { outputFiles, warnings } = await (await import("esbuild")).build(options);
  assert.deepEqual(warnings, []);
  return small(outputFiles[0].text);
}

const cases = {
  async unbundled() {
    const library = readFileSync("node_modules/nvdd/dist/index.js", "utf8");
    return inChromium(library + readFileSync(main, "utf8").replace(/^import.*/, "{") + "}");
  },
  async viteDev() {
    const vite = await import("vite");
    const server = await vite.createServer({
      root,
      logLevel: "warn",
      server: { host: "127.0.0.1", port: 0 },
    });
    await server.listen();
    return loggedAt(server.resolvedUrls.local[0]).finally(() => server.close());
  },
  async viteBuild() {
    const { output } = await (await import("vite")).build({ root, logLevel: "warn" });
    return inChromium(small(output.find(({ type }) => type === "chunk").code));
  },
  async webpack() {
    const { default: webpack } = await import("webpack");
    const stats = await promisify(webpack)({
      mode: "production",
      entry: main,
      output: { path: `${root}/out` },
    });
    assert.deepEqual([...stats.compilation.errors, ...stats.compilation.warnings], []);
    return inChromium(small(readFileSync(`${root}/out/main.js`, "utf8")), { type: "" });
  },
  esbuildModule: async () => inChromium(await byEsbuild("esm")),
  esbuildIife: async () => inChromium(await byEsbuild("iife"), { type: "" }),
  async esbuildCommonJs() {
    writeFileSync(`${root}/out.cjs`, await byEsbuild("cjs", "node"));
    return execFileSync(process.execPath, [`${root}/out.cjs`], { encoding: "utf8" }).trim();
  },
  strictPolicy: async () => inChromium(await byEsbuild("esm"), { policy: "'self'" }),
};

const expected = name === "strictPolicy" ? /Add 'wasm-unsafe-eval' to script-src/ : /^nvdd 111$/;
assert.match(await cases[name](), expected);
