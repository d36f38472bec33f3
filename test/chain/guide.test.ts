import { expect, test } from "vitest";
import { folder } from "../cli/folder.js";
import { blocksUnder } from "./guide.js";

const { write, node } = folder();

function run(code: string) {
  write("main.mjs", code);
  return node("main.mjs");
}

test("a node of one's own makes a block, and the next after a restart", () => {
  const [code, printed] = blocksUnder("A node of your own");
  expect(run(code) + run(code)).toBe(printed);
});

test("the fee guard refuses a transaction that pays too little", () => {
  const [code, printed] = blocksUnder("Demand a fee");
  expect(run(code)).toBe(printed);
});

test("pinning makes a module cheap to call", () => {
  const [predicate, code, printed] = blocksUnder("Pin busy code");
  write("even.ts", predicate);
  expect(run(code)).toBe(printed);
});

test("the store contract runs under node:test", () => {
  const [code] = blocksUnder("A store of your own");
  write("my-store.mjs", 'export { MemoryState as MyStore } from "proviso";');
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
