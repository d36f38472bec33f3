/* What takes a store back to before its last commit. */
import { crc32 } from "node:zlib";
import { sameBytes } from "#platform";
import { PROTOCOL_1 } from "../../runtime/protocol.js";
import type { Account } from "../state.js";
import { Writer } from "../value/writer.js";
import { WireReader } from "../wire/reader.js";
import { UNDO_PREFIX } from "./records.js";

const VERSION = 1;
/** A piece fits in a leaf. A larger value needs a run of free pages, for want of which the file would grow. */
const PIECE_BYTES = 1980;

export interface Undo {
  /** The heads before and after the commit. */
  readonly before: Uint8Array;
  readonly after: Uint8Array;
  /** What each written address held: no state for no account, and no guard where the commit kept it. */
  readonly earlier: readonly { address: string; state?: Uint8Array; predicates?: Uint8Array }[];
}

export class UndoWriter {
  private readonly writer = new Writer(PIECE_BYTES);

  constructor(before: Uint8Array, after: Uint8Array) {
    this.writer.integer(VERSION);
    this.writer.binary(before);
    this.writer.binary(after);
  }

  add(address: string, before: Account | undefined, after: Account | undefined): void {
    const { writer } = this;
    writer.string(address);
    writer.optionalBinary(before?.state);
    const isKept =
      before && after && (before.predicates === after.predicates || sameBytes(before.predicates, after.predicates));
    writer.optionalBinary(isKept ? undefined : before?.predicates);
  }

  /** The records to store, in order. */
  finish(): [key: string, piece: Uint8Array][] {
    const { writer } = this;
    writer.word(crc32(writer.view()));
    const bytes = writer.view();
    return Array.from({ length: Math.ceil(bytes.length / PIECE_BYTES) }, (_, i) => [
      undoKey(i),
      bytes.subarray(i * PIECE_BYTES, (i + 1) * PIECE_BYTES),
    ]);
  }
}

export function undoKey(piece: number): string {
  return `${UNDO_PREFIX}${String(piece).padStart(8, "0")}`;
}

/** Undefined if the pieces are damaged, or of a later version. */
export function readUndo(pieces: readonly Uint8Array[]): Undo | undefined {
  const whole = Buffer.concat(pieces);
  const bytes = new Uint8Array(whole.subarray(0, -4));
  if (whole.length <= 4 || crc32(bytes) !== whole.readUInt32BE(bytes.length)) return undefined;
  const reader = new WireReader(bytes, PROTOCOL_1);
  const optional = (): Uint8Array | undefined => (reader.next() === "nil" ? undefined : reader.lastBytes());
  if (reader.natural("the version") !== VERSION) return undefined;
  const [before, after] = [optional(), optional()] as Uint8Array[];
  const earlier = [];
  while (reader.at < bytes.length)
    earlier.push({ address: reader.address(), state: optional(), predicates: optional() });
  return { before, after, earlier };
}
