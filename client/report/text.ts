import type { Receipt } from "../../host/validate/receipt.js";
import { grouped } from "../text/count.js";
import { printable } from "../text/index.js";
import type { Palette, Style } from "../text/palette.js";
import { MARKS, type Outline, type Status, type Step } from "./outline.js";
import { table } from "./table.js";

const STYLES: Record<Status, Style> = {
  true: "green",
  false: "red",
  failed: "yellow",
  "out-of-gas": "yellow",
  skipped: "dim",
};

export function paintStatus(status: Status, paint: Palette, text: string = status): string {
  return paint[STYLES[status]](text);
}

export function receiptText(name: string, { accepted, code, gasUsed, message }: Receipt, paint: Palette): string {
  const verdict = accepted ? paint.green("accepted") : paint.red(`rejected (${code})`);
  const head = `${printable(name)}: ${paint.bold(verdict)}  ${paint.dim(`${grouped(gasUsed)} gas`)}`;
  return message ? `${head}\n  ${printable(message)}` : head;
}

export function outlineText(
  { accepted, headline, message, facts, changes, sections }: Outline,
  paint: Palette,
): string {
  const lines = [paint.bold(paintStatus(accepted ? "true" : "false", paint, headline))];
  if (message) lines.push(message);
  lines.push(paint.dim(facts.join(" · ")));
  if (changes.length > 0) {
    const rows = changes.map(({ address, action, detail }) => [address, action, detail]);
    lines.push("", paint.bold("Proposals"), ...table(rows).map((row) => `  ${row}`));
  }
  for (const { title, note, root } of sections) {
    lines.push("", `${paint.bold(title)}${note && paint.dim(`  ${note}`)}`);
    addStep(lines, root, "  ", "  ", paint);
  }
  return lines.join("\n");
}

/** `first` leads the step's own line, and `rest` every line below it. */
function addStep(lines: string[], step: Step, first: string, rest: string, paint: Palette): void {
  const { status, label, code, gas, reason, params, logs, children } = step;
  const notes = [code, gas === undefined ? "" : `${grouped(gas)} gas`].filter(Boolean).join(" · ");
  const head = `${paintStatus(status, paint, MARKS[status])} ${label}: ${paintStatus(status, paint)}`;
  lines.push(`${paint.dim(first)}${head}${notes && paint.dim(`  ${notes}`)}`);

  const details = table(params.map(({ name, value }) => [name, value || "…"])).map((row, i) => {
    return params[i].source ? `${row}  ${paint.dim(`(${params[i].source})`)}` : row;
  });
  for (const log of logs) details.push(`${paint.cyan("log:")} ${log}`);
  if (reason) details.push(`${paintStatus(status, paint, "reason:")} ${reason}`);
  for (const detail of details) lines.push(`${paint.dim(rest)}    ${detail}`);

  for (const [i, child] of children.entries()) {
    const [branch, trunk] = i === children.length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "];
    addStep(lines, child, rest + branch, rest + trunk, paint);
  }
}
