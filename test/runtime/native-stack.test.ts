import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { recursionModule } from "../conformance/recursions.js";
import { times } from "../wat.js";
import { OPTIMISER_ONLY } from "./tiers.js";

const recursing = (count: number, type: string, work: string) => `(func $r (param $n i32) (local ${times(count, type)})
  ${work} (if (local.get $n) (then (call $r (i32.sub (local.get $n) (i32.const 1))))) ${work})`;
const bulk = (name: string) =>
  recursing(
    24,
    "i32",
    times(300, (i) => `(${name} (local.get ${1 + (i % 24)}) (local.get 1) (local.get ${1 + Math.floor(i / 24)}))`),
  );
/** 97 values are padded to 112, which is among the most for their number. */
const LIST = times(97, "f32");

const MODULES = [
  bulk("memory.fill"),
  bulk("memory.copy"),
  recursing(1, "i32", times(100, "(drop (memory.grow (i32.const -1)))")),
  `(func $wide (param ${LIST}) (result ${LIST}) (call $wide ${times(97, (i) => `(local.get ${i})`)}))
    (func $r (param $n i32) (call $wide ${times(97, "(f32.const 1)")}) (return))`,
].map((functions) => Buffer.from(recursionModule(functions)).toString("base64"));

test.each([["--liftoff-only"], OPTIMISER_ONLY])(
  "with %s, the stack limit comes before the end of two thirds of the native stack, here and in a worker",
  (...flags) => {
    const script = fileURLToPath(new URL("deepest.js", import.meta.url));
    const output = execFileSync(process.execPath, [...flags, "--stack-size=656", script], {
      input: JSON.stringify(MODULES),
    });
    expect(JSON.parse(String(output))).toEqual(Array(2 * MODULES.length).fill("the stack limit was reached"));
  },
);
