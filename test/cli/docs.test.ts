import { keyPair } from "proviso";
import { formatKey, parseTransaction, parseTree } from "proviso/json";
import { expect, it } from "vitest";
import { blocksOf, commandsOf, filesOf, readPage } from "../docs.js";
import { predicateModule } from "../wat.js";
import { folder } from "./folder.js";

const [files, cli] = ["files", "cli"].map((name) => readPage(`docs/${name}.md`));
const { proviso, write, node } = folder();

/** Keys are random, and gas follows the prices. */
const steady = (text: string) =>
  text
    .replace(/[\da-f]{64}|[\da-f]{12}…/g, "HEX")
    .replace(/[\d,]+ (?=gas|of 10,)|(?<="gasUsed": )\d+/g, "N")
    .trim();

it("prints what the docs show, from the files that they show", () => {
  for (const [name, text] of Object.entries(filesOf(files + cli))) write(name, text);
  const runs = commandsOf(cli);
  expect(runs.length).toBeGreaterThan(6);
  for (const { line, args, shown } of runs) {
    const { stdout, stderr } = proviso(...args);
    expect(steady(stdout + stderr), line).toBe(steady(shown));
  }

  expect(node("read.mjs")).toBe("accepted\n");
});

it("prints what the README's example shows", () => {
  const readme = readPage("README.md");
  for (const [name, text] of Object.entries(filesOf(readme))) write(name, text);
  expect(node("pay.mjs")).toBe(blocksOf(readme, "text")[0].code);
});

it("reads each form in the docs' tables", () => {
  const readFile = (file: string) =>
    file.endsWith(".key") ? Buffer.from(formatKey(keyPair())) : predicateModule("i32.const 1");
  const forms = (from: string, to: string) =>
    Array.from(files.slice(files.indexOf(from), files.indexOf(to)).matchAll(/`(\{ .*? \})`/g), (match) => match[1]);
  const [proposals, trees, params] = [
    forms("## Transactions", "## Trees"),
    forms("## Trees", "## Params"),
    forms("## Params", "Two more forms"),
  ];
  expect([proposals, trees, params].every(({ length }) => length >= 4)).toBe(true);
  for (const form of proposals)
    expect(parseTransaction(`{ "proposals": { "/a": ${form} } }`).proposals).toHaveLength(1);
  for (const form of trees) expect(parseTree(form, { readFile })).toHaveProperty("kind");
  for (const form of params) {
    expect(parseTree(`{ "call": "is_nil", "params": [${form}] }`, { readFile }).params).toHaveLength(1);
  }
});

it("lists every command", () => {
  const names = Array.from(proviso("--help").stdout.matchAll(/^ {2}([a-z]+) /gm), (match) => match[1]);
  expect(names).toContain("validate");
  expect(names.filter((name) => name !== "help" && !new RegExp(`^\\|.*\`${name}\\b`, "m").test(cli))).toEqual([]);
});
