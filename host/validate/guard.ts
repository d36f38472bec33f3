import { BoundedCache } from "../../runtime/bounded-cache.js";
import { copyBytes, equalBytes } from "../../runtime/bytes.js";
import { type Protocol, perProtocol } from "../../runtime/protocol.js";
import { ROOT } from "../address.js";
import { any, type Tree } from "../tree.js";
import { EncodingError } from "../value/types.js";
import { withoutMark } from "../wire/mark.js";
import { readStoredTree } from "../wire/tree.js";

export interface Guard {
  readonly address: string;
  readonly tree: Tree;
  /** The positions of the proposals at or below its account. */
  readonly changes: number[];
}

/** Only a genesis can hold a guard that does not decode. It refuses everything. */
export function readGuard(address: string, bytes: Uint8Array, protocol: Protocol): Tree {
  try {
    return readStoredTree(address === ROOT ? withoutMark(bytes) : bytes, protocol);
  } catch (error) {
    if (error instanceof EncodingError) return any();
    throw error;
  }
}

/** Weighed in encoded bytes, each of which takes up to a hundred once decoded. */
const ancestorsOf = perProtocol(
  () => new BoundedCache<string, { readonly bytes: Uint8Array; readonly tree: Tree }>(256 << 10),
);

/** The same, for a guard that many transactions are likely to share. */
export function sharedGuard(address: string, bytes: Uint8Array, protocol: Protocol): Tree {
  const ancestors = ancestorsOf(protocol);
  const known = ancestors.get(address);
  if (known && equalBytes(known.bytes, bytes)) return known.tree;
  const own = copyBytes(bytes);
  const tree = readGuard(address, own, protocol);
  ancestors.set(address, { bytes: own, tree }, 64 + own.length);
  return tree;
}
