import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test } from "vitest";
import { blocksUnder } from "./guide.js";
import { scratch } from "./workload.js";

const project = scratch();
afterAll(project.remove);
mkdirSync(project.path("node_modules"));
symlinkSync(fileURLToPath(new URL("../..", import.meta.url)), project.path("node_modules/proviso"));

function run(code: string) {
  writeFileSync(project.path("main.mjs"), code);
  return execFileSync(process.execPath, ["main.mjs"], { cwd: project.path("."), encoding: "utf8" });
}

test("a node of one's own makes a block, and the next after a restart", () => {
  const [code, printed] = blocksUnder("A node of your own");
  expect(run(code) + run(code)).toBe(printed);
});

test("the fee guard refuses a transaction that pays too little", () => {
  const [predicate, code, printed] = blocksUnder("Demand a fee");
  writeFileSync(project.path("fee.ts"), predicate);
  expect(run(code)).toBe(printed);
});

test("the store contract runs under node:test", () => {
  const [code] = blocksUnder("A store of your own");
  writeFileSync(project.path("my-store.mjs"), 'export { MemoryState as MyStore } from "proviso";');
  expect(run(code)).toMatch(/pass 8\n.*fail 0\n/);
});

test("the ABCI server can be embedded", () => {
  const [code] = blocksUnder("Embed the server");
  expect(
    run(
      `${code.replace("26658", "0")}\nprocess.exitCode = server.port > 0 ? 0 : 1;`.replace(
        "await server.closed",
        "await server.close()",
      ),
    ),
  ).toBe("");
});
