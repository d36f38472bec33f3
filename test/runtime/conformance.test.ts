import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { FILES, resultsOf } from "../conformance/replay.js";

const VECTORS = FILES.map((file) => JSON.parse(readFileSync(`test/conformance/${file}`, "utf8")));

test.each([
  ["as it comes", [], 2],
  ["with only its optimising compiler", ["--no-liftoff", "--no-wasm-inlining"], 1],
])("this engine, %s, replays the conformance vectors on the main thread and in a worker", (_, flags, rounds) => {
  const output = execFileSync(process.execPath, [...flags, "test/conformance/replay-process.js", String(rounds)]);
  const whole = { compared: resultsOf(VECTORS, rounds), failures: [] };
  expect(JSON.parse(String(output))).toEqual({ main: whole, worker: whole });
  expect(whole.compared).toBeGreaterThan(900 * rounds);
});
