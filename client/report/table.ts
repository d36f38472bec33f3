import { displayWidth } from "../text/index.js";

/** Lines of aligned columns. Cells must be printable already. The columns in `right` are aligned as numbers. */
export function table(rows: readonly (readonly string[])[], right: readonly number[] = []): string[] {
  const widths: number[] = [];
  for (const row of rows)
    for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, displayWidth(cell));
  const pad = (cell: string, i: number): string => {
    const padding = " ".repeat(widths[i] - displayWidth(cell));
    return right.includes(i) ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}
