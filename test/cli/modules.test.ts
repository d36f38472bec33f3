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
  const initializer =
    '(global $ready (mut i32) (i32.const 0)) (func (export "_initialize") (global.set $ready (i32.const 1)))';
  write("initialize.wasm", predicateModule("(global.get $ready)", { fields: initializer }));
  const grows = (when) => predicateModule(`(if ${when} (then (drop (memory.grow (i32.const 1))))) (i32.const 1)`);
  write("always.wasm", grows("(i32.const 1)"));
  write("sometimes.wasm", grows("(i32.gt_u (local.get $length) (i32.const 10))"));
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

describe("call, where the protocols differ,", () => {
  const wide = ["std", "uint_less_than", `${2n ** 255n}`, `{"$int":"${2n ** 255n + 1n}"}`];

  it("takes protocol 2 for a wide argument, and warns if it is told not to", () => {
    expect(json("call", ...wide)).toEqual({ status: 0, data: { verdict: "true", gasUsed: expect.any(Number) } });
    const { data } = json("call", ...wide, "--protocol", "1");
    expect(data).toMatchObject({
      verdict: "failed",
      warnings: [1, 2].map((n) => expect.stringMatching(`argument ${n} .* needs protocol 2`)),
    });
  });

  it("says that protocol 2's library has another verdict", () => {
    const { stdout, stderr } = proviso("call", "std", "within_bounds", "0", "-180", "-1", "1", "170", "180");
    expect(stdout).toMatch(/^false/);
    expect(stderr).toBe("warning: this is the verdict of protocol 1; with --protocol 2 it is true\n");
  });
});

describe("a warning", () => {
  const COMMANDS = [["inspect"], ["call", "p"], ["component"]];

  it.each(COMMANDS)("from %s says that protocol 1 skips _initialize", (command, ...rest) => {
    expect(proviso(command, "initialize.wasm", ...rest).stderr).toMatch(
      /^warning: .*"_initialize", which protocol 1 never runs/,
    );
    const { status, data } = json(command, "initialize.wasm", ...rest, "--protocol", "2");
    expect([status, data.warnings]).toEqual([0, undefined]);
  });

  it.each(COMMANDS.slice(0, 2))("from %s points out a module that grows memory in each call", (command, ...rest) => {
    const args = rest.length > 0 ? [...rest, "1"] : [];
    expect(json(command, "always.wasm", ...args).data.warnings).toEqual([expect.stringContaining("grows its memory")]);
    expect(json(command, "sometimes.wasm", ...args).data.warnings).toBeUndefined();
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
    expect(core.predicates.find(({ name }) => name === "uint_equal").parameters[0].type).toBe("u256");
  });
});
