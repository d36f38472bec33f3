import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { encodeTree } from "proviso";
import { formatKey, parseTree } from "proviso/json";
import { check, compile, fileResolver } from "proviso/podlog";
import { expect, it } from "vitest";
import { play } from "../../../examples/play.js";
import { scenario } from "../../../examples/podlog/scenario.js";
import { folder, ROOT } from "../../cli/folder.js";
import { commandsOf, filesOf, readPage } from "../../docs.js";
import { errorOf, hex, key } from "./world.js";

const { proviso, json, write, bytes, path, node } = folder();
const page = readPage("docs/podlog.md");
for (const [name, text] of Object.entries(filesOf(page))) write(name, text);
cpSync(join(ROOT, "examples/podlog"), path("examples"), { recursive: true });

it("plays the examples", async () => {
  const { played } = await play(scenario);
  expect(played.map(({ receipt }) => receipt.code)).toEqual(played.map(({ step }) => step.expected));
  expect(proviso("solve", "examples/puzzle.podlog", "--limit", "1").stdout).toBe("a = 3, b = 4, cc = 25, c = 5\n");
});

it("prints what the docs show", () => {
  const runs = commandsOf(page).map(({ args, shown }) => {
    const { stdout, stderr, status } = proviso(...args);
    expect((stdout + stderr).trim()).toBe(shown.trim());
    return status;
  });
  expect(runs).toEqual([0, 1]);
  expect(node("adult.mjs")).toBe("id id.signature adult.birthday\naccepted\n");
});

it("solves from a file of records, for a transaction that gives its tree as Podlog", () => {
  write("registry.key", formatKey(key(1)));
  write(
    "records.json",
    [9e15, 0].map((born) => ({ value: { born }, signWith: "registry.key" })),
  );
  const registry = hex(key(1).publicKey);
  const binds = ["--bind", `registry=${registry}`, "--bind", "now=block:time"];
  const { status, data } = json("solve", "adult.podlog", "--records", "records.json", "--calldata", ...binds);
  expect([status, data.map(({ id }) => id)]).toEqual([0, [{ born: 0 }]]);

  const expects = { podlog: "adult.podlog", bind: { registry: { $bytes: registry }, now: { $block: "time" } } };
  const tx = (calldata, count) => ({
    intents: [{ chainId: "c", expiry: 5, expects, calldata }],
    proposals: { "/counter": { state: count } },
  });
  write("txs.json", [tx({ ...data[0], id: { born: 1 } }, 1), tx(data[0], 2), tx(data[0], 1)]);
  const { receipts } = json("validate", "state.json", "txs.json").data;
  expect(receipts.map(({ code }) => code)).toEqual(["intent-refused", "guard-refused", "accepted"]);
});

it("checks and rewrites a file in its own encoding", () => {
  const text = 'REQUEST(Equal(a,"é")) // ü\n';
  const utf16 = (each) => new Uint8Array(Buffer.from(`\ufeff${each.replaceAll("\n", "\r\n")}`, "utf16le"));
  write("wide.podlog", utf16(text));
  write("bad.podlog", "REQUEST(Equal(a");
  expect(json("podlog", "check", "wide.podlog").data.hash).toBe(check(text).hash);
  const failed = json("podlog", "fmt", "--write", "wide.podlog", "bad.podlog");
  expect([failed.status, failed.data.diagnostics]).toEqual([
    2,
    [expect.objectContaining({ file: "bad.podlog", column: 16 })],
  ]);
  expect(proviso("podlog", "fmt", "--check", "wide.podlog").status).toBe(1);
  expect(proviso("podlog", "fmt", "--write", "wide.podlog").status).toBe(0);
  expect(bytes("wide.podlog")).toEqual(utf16('REQUEST(\n  Equal(a, "é")\n) // ü\n'));
});

it("finds imports by path, by hash and by a foreign hash", () => {
  const club = readFileSync(path("examples/club.podlog"), "utf8");
  const { hash } = check(readFileSync(path("examples/web.podlog"), "utf8"));
  const options = { file: path("examples/club.podlog"), resolve: fileResolver() };
  const expected = encodeTree(compile(club, options).tree);
  expect(encodeTree(compile(club.replace('"./web.podlog"', hash), options).tree)).toEqual(expected);

  const files = { file: path("tree.json"), readFile: readFileSync };
  expect(encodeTree(parseTree('{ "podlog": "examples/club.podlog" }', files))).toEqual(expected);

  write("foreign.podlog", club.replace('"./web.podlog"', "0xAB"));
  const command = ["podlog", "compile", "foreign.podlog", "--module", "0xab=examples/web.podlog", "-o"];
  expect(proviso(...command, "tree.json").stderr).toMatch(/^witnesses.*founder/);
  expect(encodeTree(parseTree(bytes("tree.json")))).toEqual(expected);
  expect(proviso(...command, "examples/web.podlog").stderr).toMatch(/would replace an input/);
});

it("places a fault of Podlog in the JSON that holds it", () => {
  const underlined = (tree) => {
    const text = JSON.stringify(tree);
    return errorOf(() => parseTree(text)).diagnostics.map(({ span, message }) => [
      text.slice(span.start, span.end),
      message,
    ]);
  };
  expect(underlined({ podlog: ["REQUEST(", 'Equal("é\\n", a', ") Equl(a, 1))"] })).toEqual([
    ["Equl", 'unknown predicate "Equl"'],
  ]);
  expect(underlined({ not: { podlog: "REQUEST(Lt(a, 1))" } })[0][1]).toMatch(/cannot stand under not/);
  expect(underlined({ podlog: 'use module "x.podlog" as x' })[0][1]).toMatch(/may not name other files/);
});
