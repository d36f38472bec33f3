// Does what a new user does, in empty folders outside the checkout: gets Proviso from its tarball under npm and under
// pnpm, and from a git URL (the last commit), and each time starts a project, tests it and validates a transaction.
// Arguments choose among npm, pnpm and git.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "../sdk/build/index.js";
import { packageFile } from "../sdk/build/package-file.js";

/** The last major that runs on Node 20. */
const PNPM = "pnpm@10.34.9";
const BIGNUM = "as-bignum@0.3.1";

const scratch = mkdtempSync(join(tmpdir(), "proviso-install-"));
// Under `npm run`, PATH would lend the projects this checkout's tools.
const path = process.env.PATH?.split(":").filter((folder) => !folder.includes("node_modules"));
const env = { ...process.env, PATH: path?.join(":"), npm_config_prefer_offline: "true", npm_config_audit: "false" };

function run(cwd: string, [command, ...args]: string[], status = 0): string {
  const start = performance.now();
  const result = spawnSync(command, args, { cwd, env, encoding: "utf8" });
  console.log(
    `${((performance.now() - start) / 1000).toFixed(1).padStart(6)} s  ${basename(command)} ${args.join(" ")}`,
  );
  const output = `${result.stdout}${result.stderr}`;
  assert.equal(result.status, status, `${command} ${args.join(" ")} in ${cwd}: ${result.error ?? output}`);
  return output;
}

/** An empty project with one package added. */
function folderWith(name: string, manager: string[], spec: string): string {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  run(folder, [...manager, "add", spec]);
  return folder;
}

function installPnpm(): string {
  return join(folderWith("tools", ["npm"], PNPM), "node_modules/.bin/pnpm");
}

function check(name: string, manager: string[], spec: string, expected: Uint8Array): void {
  const launcher = folderWith(`${name}-launcher`, manager, spec);
  const project = join(scratch, `${name} project`);
  run(launcher, ["node_modules/.bin/proviso", "new", project]);
  // The project must not lean on the copy that made it.
  rmSync(launcher, { recursive: true });
  run(project, [...manager, "install"]);
  assert.match(run(project, [...manager, "test"]), /2 passed/);

  run(project, [...manager, "run", "build"]);
  assert.deepEqual(new Uint8Array(readFileSync(join(project, "build/index.wasm"))), expected, "the bytes differ");
  cpSync(packageFile("test/fixtures/sdk/consumer"), project, { recursive: true });
  const proviso = (args: string, status?: number): string =>
    run(project, ["node_modules/.bin/proviso", ...args.split(" ")], status);
  proviso("call build/index.wasm at_most 7 10");
  assert.match(proviso("validate state.json spend-5.json"), /accepted/);
  assert.match(proviso("validate state.json spend-50.json", 1), /50 is over the limit of 10/);

  // What an editor sees.
  run(project, ["node_modules/.bin/tsc", "-p", "assembly"]);
  run(project, [...manager, "add", BIGNUM]);
  cpSync(packageFile("test/fixtures/sdk/bignum.ts"), join(project, "assembly/bignum.ts"));
  assert.match(run(project, [...manager, "run", "typecheck"]), /bignum\.ts: no errors/);
  proviso('call assembly/bignum.ts sum_exceeds "18446744073709551615" "1" "18446744073709551615"');
  run(project, ["node_modules/.bin/tsc", "-p", "tsconfig.app.json"]);
  assert.equal(run(project, [process.execPath, "out/app.js"]), "accepted\nguard-refused\n");
  rmSync(project, { recursive: true });
  console.log(`${name}: ok`);
}

try {
  run(packageFile("."), ["npm", "pack", "--pack-destination", scratch]);
  const tarball = join(scratch, readdirSync(scratch).find((file) => file.endsWith(".tgz")) as string);
  const { wasm } = await build(packageFile("sdk/template/assembly/index.ts"), { overflowChecks: true });
  const ways: Record<string, () => void> = {
    npm: () => check("npm", ["npm"], tarball, wasm),
    pnpm: () => check("pnpm", [installPnpm(), `--config.store-dir=${scratch}/store`], tarball, wasm),
    git: () => check("git", ["npm"], `git+${pathToFileURL(packageFile("."))}`, wasm),
  };
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ways)) {
    assert.ok(Object.hasOwn(ways, name), `${name} is none of ${Object.keys(ways).join(", ")}`);
    ways[name]();
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
