/* The programs that the network needs besides this Node. Each comes from the environment, or is fetched once into .cache/. */
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const COMETBFT_VERSION = "v0.38.27";
const OTHER_NODE = process.versions.node.startsWith("24.") ? "22.12.0" : "24.11.1";
const CACHE = fileURLToPath(new URL("../../.cache/", import.meta.url));

export const run = promisify(execFile);

export async function cometbft() {
  if (process.env.COMETBFT) return resolve(process.env.COMETBFT);
  const GOBIN = join(CACHE, `cometbft-${COMETBFT_VERSION}`);
  if (!existsSync(join(GOBIN, "cometbft"))) {
    console.log(`building CometBFT ${COMETBFT_VERSION}`);
    const module = `github.com/cometbft/cometbft/cmd/cometbft@${COMETBFT_VERSION}`;
    await run("go", ["install", module], { env: { ...process.env, GOBIN } }).catch((error) => {
      if (error.code !== "ENOENT") throw error;
      throw new Error("install Go, or set COMETBFT to the path of a cometbft 0.38 binary");
    });
  }
  return join(GOBIN, "cometbft");
}

export async function otherNode() {
  if (process.env.OTHER_NODE) return resolve(process.env.OTHER_NODE);
  const cwd = join(CACHE, `node-${OTHER_NODE}`);
  const binary = join(cwd, "node_modules/node/bin/node");
  if (!existsSync(binary)) {
    console.log(`installing Node ${OTHER_NODE}`);
    mkdirSync(cwd, { recursive: true });
    writeFileSync(join(cwd, "package.json"), JSON.stringify({ private: true, dependencies: { node: OTHER_NODE } }));
    await run("npm", ["install", "--no-audit", "--no-fund"], { cwd });
  }
  return binary;
}

/** The program in ics23/, built. */
export async function ics23() {
  const binary = join(CACHE, "ics23-check");
  await run("go", ["build", "-buildvcs=false", "-o", binary], {
    cwd: fileURLToPath(new URL("ics23", import.meta.url)),
  });
  return binary;
}
