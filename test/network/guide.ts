import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CLI } from "../chain/client.js";
import { blocksUnder } from "../chain/guide.js";
import { run } from "./tools.js";
import { freePorts, until } from "./validator.js";

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Runs the guide's CometBFT commands and its client, with free ports in place of the usual ones. */
export async function followGuide(cometbft: string, cwd: string) {
  const ports = await freePorts(3);
  const localised = (code: string) =>
    code
      .replace(/2665([678])/g, (_, digit) => ports[digit - 6])
      .replace(/^npx proviso/gm, `"${process.execPath}" "${CLI}"`)
      .replace(/^cometbft/gm, `"${cometbft}"`);
  const [, setUp, start] = blocksUnder("Run with CometBFT").map(localised);
  const [client, printed] = blocksUnder("Submit and query").map(localised);
  mkdirSync(join(cwd, "node_modules"), { recursive: true });
  symlinkSync(inRepository(""), join(cwd, "node_modules/proviso"));
  symlinkSync(inRepository("node_modules/@cosmjs"), join(cwd, "node_modules/@cosmjs"));
  writeFileSync(join(cwd, "client.mjs"), client);

  await run("bash", ["-ec", setUp], { cwd });
  const commands = start.split("\n").filter((line) => line !== "" && !line.startsWith("#"));
  const children = commands.map((line) =>
    spawn("bash", ["-c", `exec ${line}`], { cwd, stdio: ["ignore", "pipe", "inherit"] }),
  );
  const exits = children.map((child) => once(child, "close"));
  let log = "";
  children[0].stdout.on("data", (text) => {
    log += text;
  });
  children[1].stdout.resume();
  try {
    await until("the guide's first block", () => log.includes('"event":"block"'));
    assert.equal((await run(process.execPath, ["client.mjs"], { cwd })).stdout, printed);
  } finally {
    for (const child of children) child.kill("SIGKILL");
    await Promise.all(exits);
  }
  console.log("the guide's commands make a working chain");
}
