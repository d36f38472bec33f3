// Everything that needs the compiler itself is in this one file, because a process's first build is by far its slowest.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { all, load, replaceState } from "proviso";
import { build, InputError } from "proviso/build";
import { connect } from "proviso/client";
import { startDev } from "proviso/dev";
import { compile, TestChain } from "proviso/testing";
import { afterEach, describe, expect, onTestFinished, test } from "vitest";
import { parseManifest } from "../../dist/client/manifest/parse.js";
import { printManifest } from "../../dist/client/manifest/print.js";
import { check } from "../../dist/sdk/build/check.js";
import { filesOf, readPage } from "../docs.js";
import { project, proviso, typeErrors } from "./project.js";

// Optimising Binaryen's own WebAssembly would take longer than these few builds do.
setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");

// A build never yields, and the runner gives up on a worker that reads no message for a minute.
afterEach(() => setTimeout(1));

/** Each error's file, underlined text, message and help. */
async function errorsOf(files) {
  const error = await build(project(files)("main.ts")).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.diagnostics.map(({ file, span, message, help }) => {
    const name = basename(file);
    return `${name} [${span ? files[name].slice(span.start, span.end) : ""}] ${message} -- ${help}`;
  });
}

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test("uint_equal takes under 4 KB and one page, and --names changes no code", async () => {
  const { wasm } = await build("test/fixtures/sdk/uint-equal.ts");
  expect(wasm.length).toBeLessThanOrEqual(4000);
  expect([7, 8].map((b) => load(wasm).call("uint_equal", [7, b]).verdict)).toEqual(["true", "false"]);
  const module = new WebAssembly.Module(wasm);
  const { exports } = new WebAssembly.Instance(module, { "proviso:predicate/host@1.0.0": { fail() {} } });
  expect(Object.keys(exports).sort()).toEqual(["cabi_realloc", "evaluate", "memory"]);
  expect(exports.memory.buffer.byteLength).toBe(65_536);

  const named = (await build("test/fixtures/sdk/uint-equal.ts", { names: true })).wasm;
  const sections = (bytes) => WebAssembly.Module.customSections(new WebAssembly.Module(bytes), "name").length;
  expect([wasm, named].map(sections)).toEqual([0, 1]);
  expect(load(named).call("uint_equal", [7, 7])).toEqual(load(wasm).call("uint_equal", [7, 7]));
});

test("the same source gives the same bytes in any folder, however it is saved", async () => {
  const files = {
    "src/it's $main.ts": 'export { positive as above_zero } from "../shared/rule";\nexport * from "rules/even";\n',
    "shared/rule.ts":
      '/** Naïve. */\nexport function positive(n: i32): bool {\n  return assert(n != 0, "zero") && n > 0;\n}\n',
    "node_modules/rules/even/index.ts": "export function even(n: u8): bool { return n % 2 == 0; }\n",
  };
  const windows = Object.entries(files).map(([name, text]) => [
    `deep/er/${name}`,
    Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  ]);
  const { wasm } = await build(project(files)("src/it's $main.ts"));
  expect((await build(project(Object.fromEntries(windows))("deep/er/src/it's $main.ts"))).wasm).toEqual(wasm);
  expect(load(wasm).names).toEqual(["above_zero", "even"]);
  expect(load(wasm).call("above_zero", [0]).reason).toBe("zero (../shared/rule.ts:3)");
});

