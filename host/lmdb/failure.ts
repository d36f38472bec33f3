import { statfsSync } from "node:fs";
import { constants } from "node:os";
import { damagedStore, StoreError } from "../store-error.js";

const NO_ROOM = ["ENOSPC", "EDQUOT", "EFBIG"] as const;
/** MDB_PAGE_NOTFOUND, MDB_CORRUPTED, MDB_INVALID and MDB_CURSOR_FULL. */
const DAMAGE: readonly unknown[] = [-30797, -30796, -30793, -30787];
const NEARLY_FULL_BYTES = 1 << 20;

/** A `StoreError` for a failure of the system or of LMDB, which both carry a code. Any other error as it is. */
export function failure(verb: string, folder: string, cause: unknown): unknown {
  if (!(cause instanceof Error && "code" in cause)) return cause;
  // Proviso's own codes are in lower case.
  if (typeof cause.code === "string" && /^[a-z]/.test(cause.code)) return cause;
  if (DAMAGE.includes(cause.code)) return damagedStore(`the database in ${folder} has a bad page`, { cause });
  const named = NO_ROOM.some((name) => cause.code === name || cause.code === constants.errno[name]);
  // LMDB reports a write that the disk cut short as an I/O error, or as a transaction gone bad.
  if (named || (typeof cause.code === "number" && isNearlyFull(folder))) {
    const message = `cannot ${verb} ${folder}: the disk is full. Every committed block is safe: make room and start again`;
    return new StoreError("disk-full", message, { cause });
  }
  return new StoreError("io", `cannot ${verb} ${folder}: ${cause.message}`, { cause });
}

function isNearlyFull(folder: string): boolean {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize < NEARLY_FULL_BYTES;
  } catch {
    return false;
  }
}
