import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { afterAll } from "vitest";

// Inside the package, so that its files can import "proviso" by name.
mkdirSync(".cache", { recursive: true });
const scratch = mkdtempSync(resolve(".cache/sdk-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** A new folder with these files. Gives the path of anything in it. */
export function project(files = {}) {
  const folder = mkdtempSync(join(scratch, "project-"));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return (name = "") => join(folder, name);
}

export function proviso(cwd, ...args) {
  return spawnSync(process.execPath, [resolve("dist/bin/main.js"), ...args], { cwd, encoding: "utf8" });
}

/** What the type checker says of a file. */
export function typeErrors(...files) {
  const options = [
    "--ignoreConfig",
    "--noEmit",
    "--strict",
    "--skipLibCheck",
    "--module",
    "nodenext",
    "--types",
    "node",
  ];
  const { stdout, stderr } = spawnSync(
    process.execPath,
    [resolve("node_modules/typescript/bin/tsc"), ...options, ...files],
    { encoding: "utf8" },
  );
  return stdout + stderr;
}
