/* Finds the accounts in the bytes of a state file that is too large to parse at once. It parses nothing, and refuses nothing. */

/** A file of UTF-8. */
export interface LargeFile {
  readonly size: number;
  read(start: number, end: number): Uint8Array;
}

export interface Outline {
  /** The offsets of the "{" that opens `accounts`, and of some of the commas between its members. */
  readonly cuts: readonly number[];
  /** The offset of the bracket that closes it; undefined if there is none, or the search ended first. */
  readonly close: number | undefined;
}

const READ_BYTES = 1 << 20;
/** The least distance between cuts. */
const RUN_BYTES = 1 << 16;
const KEY = Array.from('accounts"', (character) => character.charCodeAt(0));
const [QUOTE, BACKSLASH, SLASH, STAR, COMMA, COLON, NEWLINE, RETURN, BLANK, BRACE, END_BRACE] = Array.from(
  '"\\/*,:\n\r {}',
  (character) => character.charCodeAt(0),
);
/** Square brackets differ from braces in this bit alone. */
const BRACE_BIT = 0x20;
const In = { code: 0, string: 1, escape: 2, slash: 3, lineComment: 4, blockComment: 5, star: 6 } as const;

/** Undefined if the top object has no object under `accounts`. With `startOnly`, it reads no further than the "{". */
export function outlineOf(file: LargeFile, startOnly: boolean): Outline | undefined {
  const cuts: number[] = [];
  let mode: number = In.code;
  let depth = 0;
  /** The last byte that was neither blank nor in a comment. */
  let last = 0;
  /** How much of KEY the latest string has matched, or -1. */
  let matched = -1;
  for (let base = 0; base < file.size; base += READ_BYTES) {
    const bytes = file.read(base, Math.min(file.size, base + READ_BYTES));
    for (let i = 0; i < bytes.length; i++) {
      const byte = bytes[i];
      if (mode === In.string) {
        if (matched >= 0) matched = byte === KEY[matched] ? matched + 1 : -1;
        if (byte === QUOTE || byte === NEWLINE) mode = In.code;
        else if (byte === BACKSLASH) mode = In.escape;
      } else if (mode !== In.code) mode = modeAfter(mode, byte);
      else if (byte === SLASH) mode = In.slash;
      else if (byte > BLANK) {
        if (byte === QUOTE) {
          mode = In.string;
          matched = depth === 1 ? 0 : -1;
        } else if ((byte | BRACE_BIT) === BRACE) {
          if (++depth === 2 && byte === BRACE && last === COLON && matched === KEY.length) cuts.push(base + i);
          if (startOnly && cuts.length > 0) return { cuts, close: undefined };
        } else if ((byte | BRACE_BIT) === END_BRACE) {
          if (--depth === 1 && cuts.length > 0) return { cuts, close: base + i };
        } else if (
          byte === COMMA &&
          depth === 2 &&
          last === END_BRACE &&
          base + i - cuts[cuts.length - 1] >= RUN_BYTES
        ) {
          cuts.push(base + i);
        }
        last = byte;
      }
    }
  }
  return cuts.length > 0 ? { cuts, close: undefined } : undefined;
}

function modeAfter(mode: number, byte: number): number {
  if (mode === In.escape) return In.string;
  if (mode === In.slash) return byte === SLASH ? In.lineComment : byte === STAR ? In.blockComment : In.code;
  if (mode === In.lineComment) return byte === NEWLINE || byte === RETURN ? In.code : mode;
  if (mode === In.star && byte === SLASH) return In.code;
  return byte === STAR ? In.star : In.blockComment;
}

/** The line and the column of an offset, both from 1. */
export function positionIn(file: LargeFile, offset: number): { line: number; column: number } {
  const position = { line: 1, column: 1 };
  let previous = 0;
  for (let base = 0; base < offset; base += READ_BYTES) {
    for (const byte of file.read(base, Math.min(offset, base + READ_BYTES))) {
      if (byte === RETURN || (byte === NEWLINE && previous !== RETURN)) position.line++;
      if (byte === RETURN || byte === NEWLINE) position.column = 1;
      else if ((byte & 0xc0) !== 0x80) position.column++;
      previous = byte;
    }
  }
  return position;
}
