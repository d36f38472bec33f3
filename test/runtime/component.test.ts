import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, test } from "vitest";
import { verifyEd25519 } from "../../dist/runtime/platform/node.js";

const { modules, calls } = JSON.parse(readFileSync("test/conformance/vectors.json", "utf8"));
const folder = mkdtempSync(join(tmpdir(), "proviso-component-"));
const MODULE = "/std/1/authority";
const core = join(folder, "authority.wasm");
writeFileSync(core, modules[MODULE], "base64");
afterAll(() => rmSync(folder, { recursive: true }));

const proviso = (args, root = ".") =>
  spawnSync(process.execPath, [join(root, "dist/bin/main.js"), "component", ...args], { encoding: "utf8" });

test("a component that jco transpiles gives the module's verdicts", async () => {
  const { output, predicates } = JSON.parse(proviso([core, "--json"]).stdout);
  expect(output).toBe(join(folder, "authority.component.wasm"));
  expect(predicates).toContain("signed_by");

  const { transpile } = await import("@bytecodealliance/jco");
  const { files } = await transpile(readFileSync(output), { name: "p", instantiation: "sync" });
  const { instantiate } = await import(`data:text/javascript;base64,${Buffer.from(files["p.js"]).toString("base64")}`);
  const host = {
    verifyEd25519,
    sha256: (data) => createHash("sha256").update(data).digest(),
    transaction: () => Buffer.from("93909000", "hex"),
    proposals: () => Uint8Array.of(0x90),
    log() {},
    reason() {},
    fail() {
      throw new Error("failed");
    },
  };
  const vectors = calls.filter(({ module }) => module === MODULE);
  const verdicts = vectors.map(({ entry, input }) => {
    const { evaluate } = instantiate((file) => new WebAssembly.Module(files[file]), { "proviso:predicate/host": host });
    try {
      return String(evaluate(entry, Buffer.from(input, "hex")));
    } catch {
      return "failed";
    }
  });
  expect(verdicts).toEqual(vectors.map(({ verdict }) => verdict));
  expect(new Set(verdicts).size).toBe(3);
});

test("without jco, the command says how to install it", () => {
  const root = join(folder, "installed");
  mkdirSync(join(root, "node_modules"), { recursive: true });
  for (const name of ["dist", "package.json"]) cpSync(name, join(root, name), { recursive: true });
  for (const name of readdirSync("node_modules").filter((each) => each !== "@bytecodealliance")) {
    symlinkSync(resolve("node_modules", name), join(root, "node_modules", name));
  }
  const { status, stderr } = proviso([core], root);
  expect(status).toBe(2);
  expect(stderr).toContain("npm install --save-dev @bytecodealliance/jco");
});

test.each([
  ["a file that is no module", ["package.json"], "not a WebAssembly module"],
  ["an output that is the input", [core, "-o", core], "would replace an input"],
])("%s is bad input", (_, args, message) => {
  expect(proviso(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
