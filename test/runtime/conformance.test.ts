import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { FILES, resultsOf } from "../conformance/replay.js";

const VECTORS = FILES.map((file) => JSON.parse(readFileSync(`test/conformance/${file}`, "utf8")));

test.each([
  ["as it comes", [], 2],
  ["with only its optimising compiler", ["--no-liftoff", "--no-wasm-inlining"], 1],
])("this engine, %s, replays the conformance vectors on the main thread and in a worker", async (_, flags, rounds) => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    ...flags,
    "test/conformance/replay-process.js",
    String(rounds),
  ]);
  const whole = { compared: resultsOf(VECTORS, rounds), failures: [] };
  expect(JSON.parse(stdout)).toEqual({ main: whole, worker: whole });
  expect(whole.compared).toBeGreaterThan(900 * rounds);
});
