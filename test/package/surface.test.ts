import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));

/** The names that a declaration file or the guest library's entry exports, types too. */
function namesIn(file: string) {
  const text = readFileSync(file.replace(/\.js$/, ".d.ts"), "utf8");
  const listed = [...text.matchAll(/^export (?:type )?\{(.*?)\}/gms)].flatMap(([, list]) => list.split(","));
  const declared = [...text.matchAll(/^export (?:declare )?(?:function|class|const|interface|type) (\w+)/gm)];
  expect(text).not.toMatch(/^export \*/m);
  return [...listed.flatMap((item) => /(\w+)\s*$/.exec(item)?.[1] ?? []), ...declared.map(([, name]) => name)];
}

function commandsOf(path: string[]): string[] {
  const help = execFileSync(process.execPath, ["dist/bin/main.js", ...path, "--help"], { encoding: "utf8" });
  const section = (title: string) => new RegExp(`^${title}:\n(.*?)(\n\n|$(?![^]))`, "ms").exec(help)?.[1] ?? "";
  const flags = [...section("Options").matchAll(/^ {2}(-.*?)(?: {2}|$)/gm)].map(([, flag]) => flag);
  const below = [...section("Commands").matchAll(/^ {2}([a-z-]+)/gm)].map(([, name]) => name);
  return [
    [/^Usage: (.*)/.exec(help)?.[1], ...flags.filter((flag) => flag !== "-h, --help")].join("\n  "),
    ...below.filter((name) => name !== "help").flatMap((name) => commandsOf([...path, name])),
  ];
}

// A release may add to these files, and never take away.
test("the exports are those released", async () => {
  const entries = Object.entries<string>(exports).map(([path, file]) => {
    const names = file.endsWith(".json") ? [] : [...new Set(namesIn(file))].sort();
    return [`proviso${path.slice(1)}`, ...names].join("\n  ");
  });
  await expect(`${entries.join("\n")}\n`).toMatchFileSnapshot("exports.txt");
});

test("the commands and their flags are those released", async () => {
  await expect(`${commandsOf([]).join("\n")}\n`).toMatchFileSnapshot("commands.txt");
});
