/* `npm run bench [-- [--json] [PART ...]]`. Each part has a process to itself, so that none warms or burdens another. */
import { execFile } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { table } from "../client/report/table.js";
import { figure, type Section } from "./section.js";

type Part = () => Promise<Section | Section[]>;

const PARTS: Record<string, Part> = {
  calls: async () => (await import("./calls.js")).calls(),
  blocks: async () => (await import("./blocks.js")).blocks(),
  first: async () => (await import("./first-block.js")).firstBlock(),
  wide: async () => (await import("./wide.js")).wide(),
  gas: async () => (await import("./gas/spread.js")).gas(),
  metering: async () => (await import("./metering.js")).metering(),
  solver: async () => (await import("./solver.js")).solver(),
  store: async () => (await import("./store/blocks.js")).store(),
  commands: async () => (await import("./commands.js")).commands(),
};

/** With no part named: stages of lanes. A lane takes one core, so two run side by side; blocks take both. */
const PLAN = [[["blocks", "first"]], [["calls", "wide", "metering", "solver"], ["gas"]], [["store"]]];

async function node(...args: string[]): Promise<string> {
  return (await promisify(execFile)(process.execPath, [...process.execArgv, "--no-warnings", ...args])).stdout;
}

async function runLane(names: readonly string[]): Promise<Section[]> {
  const sections: Section[] = [];
  for (const name of names) sections.push(...JSON.parse(await node(fileURLToPath(import.meta.url), "--part", name)));
  return sections;
}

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
  // Optimising the compiler would take longer than running it.
  await node("--liftoff-only", fileURLToPath(new URL("prepare.ts", import.meta.url)));
  const keys: Record<string, number> = {};
  for (const lanes of positionals.length > 0 ? positionals.map((name) => [[name]]) : PLAN) {
    for (const section of (await Promise.all(lanes.map(runLane))).flat()) {
      Object.assign(keys, section.keys);
      if (!values.json) print(section);
    }
  }
  if (values.json) console.log(JSON.stringify(keys, null, 2));
}
