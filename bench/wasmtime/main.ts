/*
 * `npm run bench:wasmtime [-- --json]`: the call of `npm run bench -- calls`, against the same module in native Wasmtime.
 * It needs Rust 1.95 or later, and its first build takes some minutes.
 */
import assert from "node:assert";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { load } from "proviso";
import { compile } from "proviso/testing";
import { table } from "../../client/report/table.js";
import { figure, interleaved } from "../section.js";

/** Calls in a round, so that each takes some tens of milliseconds and the pipe to the peer does not count. */
const COUNTS = { proviso: 100_000, wasmtime: 10_000 };
const ROUNDS = 15;
const here = fileURLToPath(new URL(".", import.meta.url));

/** Gives the program's path. */
function buildPeer(): string {
  const { status, error } = spawnSync("cargo", ["build", "--release", "--locked"], { cwd: here, stdio: [0, 2, 2] });
  if (status !== 0) {
    console.error(error ? "cargo was not found: install Rust 1.95 or later" : "cargo could not build the peer");
    process.exit(2);
  }
  return resolve(here, process.env.CARGO_TARGET_DIR ?? "target", "release", "wasmtime-peer");
}

const { values } = parseArgs({ options: { json: { type: "boolean" } } });
const program = buildPeer();
const { wasm } = await compile(join(here, "../assembly/equal.ts"));
const predicates = load(wasm);
const folder = mkdtempSync(join(tmpdir(), "proviso-bench-"));
writeFileSync(join(folder, "equal.wasm"), wasm);
const peer = spawn(program, [join(folder, "equal.wasm")], { stdio: ["pipe", "pipe", "inherit"] });
const closed = once(peer, "close");
const answers = createInterface(peer.stdout)[Symbol.asyncIterator]();

try {
  const times = await interleaved(ROUNDS, {
    proviso(): void {
      for (let i = 0; i < COUNTS.proviso; i++) {
        const { verdict } = predicates.call("uint_equal", [1000 + i, 1000 + (i & ~1)]);
        if ((verdict === "true") !== (i % 2 === 0)) assert.fail();
      }
    },
    async wasmtime(): Promise<void> {
      peer.stdin.write(`${COUNTS.wasmtime}\n`);
      if ((await answers.next()).done) throw new Error("the peer ended before it had made its calls");
    },
  });
  const ours = (1000 * times.proviso) / COUNTS.proviso;
  const theirs = (1000 * times.wasmtime) / COUNTS.wasmtime;
  const keys = { wasmtimeMicroseconds: theirs, callVsWasmtime: theirs / ours };
  const rows = [
    ["One call of uint_equal", "µs", "Against Proviso"],
    ["Proviso", figure(ours), "1×"],
    ["Native Wasmtime: pooling allocator, fuel, a new instance per call", figure(theirs), `${figure(theirs / ours)}×`],
  ];
  console.log(values.json ? JSON.stringify(keys, null, 2) : table(rows).join("\n"));
} finally {
  peer.stdin.end();
  await closed;
  rmSync(folder, { recursive: true });
}