describe("errors point at the author's text, several at once", () => {
  test("signatures", async () => {
    const main = `import { Param, Trigger } from "proviso/sdk";
      enum Side { Buy }
      class Base { when: Date | null; }
      class Child extends Base {}
      export function a(bytes: ArrayBuffer, list: Int32Array, side: Side, map: Map<f64, u8>): bool { return true; }
      export function b(base: Base, child: Child, triggers: Trigger[], id: bigint, to: Address): bool { return true; }
      export function c(all: Param[], more: u8): u64 { return 0; }
      export const d = (): bool => true;
      export function is_ok(): bool { return nothing; }
      export function isOk(): bool { return true; }`;
    expect(await errorsOf({ "main.ts": main })).toEqual(
      matching(
        /\[Date \| null\] field when of Base:.*use Timestamp/,
        /\[ArrayBuffer\].*use Uint8Array/,
        /\[Int32Array\].*plain array/,
        /\[f64\].*cannot be a key/,
        /\[Trigger\[\]\]/,
        /\[bigint\].*use u64 or i64/,
        /\[Address\].*import { Address } from "proviso\/sdk"/,
        /\[more\] all takes all the remaining params/,
        /\[u64\].*must return bool/,
        /\[d\].*export function d/,
        /\[nothing\] Cannot find name/,
        /\[isOk\].*one binding/,
      ),
    );
  });

  test("bodies, in any file and through the library", async () => {
    const main = `import { checkedAdd } from "proviso/sdk";
      import { roll } from "./dice";
      declare function outside(): bool;
      export function a(n: u64): bool {
        console.log("hi");
        const text: string = n;
        return Date.now() > 0 && roll() && checkedAdd(0.5, 1) > 0 && outside();
      }`;
    const dice = "export function roll(): bool { return Math.random() > 0.5; }";
    expect((await errorsOf({ "main.ts": main, "dice.ts": dice })).sort()).toEqual(
      matching(
        /^dice.ts \[Math.random\(\)\] a predicate cannot call Math.random.*as a parameter/,
        /^main.ts \[Date.now\(\)\] a predicate cannot call Date.now.*pass time\(\)/,
        /\[checkedAdd\(0.5, 1\)\] Checked arithmetic takes integers/,
        /\[console.log\("hi"\)\].*use log/,
        /\[n\] Type 'u64' is not assignable to type 'string'/,
        /\[outside\(\)\].*outside the module/,
      ),
    );
  });

  test("slips get a suggestion, and objects are not compared by their places", async () => {
    const main = `import { Param } from "proviso/sdk";
      class Bid { amount: u64; next: Bid | null; }
      export function a(key: Uint8Array, banned: Uint8Array, x: Bid, y: Bid, s: string, p: Param): bool {
        if (x.next == null || s == "" || p.value == p.value) return false;
        return key != banned && x == y && x.amuont > 0 && p.ismissing && p.current.isNil;
      }`;
    expect(await errorsOf({ "main.ts": main })).toEqual(
      matching(
        /\[key != banned\].*use bytesEqual/,
        /\[x == y\].*two Bids.*compare their parts/,
        /\[amuont\].*did you mean "amount"/,
        /\[ismissing\].*did you mean "isMissing"/,
        /\[p.current\].*add !/,
      ),
    );
  });

  test.each([
    ['import { reasn } from "proviso/sdk";', /\[reasn\].*did you mean "reason"/],
    ["export function f(n: u8) { return true; }", /needs a type/],
    ["class A { a?: u64 }", /\[a\?\].*@optional/],
    ['import { all } from "proviso";', /\["proviso"\].*"proviso\/sdk"/],
    [`export function deep(n: u8): bool { return ${"n + ".repeat(20_000)}n > 0; }`, /\[deep\].*broke down/],
    [
      "class A { cap: u64 | null; } export function f(a: A[]): bool { return true; }",
      /\[u64\] field cap of A: .*@optional/,
    ],
    ["function hidden(): bool { return true; }", /no predicate/],
    ['import { log } from "proviso/sdk"; log("x"); export function f(): bool { return true; }', /top level/],
  ])("a whole file %#", async (main, pattern) => {
    expect(await errorsOf({ "main.ts": main })).toEqual(matching(pattern));
  });
});

