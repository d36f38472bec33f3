import { BoundedCache } from "../../runtime/bounded-cache.js";
import { copyBytes, equalBytes } from "../../runtime/bytes.js";
import { any, type Tree } from "../tree.js";
import { EncodingError } from "../value/types.js";
import { readStoredTree } from "../wire/tree.js";

export interface Guard {
  readonly address: string;
  readonly tree: Tree;
}

/** Only a genesis can hold a guard that does not decode. It refuses everything. */
export function readGuard(address: string, bytes: Uint8Array): Guard {
  try {
    return { address, tree: readStoredTree(bytes) };
  } catch (error) {
    if (error instanceof EncodingError) return { address, tree: any() };
    throw error;
  }
}

/** Weighed in encoded bytes, each of which takes up to a hundred once decoded. */
const ancestors = new BoundedCache<string, { readonly bytes: Uint8Array; readonly guard: Guard }>(256 << 10);

/** The same, for a guard that many transactions are likely to share. */
export function sharedGuard(address: string, bytes: Uint8Array): Guard {
  const known = ancestors.get(address);
  if (known && equalBytes(known.bytes, bytes)) return known.guard;
  const own = copyBytes(bytes);
  const guard = readGuard(address, own);
  ancestors.set(address, { bytes: own, guard }, 64 + own.length);
  return guard;
}
