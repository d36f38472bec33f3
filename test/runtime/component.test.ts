import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, test } from "vitest";
import * as platform from "../../dist/runtime/platform/node.js";

const folder = mkdtempSync(join(tmpdir(), "proviso-component-"));
const core = join(folder, "module.wasm");
cpSync("predicates/1/authority.wasm", core);
afterAll(() => rmSync(folder, { recursive: true }));

const proviso = (args, root = ".") =>
  spawnSync(process.execPath, [join(root, "dist/bin/main.js"), "component", ...args], { encoding: "utf8" });

/** Wraps a module of the vectors, and compares the verdicts of what jco makes of it. Gives them, and its imports. */
async function wrapped(file, name) {
  const { modules, calls } = JSON.parse(readFileSync(`test/conformance/${file}`, "utf8"));
  writeFileSync(core, modules[name], "base64");
  const { output, predicates } = JSON.parse(proviso([core, "--json"]).stdout);
  expect(output).toBe(join(folder, "module.component.wasm"));

  const { componentWit, transpile } = await import("@bytecodealliance/jco");
  const { files } = await transpile(readFileSync(output), { name: "p", instantiation: "sync" });
  const { instantiate } = await import(`data:text/javascript;base64,${Buffer.from(files["p.js"]).toString("base64")}`);
  const vectors = calls.filter(({ module, verdict }) => module === name && verdict !== "out-of-gas");
  const verdicts = vectors.map(({ entry, input, transaction = "93909000", claims }) => {
    const fail = () => {
      throw new Error("failed");
    };
    const host = {
      ...platform,
      transaction: () => Buffer.from(transaction, "hex"),
      proposals: () => Uint8Array.of(0x90),
      claim: () => claims.shift().answer ?? fail(),
      log() {},
      reason() {},
      fail,
    };
    const { evaluate } = instantiate((file) => new WebAssembly.Module(files[file]), { "proviso:predicate/host": host });
    try {
      return String(evaluate(entry, Buffer.from(input, "hex")));
    } catch {
      return "failed";
    }
  });
  expect(verdicts).toEqual(vectors.map(({ verdict }) => verdict));
  return {
    predicates,
    verdicts: new Set(verdicts),
    imports: (await componentWit(readFileSync(output))).match(/(?<=import )\S+;/g),
  };
}

test("a component that jco transpiles gives the module's verdicts", async () => {
  const { predicates, verdicts, imports } = await wrapped("vectors.json", "/std/1/authority");
  expect(predicates).toContain("signed_by");
  expect([verdicts.size, imports]).toEqual([3, ["proviso:predicate/host@1.0.0;"]]);
});

test("a module that imports from both versions of the world becomes a component of the newer", async () => {
  const { verdicts, imports } = await wrapped("vectors-2.json", "/std/1/claims");
  expect([verdicts.has("true"), imports]).toEqual([true, ["proviso:predicate/host@1.1.0;"]]);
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