test("bindings type-check right calls only, and build calls that run", async () => {
  const main = `import { Address, optional, Param, Trigger, u256 } from "proviso/sdk";
    enum Side { Buy, Sell = -2 }
    class Base { to: Address; }
    class Predicates extends Base { tags: Map<string, u8[]>; @optional memo: string | null = null; }
    export function holds(side: Side, amounts: Map<Uint8Array, u256>): bool { return side == Side.Sell; }
    /** Ends a comment: *\\/ or not. */
    export function pays_to(trigger: Trigger, order: Predicates, eval: u64 = 1): bool { return eval == 1; }
    export function any_of(first: bool, rest: Param[]): bool { return first; }`;
  const app = `import { proposal } from "proviso";
    import { bind, Side } from "./main.bindings.js";
    const { paysTo, anyOf, holds } = bind();
    export const trees = [paysTo({ to: "/a", tags: { x: [1n] } }), anyOf(true, 1, proposal("/a"))];
    trees.push(holds("Sell", new Map()), holds(Side.Sell, new Map([[Uint8Array.of(1), 2n ** 200n]])));
    export function wrong(): void {
      ${[
        "paysTo()",
        'paysTo({ to: "/a" })',
        'paysTo(proposal("/a"), "1")',
        'paysTo(proposal("/a"), 1, 2)',
        "anyOf(1)",
        'holds("Hold", new Map())',
        "holds(1, new Map())",
      ]
        .map((call) => `// @ts-expect-error\n${call};`)
        .join("\n")}
    }`;
  const path = project({ "main.ts": main, "app.ts": app });
  const { bindings, wasm } = await build(path("main.ts"));
  writeFileSync(path("main.bindings.ts"), bindings);
  expect(typeErrors(path("app.ts"))).toBe("");
  for (const expects of (await import(path("app.ts"))).trees) {
    expect(new TestChain({ protocol: 2 }).submit({ expects }).accepted).toBe(true);
  }
  const { manifest } = load(wasm);
  expect(manifest).toContain("record Predicates2(to: address, tags: map<string, list<u8>>, memo?: option<string>)\n");
  expect(manifest).toContain("enum Side(Buy = 0, Sell = -2)\n");
  expect(parseManifest(manifest).predicates[0].parameters[0].type).toEqual({ kind: "enum", name: "Side" });
  expect(manifest).toContain("or not.\npredicate pays_to(order: Predicates2, eval?: u64)\n");
  expect(printManifest(parseManifest(manifest))).toBe(manifest);
});

test("a manifest that cannot be read still gives its names", () => {
  const lists = ["(", "(a b)", "(a: map<u8>)", `(a: ${"list<".repeat(50_000)})`, "() x"];
  const { predicates } = parseManifest(["v", ...lists.map((list, i) => `predicate p${i}${list}`)].join("\n"));
  expect(predicates).toEqual(lists.map((_, i) => ({ name: `p${i}`, parameters: undefined, doc: "" })));
});

test("the cache follows a file's imports", async () => {
  const main = 'import { ANSWER } from "./answer"; export function answer(): bool { return ANSWER; }';
  const path = project({ "main.ts": main, "answer/index.ts": "export const ANSWER = true;" });
  const answer = async () => (await compile(path("main.ts"))).call("answer", []).verdict;
  expect([await answer(), await answer()]).toEqual(["true", "true"]);
  writeFileSync(path("answer/index.ts"), "export const ANSWER = false;");
  expect(await answer()).toBe("false");
  writeFileSync(path("answer.ts"), "export const ANSWER = true;");
  expect(await answer()).toBe("true");
});

test("package.json turns overflow checks on, for a source in any letter case", async () => {
  const path = project({
    "package.json": '{ "proviso": { "overflowChecks": true } }',
    "assembly/Main.TS": 'export { grows } from "./rule";',
    "assembly/rule.Ts": "export function grows(n: u8): bool { return n + 1 > n; }",
  });
  const outcome = async () => (await compile(path("assembly/Main.TS"))).call("grows", [255]);
  expect(await outcome()).toMatchObject({ verdict: "failed", reason: "the sum overflows (rule.ts:1)" });
  writeFileSync(path("package.json"), '{ "proviso": {} }');
  expect((await outcome()).verdict).toBe("false");
  writeFileSync(path("package.json"), '{ "proviso": { "overflowCheck": true } }');
  await expect(outcome()).rejects.toThrow('did you mean "overflowChecks"');
});

test("check finds a folder's entry files, and follows packages by name", () => {
  const path = project({
    "good/sum.ts": readFileSync("test/fixtures/sdk/bignum.ts", "utf8"),
    "bad/main.ts":
      'import { parse } from "json";\nimport { one } from "./part";\nexport function f(): bool { return parse() && one(); }',
    "bad/part.ts": 'export function one(): bool { return "1"; }\nexport function two(): u8 { return 2; }',
    "node_modules/json/package.json": '{ "ascMain": "./src/json.ts" }',
    "node_modules/json/src/json.ts": "export function parse(): bool { return GENERATED; }",
    "node_modules/json/transform/index.js": "",
  });
  expect(check([path("good")])).toEqual([path("good/sum.ts")]);
  expect(() => check([path("bad")])).toThrow(
    expect.objectContaining({
      diagnostics: [
        expect.objectContaining({ line: 1, message: "json needs a compiler transform, and transforms are not run" }),
        expect.objectContaining({ file: expect.stringContaining("part.ts"), column: 38 }),
      ],
    }),
  );
});

describe("proviso new", async () => {
  await import("../../sdk/template/test/index.test.js");

  test("fills an empty folder, and no other", () => {
    const path = project();
    expect(proviso(path(), "new", "My App", "--proviso", "file:../proviso.tgz").status).toBe(0);
    const made = JSON.parse(readFileSync(path("My App/package.json"), "utf8"));
    expect(made).toMatchObject({ name: "my-app", dependencies: { proviso: "file:../proviso.tgz" } });
    expect(made.proviso).toEqual({ overflowChecks: true });
    expect(existsSync(path("My App/.gitignore"))).toBe(true);
    expect(proviso(path(), "new", "My App")).toMatchObject({ status: 2, stderr: expect.stringContaining("not empty") });
  });
});

describe("the authors' guide", async () => {
  const { ship, ...files } = filesOf(readPage("docs/guides/authors.md"));
  const path = project(files);
  await import(path("test/savings.test.ts"));

  test("ships a module with its bindings", async () => {
    for (const line of ship.trim().split("\n")) {
      expect(proviso(path(), ...line.split(" ").slice(2)), line).toMatchObject({ status: 0 });
    }
    expect(typeErrors(path("app.ts"), path("deploy.ts"))).toBe("");
    const { deploy, guard } = await import(path("app.ts"));
    const chain = new TestChain({ protocol: 2 });
    chain.set("/apps", null, all());
    chain.set("/alice", 150, guard);
    chain.submit({ proposals: [deploy] });
    chain.submit({ proposals: [replaceState("/alice", 100)] });
    expect(() => chain.submit({ proposals: [replaceState("/alice", 99)] })).toThrow("logged: 99 would be left");

    const dev = await startDev();
    onTestFinished(() => dev.close());
    writeFileSync(path("deploy.ts"), files["deploy.ts"].replace("http://127.0.0.1:26657", dev.url));
    await import(path("deploy.ts"));
    expect(await (await connect(dev.url)).account("/savings")).toMatchObject({ predicates: { kind: "any" } });
  });
});

describe("the examples that editors show", async () => {
  await import("./examples.js");
});
