import type { Outcome } from "../../runtime/instance.js";
import type { GasProfile } from "../../runtime/profiler.js";
import { grouped } from "../text/count.js";
import { clip, printable } from "../text/index.js";
import type { Palette } from "../text/palette.js";
import { table } from "./table.js";
import { paintStatus } from "./text.js";

const BAR_WIDTH = 20;

export function outcomeText({ verdict, gasUsed, reason, logs = [] }: Outcome, paint: Palette): string {
  return [
    `${paint.bold(paintStatus(verdict, paint))}  ${paint.dim(`${grouped(gasUsed)} gas`)}`,
    ...logs.map((log) => `${paint.cyan("log:")} ${printable(log)}`),
    ...(reason ? [`${paintStatus(verdict, paint, "reason:")} ${printable(reason)}`] : []),
  ].join("\n");
}

export function profileText({ outcome, functions, hostGas }: GasProfile, paint: Palette): string {
  const parts = [
    ...functions.map(({ index, name, gas }) => ({ name: printable(clip(name ?? `function ${index}`, 200)), gas })),
    { name: "(host: reset, bytes passed, host functions)", gas: hostGas },
  ].sort((a, b) => b.gas - a.gas);
  const total = Math.max(
    1,
    parts.reduce((sum, { gas }) => sum + gas, 0),
  );
  const rows = parts.map(({ name, gas }) => [
    grouped(gas),
    `${((100 * gas) / total).toFixed(1)}%`,
    "█".repeat(Math.round((BAR_WIDTH * gas) / total)),
    name,
  ]);
  const [head, ...body] = table([["gas", "share", "", "function"], ...rows], [0, 1]);
  const lines = [outcomeText(outcome, paint), "", paint.dim(head), ...body];
  if (functions.length > 0 && functions.every(({ name }) => name === undefined)) {
    lines.push("", "This module has no function names. Build it with --names, or profile its .ts source.");
  }
  return lines.join("\n");
}
