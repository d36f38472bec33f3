/* What the database holds under each key. docs/spec/chain.md has the table. */
import { copyBytes } from "../../runtime/bytes.js";
import type { Account } from "../state.js";

/** An account's key is its address, and so starts with "/". */
export const HEAD_KEY = "head";
/** There while a first commit, too large for one transaction, is under way. It sorts first, so that pages fill up. */
export const LOADING_KEY = "!loading";
/** Followed by a number, for each piece of what undoes the last commit. */
export const UNDO_PREFIX = "undo/";

export function writeRecord({ state, predicates }: Account): Uint8Array {
  const record = Buffer.allocUnsafe(4 + state.length + predicates.length);
  record.writeUInt32LE(state.length);
  record.set(state, 4);
  record.set(predicates, 4 + state.length);
  return record;
}

/** Undefined for a damaged one. It copies, since LMDB reuses the record's buffer, of which only `length` bytes count. */
export function readRecord(record: Uint8Array): Account | undefined {
  const split = 4 + ((record[0] | (record[1] << 8) | (record[2] << 16) | (record[3] << 24)) >>> 0);
  if (split > record.length) return undefined;
  return { state: copyBytes(record.subarray(4, split)), predicates: copyBytes(record.subarray(split, record.length)) };
}
