/*
 * Reads a state file of any size, a run of accounts at a time. Each run, and the rest of the file without its accounts, is
 * made a JSON text of its own and given to the ordinary readers, so the file means what `parseState` would make of it.
 */
import { ROOT } from "../../host/address.js";
import { checkPlace } from "../../host/genesis.js";
import type { Account } from "../../host/state.js";
import { utf8Text } from "../../runtime/bytes.js";
import { InputError, quote } from "../text/index.js";
import { readGenesis } from "./genesis.js";
import { type ReadOptions, Source } from "./source.js";
import { type Header, markRoot, readEntry, readHeader } from "./state.js";
import { type LargeFile, type Outline, outlineOf, positionIn } from "./state-outline.js";
import { membersOf, type Node, type StringNode } from "./syntax.js";

/** Enough for an account that holds the largest module in hex. A piece that is cut to this fails to parse. */
const MOST_PIECE_BYTES = 40 << 20;
/** Further along a line than this, an error gives its byte instead of a picture. */
const MOST_COLUMNS = 1 << 20;
const [OPEN, CLOSE] = [0x7b, 0x7d];

/** Bytes to parse, and for each of their offsets, that in the file. */
interface Piece {
  readonly bytes: Uint8Array;
  offsetOf(at: number): number;
}

export class StateStream {
  readonly chainId: string | undefined;
  private whole: Outline | undefined;

  private constructor(
    private readonly file: LargeFile,
    private readonly options: ReadOptions,
    start: Outline,
  ) {
    // Usually it comes before the accounts, which a restart then need not even pass over.
    const chainIdIn = (outline: Outline): string | undefined => this.inHeader(outline, (_, { chainId }) => chainId);
    this.chainId = chainIdIn(start) ?? chainIdIn(this.outline);
  }

  /** Undefined unless the file is UTF-8 and has an object of accounts. */
  static open(file: LargeFile, options: ReadOptions): StateStream | undefined {
    const start = outlineOf(file, true);
    return start && new StateStream(file, options, start);
  }

  /** In no particular order. It throws an `InputError` when it comes to something wrong. */
  *accounts(): Iterable<[string, Account]> {
    const { outline } = this;
    const { protocol, made } = this.inHeader(outline, (source, { protocol, fields }) => {
      const made = fields.genesis && readGenesis(source, fields.genesis, undefined, protocol.version);
      return { protocol, made: made ?? new Map<string, Account>() };
    });
    const isStandard = made.size > 0;
    /** By address, the run that has it. */
    const seen = new Map<string, number>();
    for (let run = 0; run < outline.cuts.length; run++) {
      const accounts: [string, Account][] = [];
      this.inRun(run, (source, key, value) => {
        // A copy, since a substring would keep the whole run's text alive.
        const address = source.address(key).split("").join("");
        if (seen.has(address)) source.fail(key, `repeated key ${quote(address)}`, "keep only one account for it");
        seen.set(address, run);
        if (isStandard) source.at(key, () => checkPlace(address, () => true));
        const account = readEntry(source, key, value, protocol);
        if (address === ROOT) made.set(ROOT, account);
        else accounts.push([address, account]);
      });
      yield* accounts;
    }
    for (const [address, run] of isStandard ? seen : []) {
      const check = (): void => checkPlace(address, (parent) => seen.has(parent));
      try {
        check();
      } catch {
        this.inRun(run, (source, key) => key.value === address && source.at(key, check));
      }
    }
    yield* this.inHeader(outline, (source, header) => markRoot(source, header, made));
  }

  private get outline(): Outline {
    if (!this.whole) {
      this.whole = outlineOf(this.file, false) as Outline;
      // A bracket too few or too many ends the cuts, and would otherwise be blamed on what follows the accounts.
      this.inRun(this.whole.cuts.length - 1, () => {});
    }
    return this.whole;
  }

  /** The file with no accounts between the braces that hold them. */
  private inHeader<T>({ cuts: [open], close }: Outline, read: (source: Source, header: Header) => T): T {
    const before = this.slice(0, open + 1);
    const after = close === undefined ? Uint8Array.of(CLOSE, CLOSE) : this.slice(close, this.file.size);
    const bytes = new Uint8Array(before.length + after.length);
    bytes.set(before);
    bytes.set(after, before.length);
    const offsetOf = (at: number): number => (at < before.length ? at : at - before.length + (close ?? open + 1));
    return this.inPiece({ bytes, offsetOf }, (source) => read(source, readHeader(source, source.root)));
  }

  /** The members between two cuts, with braces in place of the commas there. */
  private inRun(run: number, read: (source: Source, key: StringNode, value: Node) => unknown): void {
    const { cuts, close = this.file.size - 1 } = this.outline;
    const [start, end] = [cuts[run], (cuts[run + 1] ?? close) + 1];
    const bytes = new Uint8Array(this.slice(start, end));
    bytes[0] = OPEN;
    if (run + 1 < cuts.length && bytes.length === end - start) bytes[bytes.length - 1] = CLOSE;
    this.inPiece({ bytes, offsetOf: (at) => start + at }, (source) => {
      for (const [key, value] of membersOf(source.object(source.root))) read(source, key, value);
      if (run + 1 === cuts.length && this.outline.close === undefined) source.fail(source.root, 'expected "}"');
    });
  }

  private slice(start: number, end: number): Uint8Array {
    return this.file.read(start, Math.min(end, start + MOST_PIECE_BYTES));
  }

  private inPiece<T>(piece: Piece, read: (source: Source) => T): T {
    try {
      return read(new Source(piece.bytes, this.options));
    } catch (error) {
      throw error instanceof InputError ? this.placed(error, piece) : error;
    }
  }

  /** The same error, at its place in the file. */
  private placed(error: InputError, { bytes, offsetOf }: Piece): InputError {
    const [{ message, file, help, span = { start: 0, end: 1 } }] = error.diagnostics;
    if (file !== this.options.file) return error;
    const text = utf8Text(bytes).replace(/^\ufeff/, "");
    const hasMark = bytes[0] === 0xef;
    const offset = offsetOf(new TextEncoder().encode(text.slice(0, span.start)).length + (hasMark ? 3 : 0));
    const { line, column } = positionIn(this.file, offset);
    if (column > MOST_COLUMNS) return new InputError({ message: `${message}, at byte ${offset}`, file, help });
    const lead = utf8Text(this.file.read(Math.max(0, offset - 200), offset)).replace(/^.*[\r\n]/s, "");
    const before = "\n".repeat(line - 1) + " ".repeat(Math.max(0, column - 1 - [...lead].length)) + lead;
    const rest = utf8Text(this.file.read(offset, Math.min(this.file.size, offset + 1000)));
    const place = { start: before.length, end: before.length + span.end - span.start };
    return new InputError({ message, file, help, span: place }, before + rest);
  }
}
