/* `npm run bench [-- [--json] [PART ...]]`. Each part has a process to itself, so that none warms or burdens another. */
import { execFileSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { table } from "../sdk/report/table.js";
import { figure, type Section } from "./section.js";

type Part = () => Promise<Section | Section[]>;

const PARTS: Record<string, Part> = {
  calls: async () => (await import("./calls.js")).calls(),
  blocks: async () => (await import("./blocks.js")).blocks(),
  wide: async () => (await import("./wide.js")).wide(),
  gas: async () => (await import("./gas.js")).gas(),
  metering: async () => (await import("./metering.js")).metering(),
  commands: async () => (await import("./commands.js")).commands(),
  solver: async () => (await import("./solver.js")).solver(),
};

function print({ title, rows, keys }: Section): void {
  const figures = Object.entries(keys).map(([key, value]) => `${key} ${figure(value)}`);
  console.log(`\n${title}\n${[...table(rows), figures.join(", ")].map((line) => `  ${line}`.trimEnd()).join("\n")}`);
}

const { values, positionals } = parseArgs({
  options: { json: { type: "boolean" }, part: { type: "string" } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));

if (unknown !== undefined) {
  console.error(`there is no part ${JSON.stringify(unknown)}: choose from ${Object.keys(PARTS).join(", ")}`);
  process.exitCode = 2;
} else if (values.part) {
  console.log(JSON.stringify([await PARTS[values.part]()].flat()));
} else {
  if (!values.json)
    console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
  // This fills the build cache, so that the compiler counts towards no part's memory.
  await (await import("../examples/token/token.js")).compileToken();
  const keys: Record<string, number> = {};
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
    const command = [...process.execArgv, "--no-warnings", fileURLToPath(import.meta.url), "--part", name];
    const output = execFileSync(process.execPath, command, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
    for (const section of JSON.parse(output) as Section[]) {
      Object.assign(keys, section.keys);
      if (!values.json) print(section);
    }
  }
  if (values.json) console.log(JSON.stringify(keys, null, 2));
}
