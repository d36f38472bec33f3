import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

test.each([
  ["as it comes", [], 2],
  ["with only its optimising compiler", ["--no-liftoff", "--no-wasm-inlining"], 1],
])("this engine, %s, replays the conformance vectors on the main thread and in a worker", (_, flags, rounds) => {
  const output = execFileSync(process.execPath, [...flags, "test/conformance/replay-process.js", String(rounds)]);
  const { main, worker } = JSON.parse(String(output));
  expect([main.failures, worker.failures]).toEqual([[], []]);
  expect(main.compared).toBeGreaterThan(300 * rounds);
});
