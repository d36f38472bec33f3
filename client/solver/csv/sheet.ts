/* Finds the header and the rows in a spreadsheet's text. */
import Papa from "papaparse";
import { counted, grouped } from "../../text/count.js";
import { decodeText, didYouMean, InputError, quote, type Span } from "../../text/index.js";

const MAX_SIZE = 32 * 1024 * 1024;
/** Rows times columns, since short rows under a wide header take few bytes. */
const MAX_CELLS = 16_000_000;
const DELIMITERS = [",", ";", "\t", "|"];
/** How far down the header may be. */
const TITLE_ROWS = 50;
const SUMMARY = /^((grand |sub)?totals?|sum|average):?$/i;

export interface Line {
  readonly cells: readonly string[];
  readonly span: Span;
  /** Why its quotes cannot be read. */
  readonly fault?: string;
}

export class Sheet {
  /** Those that the caller named are spelt as the caller spells them. */
  readonly names: readonly string[];
  readonly rows: readonly Line[];
  private readonly text: string;

  /** The header is the first row that has all of `named` or, with none, that is over half as full as most rows. */
  constructor(
    input: string | Uint8Array,
    named: readonly string[],
    private readonly options: { readonly file?: string; readonly encoding?: string },
  ) {
    this.text = textOf(input, options);
    const [header, ...below] = this.fromHeader(named);
    if (header.fault) this.fail(header, header.fault);
    if (header.cells.length * below.length > MAX_CELLS) {
      const size = `${counted(below.length, "row")} of ${counted(header.cells.length, "column")}`;
      this.fail(header, `the sheet has ${size}, and the limit is ${grouped(MAX_CELLS)} cells`, "split it");
    }
    this.names = header.cells.map((cell, i) => {
      const exact = named.find((name) => name === cell);
      return exact ?? named.find((name) => fold(name) === fold(cell)) ?? (cell || `column ${i + 1}`);
    });
    const seen = new Set<string>();
    for (const name of this.names) {
      if (seen.size === seen.add(name).size) this.fail(header, `two columns are named ${quote(name)}`, "rename one");
    }
    this.rows = below.filter(({ cells }) => header.cells.some((name, i) => name !== (cells[i] ?? "")));
    for (const row of this.rows) this.check(row);
  }

  fail({ span }: Pick<Line, "span">, message: string, help?: string): never {
    throw new InputError({ message, file: this.options.file, span, help }, this.text);
  }

  private check(row: Line): void {
    const { cells, fault } = row;
    const { length } = this.names;
    if (fault) this.fail(row, fault, 'inside quotes, write a quote as ""');
    if (cells.slice(length).some(Boolean)) {
      const message = `this row has ${counted(cells.length, "cell")}, and the header has ${length}`;
      this.fail(row, message, "put quotes around a cell that holds the separator");
    }
    const isLast = row === this.rows.at(-1);
    const isNote = length > 1 && widthOf(row) === 1 && (cells.length === 1 || /[:#]/.test(cells[0]));
    if (isNote || (isLast && SUMMARY.test(cells.find(Boolean) as string))) {
      this.fail(row, `this row looks like a ${isNote ? "note" : "total"}, and not like an account`, "delete it");
    }
  }

  private fromHeader(named: readonly string[]): Line[] {
    const stated = /^"?sep=(.)"?\n/i.exec(this.text);
    const start = stated?.[0].length ?? 0;
    const lacks = ({ cells }: Line): string[] =>
      named.filter((name) => !cells.some((cell) => fold(cell) === fold(name)));
    const candidates = (stated ? [stated[1]] : DELIMITERS).flatMap((delimiter) => {
      const top = this.lines(delimiter, start, TITLE_ROWS);
      const fewest = Math.min(...top.map((line) => lacks(line).length));
      const usual = named.length > 0 ? 0 : top.map(widthOf).sort((a, b) => b - a)[(top.length - 1) >> 1];
      const line = top.find((each) => lacks(each).length === fewest && 2 * widthOf(each) > usual);
      return line ? { delimiter, line, lacking: lacks(line) } : [];
    });
    candidates.sort((a, b) => a.lacking.length - b.lacking.length || b.line.cells.length - a.line.cells.length);
    if (candidates.length === 0) throw new InputError({ message: "the file has no rows", file: this.options.file });
    const [{ delimiter, line, lacking }] = candidates;
    if (lacking.length === 0) return this.lines(delimiter, line.span.start);
    const help = didYouMean(lacking[0], line.cells) ?? `the header must be among the first ${TITLE_ROWS} rows`;
    return this.fail(line, `there is no column ${quote(lacking[0])}`, help);
  }

  /** The rows that hold anything. */
  private lines(delimiter: string, from: number, most = Number.POSITIVE_INFINITY): Line[] {
    const lines: Line[] = [];
    let start = from;
    Papa.parse<string[]>(this.text.slice(from), {
      delimiter,
      newline: "\n",
      step({ data, errors, meta }, parser) {
        // Spreadsheets write ="007" to keep a number's zeros.
        const cells = data.map((cell) => cell.trim().replace(/^="(.*)"$/, "$1"));
        const span = { start, end: from + meta.cursor };
        const fault = errors.length > 0 ? "a quoted cell in this row does not end where it should" : undefined;
        start = span.end;
        if (cells.some(Boolean) && lines.push({ cells, span, fault }) === most) parser.abort();
      },
    });
    return lines;
  }
}

function widthOf({ cells }: Line): number {
  return cells.filter(Boolean).length;
}

function fold(name: string): string {
  return name
    .normalize()
    .toLowerCase()
    .replace(/[\s_-]/g, "");
}

function textOf(input: string | Uint8Array, { file, encoding }: { file?: string; encoding?: string }): string {
  if (typeof input !== "string" && !(input instanceof Uint8Array)) throw new TypeError("a CSV file is text or bytes");
  if (input.length > MAX_SIZE) {
    throw new InputError({ message: `the file is larger than the limit of ${grouped(MAX_SIZE)} bytes`, file });
  }
  if (typeof input === "string") return input.replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
  if (input[0] === 0x50 && input[1] === 0x4b && input[2] === 3) {
    throw new InputError({ message: "this is a workbook, and not CSV", file, help: "save the sheet as CSV UTF-8" });
  }
  if (encoding !== undefined) {
    // Unless it streams, some releases of Node read windows-1252 as Latin-1, and lose the euro sign.
    const decoder = new TextDecoder(encoding);
    return textOf(decoder.decode(input, { stream: true }) + decoder.decode(), { file });
  }
  try {
    return textOf(decodeText(input, file), { file });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const help = 'save the sheet as CSV UTF-8, or give its encoding, such as encoding: "windows-1252"';
    throw new InputError({ message: error.diagnostics[0].message, file, help });
  }
}
