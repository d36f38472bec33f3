import { characterStart, printable } from "../../runtime/printable.js";
import { displayWidth } from "./width.js";

/** Offsets into a text, in UTF-16 units. `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/** One thing wrong with a user's file. */
export interface Diagnostic {
  message: string;
  file?: string;
  span?: Span;
  /** What to do about it. */
  help?: string;
  /** What `span` points into, when one error's diagnostics are from several files. */
  text?: string;
}

/** Both count from 1, and columns count characters. */
export interface Position {
  line: number;
  column: number;
}

const CONTEXT_BEFORE = 50;
const EXCERPT_LENGTH = 110;
const MAX_DIAGNOSTICS = 20;

/** Thrown for bad input. Its message is the rendered diagnostics, safe to print as it is. */
export class InputError extends Error {
  override readonly name: string = "InputError";
  readonly code = "bad-input";
  readonly diagnostics: readonly (Diagnostic & Partial<Position>)[];

  /** `text` is what the diagnostics' spans point into. */
  constructor(diagnostics: Diagnostic | readonly Diagnostic[], text?: string) {
    const all = [diagnostics].flat();
    const shown = all.slice(0, MAX_DIAGNOSTICS);
    const blocks = shown.map((diagnostic) => renderDiagnostic(diagnostic, diagnostic.text ?? text));
    if (all.length > shown.length) blocks.push(`and ${all.length - shown.length} more`);
    super(blocks.join("\n\n"));
    this.diagnostics = shown.map(({ text: own = text, ...d }) =>
      d.span && own !== undefined ? { ...d, ...locate(own, d.span.start) } : d,
    );
  }
}

export function locate(text: string, offset: number): Position {
  const position = { line: 1, column: 1 };
  for (let i = 0; i < Math.min(offset, text.length); i++) {
    if (endsLine(text, i)) {
      position.line++;
      position.column = 1;
    } else if (characterStart(text, i) === i) position.column++;
  }
  return position;
}

/**
 * ```
 * error: unknown key "expirey"
 *  --> intent.json:3:3
 *   |
 * 3 |   "expirey": 10,
 *   |   ^^^^^^^^^
 *   = help: did you mean "expiry"?
 * ```
 */
export function renderDiagnostic({ message, file, span, help }: Diagnostic, text?: string): string {
  const lines = [`error: ${printable(message)}`];
  let gutter = " ";
  if (span && text !== undefined) {
    const { line, column } = locate(text, span.start);
    const [source, underline] = excerpt(text, span);
    gutter = " ".repeat(String(line).length);
    lines.push(`${gutter}--> ${file === undefined ? "" : `${printable(file)}:`}${line}:${column}`);
    lines.push(`${gutter} |`, `${line} | ${source}`.trimEnd(), `${gutter} | ${underline}`);
  } else if (file !== undefined) lines.push(`${gutter}--> ${printable(file)}`);
  if (help) lines.push(`${gutter} = help: ${printable(help)}`);
  return lines.join("\n");
}

function endsLine(text: string, offset: number): boolean {
  return text[offset] === "\n" || (text[offset] === "\r" && text[offset + 1] !== "\n");
}

/** The part of the span's first line that is near its start, and the carets that go under it. */
function excerpt(text: string, span: Span): [string, string] {
  const start = characterStart(text, Math.min(Math.max(span.start, 0), text.length));
  let lineStart = start;
  while (lineStart > 0 && !endsLine(text, lineStart - 1)) lineStart--;
  let lineEnd = start;
  while (lineEnd < text.length && text[lineEnd] !== "\n" && text[lineEnd] !== "\r") lineEnd++;

  const fits = lineEnd - lineStart <= EXCERPT_LENGTH;
  const from = fits ? lineStart : characterStart(text, Math.max(lineStart, start - CONTEXT_BEFORE));
  const to = characterStart(text, Math.min(lineEnd, from + EXCERPT_LENGTH));
  const end = characterStart(text, Math.max(start, Math.min(span.end, to)));
  const show = (a: number, b: number): string => printable(text.slice(a, b).replaceAll("\t", "    "));

  const before = (from > lineStart ? "…" : "") + show(from, start);
  const marked = show(start, end);
  return [
    before + marked + show(end, to) + (to < lineEnd ? "…" : ""),
    " ".repeat(displayWidth(before)) + "^".repeat(Math.max(1, displayWidth(marked))),
  ];
}
