import type { Write } from "../../host/state.js";
import { counted, grouped } from "../text/count.js";
import type { Palette } from "../text/palette.js";
import type { Note } from "./harm.js";
import type { Theft } from "./shrink.js";

/** A transaction that the validator accepts, and that leaves someone worse off than the honest one does. */
export interface Finding extends Theft {
  /** Balances of the solver's that the state lacks and the theft needs. Only the option `funded` gives any. */
  readonly funds: readonly Write[];
}

export interface Report {
  readonly findings: readonly Finding[];
  /** What a solver can do and the owners plainly allow. */
  readonly notes: readonly Note[];
  /** How many distinct transactions the validator judged, and how many of them it accepted. */
  readonly tried: number;
  readonly accepted: number;
  readonly seed: number;
  /** Whether the time ran out first. A slower or a faster machine may then find something else. */
  readonly timedOut: boolean;
  /** All of the above, for people. */
  readonly text: string;
}

/** `after` gives further lines for a finding, by its index. */
export function reportText(report: Omit<Report, "text">, paint: Palette, after?: (index: number) => string[]): string {
  const { findings, notes, tried, accepted, seed, timedOut } = report;
  const blocks = findings.map(({ kind, message, remedy, transactions, funds }, i) => {
    const steps = transactions.length > 1 ? " It takes two transactions." : "";
    const cost = funds.length > 0 ? " It takes a balance of the solver's own." : "";
    const lines = [remedy, ...(after?.(i) ?? [])].map((line) => `\n   ${line}`);
    return `${i + 1}. ${paint.red(kind)}: ${message}${steps}${cost}${lines.join("")}`;
  });
  if (notes.length > 0) blocks.push(notes.map(({ message }) => `${paint.yellow("note")}: ${message}`).join("\n"));
  const effort = `${counted(tried, "transaction")} tried (${grouped(accepted)} accepted, seed ${seed}${timedOut ? ", until the time ran out" : ""})`;
  const closing =
    findings.length > 0
      ? `${paint.red(counted(findings.length, "finding"))} in ${effort}.`
      : `${paint.green("No findings")} in ${effort}. That is no proof that the trees are safe.`;
  return [...blocks, closing].join("\n\n");
}
