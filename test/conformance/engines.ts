/* Replays the vectors on five engines: npm run test:engines [-- NAME...]. It installs all but Chromium in .cache/. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { meter } from "proviso/runtime";
import { launchChromium } from "../../scripts/chromium.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const CACHE = here("../../.cache/engines");
const VECTORS = here("vectors.json");
const run = (command, ...args) =>
  execFileSync(command, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

let compared = 0;
let failed = 0;

function show(engine, json) {
  for (const [place, report] of Object.entries(JSON.parse(json))) {
    console.log(`${engine}, ${place}: ${report.compared} results, ${report.failures.length} differ`);
    for (const failure of new Set(report.failures)) console.error(`  ${failure}`);
    compared += report.compared;
    failed += report.failures.length;
  }
}

/** Both packages fetch their binary in an install script. */
function installed(name, version) {
  const folder = join(CACHE, `${name}-${version}`);
  mkdirSync(folder, { recursive: true });
  const manifest = { private: true, dependencies: { [name]: version }, allowScripts: { [name]: true } };
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  run("npm", "install", "--prefix", folder, "--no-package-lock", "--no-audit", "--no-fund", "--loglevel=error");
  return join(folder, "node_modules", ".bin", name);
}

function inProcess(name, version, ...settings) {
  const program = installed(name, version);
  for (const flags of [[], ...settings]) {
    const engine = [name, run(program, "--version").trim(), ...flags].join(" ");
    show(engine, run(program, ...flags, here("replay-process.js"), flags.length ? "1" : "4"));
  }
}

async function chromium() {
  const options = { bundle: true, format: "esm", platform: "browser", write: false, logLevel: "error" };
  const { outputFiles } = await build({ entryPoints: [here("replay-page.js")], ...options });
  const files = {
    "/": ["text/html", '<!doctype html><title>Conformance</title><script type="module" src="page.js"></script>'],
    "/page.js": ["text/javascript", outputFiles[0].text],
    "/vectors.json": ["application/json", readFileSync(VECTORS)],
  };
  const server = createServer(({ url }, response) => {
    const [type, body] = files[url] ?? ["text/plain", ""];
    response.writeHead(200, { "content-type": type }).end(body);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    const crash = new Promise((_, reject) => page.on("pageerror", reject));
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    show(`Chromium ${browser.version()}`, await Promise.race([page.textContent("pre", { timeout: 300_000 }), crash]));
  } finally {
    await browser.close();
    server.close();
  }
}

function wasmtime() {
  const python = join(CACHE, "python", "bin", "python");
  if (!existsSync(python)) run("python3", "-m", "venv", join(CACHE, "python"));
  run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "wasmtime==51.0.0");
  const { modules } = JSON.parse(readFileSync(VECTORS, "utf8"));
  const [metered, core, component] = ["metered.json", "core.wasm", "component.wasm"].map((name) => join(CACHE, name));
  const metering = (text) => Buffer.from(meter(Buffer.from(text, "base64"))).toString("base64");
  writeFileSync(
    metered,
    JSON.stringify(modules, (name, value) => (name ? metering(value) : value)),
  );
  writeFileSync(core, modules["/std/1/compare"], "base64");
  run(process.execPath, here("../../dist/bin/main.js"), "component", core, "-o", component);
  show("Wasmtime 51", run(python, here("wasmtime_host.py"), VECTORS, metered, component));
}

const ENGINES = {
  node20: () => inProcess("node", "20", ["--liftoff-only"], ["--no-liftoff"]),
  // Without its first tier, a newer V8 inlines callees of any size: see "The stack" in docs/spec/sandbox.md.
  node: () => inProcess("node", "latest", ["--liftoff-only"], ["--no-liftoff", "--no-wasm-inlining"]),
  bun: () => inProcess("bun", "latest"),
  chromium,
  wasmtime,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ENGINES);
for (const name of chosen) {
  if (!Object.hasOwn(ENGINES, name)) throw new Error(`${name} is not one of ${Object.keys(ENGINES).join(", ")}`);
  await ENGINES[name]();
}
console.log(`${compared - failed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
