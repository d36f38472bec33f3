// Bundles the compiled command line into dist/bin. Node takes about a millisecond to load a module, and a command needs
// over a hundred. Bundles are split, so that a command still loads only what it uses.
import { rmSync } from "node:fs";
import { build } from "esbuild";

const outdir = "dist/bin";

rmSync(outdir, { recursive: true, force: true });
await build({
  // All but the first are loaded by a path that is relative to their loader.
  entryPoints: [
    "dist/cli/main.js",
    "dist/host/block/worker.js",
    "dist/host/abci/check-worker.js",
    "dist/client/json/podlog.js",
  ],
  entryNames: "[name]",
  outdir,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  conditions: [],
  packages: "external",
  logLevel: "warning",
});
