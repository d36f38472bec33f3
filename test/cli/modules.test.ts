import { createHash } from "node:crypto";
import { join } from "node:path";
import { load } from "proviso";
import { build } from "proviso/build";
import { beforeAll, describe, expect, it } from "vitest";
import { predicateModule, wat } from "../wat.js";
import { folder, ROOT } from "./folder.js";
import { hostileModule, SHOWN } from "./hostile.js";

const { proviso, json, write, bytes } = folder();

beforeAll(async () => {
  write("limit.wasm", (await build(join(ROOT, "test/fixtures/cli/limit.ts"), { names: true })).wasm);
  write("hostile.wasm", hostileModule());
  write("simd.wasm", predicateModule("(drop (v128.const i64x2 0 0)) (i32.const 1)"));
  write("bare.wasm", wat("(module)"));
});

describe("call", () => {
  it("prints the outcome that load gives, and exits 1 for false", () => {
    const outcome = load(bytes("limit.wasm")).call("within_limit", [{ amount: 6 }, 5]);
    expect(outcome).toMatchObject({ reason: "the order is too large", logs: ["checking an order"] });
    expect(json("call", "limit.wasm", "within_limit", '{"amount":6}', "5")).toEqual({ status: 1, data: outcome });
  });

  it.each([
    [["lt", "-2", "-1"], 0, "true"],
    [["equal", "9007199254740993", "9007199254740992"], 1, "false"],
    [["is_missing", '{"$missing":true}'], 0, "true"],
    [["uint_equal", '{"$raw":"cd0007"}', "7"], 0, "true"],
    [["uint_equal", "7"], 1, "failed"],
    [["uint_equal", "7", "7", "--gas", "1_000"], 1, "out-of-gas"],
  ])("std %j", (args, status, verdict) => {
    expect(json("call", "std", ...args)).toMatchObject({ status, data: { verdict } });
  });

  it.each([
    [["std", "uint_eqal"], 'did you mean "uint_equal"?'],
    [["limit.wasm", "withinLimit"], 'did you mean "within_limit"?'],
    [["std", "equal", "1", "alice"], `'"alice"'`],
    [["std", "is_nil", '{"$proposal":"/a"}'], "run proviso validate"],
    [["simd.wasm", "p"], "uses simd"],
    [["absent.wasm", "p"], "cannot read absent.wasm"],
    [["std", "equal", "--gas", "-1"], "whole number"],
  ])("refuses %j", (args, message) => {
    expect(proviso("call", ...args)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  });

  it("keeps a guest's text from driving the terminal", () => {
    expect(proviso("call", "hostile.wasm", "p").stdout.split("\n").slice(1)).toEqual([
      `log: ${SHOWN}`,
      `reason: ${SHOWN}`,
      "",
    ]);
  });
});

it("profiles by function, adding up to the call's gas", () => {
  const { status, data } = json("profile", "limit.wasm", "takes_steps", "837799", "524");
  expect([status, data.gasUsed]).toEqual([0, load(bytes("limit.wasm")).call("takes_steps", [837799, 524]).gasUsed]);
  expect(data.functions[0].name).toContain("collatz");
  expect(data.functions.reduce((sum, { gas }) => sum + gas, data.hostGas)).toBe(data.gasUsed);
  expect(proviso("profile", "limit.wasm", "takes_steps", "837799", "524").stdout).toMatch(/% +█+ +\S*collatz/);
});

describe("inspect", () => {
  it("gives a module's hash, size, types and docs", () => {
    const wasm = bytes("limit.wasm");
    const { stdout } = proviso("inspect", "limit.wasm");
    expect(stdout).toContain(`${wasm.length.toLocaleString("en-US")} bytes`);
    expect(stdout).toContain(createHash("sha256").update(wasm).digest("hex"));
    expect(stdout).toContain("within_limit(order: Order, limit: u64)\n      The order is no larger than the limit.");
    expect(stdout).toMatch(/record Order\(amount\??: u64\)/);
  });

  it("says why a module is refused", () => {
    expect(json("inspect", "simd.wasm")).toMatchObject({ status: 1, data: { admitted: false, code: "feature.simd" } });
    expect(proviso("inspect", "bare.wasm").stdout).toContain('does not export the function "evaluate"');
  });

  it("lists the library", () => {
    const core = json("inspect", "std").data.modules.find(({ address }) => address === "/std/1/core");
    expect(core.predicates.find(({ name }) => name === "uint_equal").parameters[0].type).toBe("u64");
  });
});
