import { sha256 } from "#platform";
import { compareRanges } from "../runtime/bytes.js";
import { encode } from "./value/encode.js";
import type { Value } from "./value/types.js";

/** What `std.merkleMember` checks. */
export interface MerkleTree {
  readonly root: Uint8Array;
  /** The proof for the leaf at this index. */
  proof(index: number): Uint8Array[];
}

// Leaves and branches hash under different tags, so that no branch can be passed off as a leaf.
const LEAF = 0;
const BRANCH = 1;

function hashLeaf(leaf: Value): Uint8Array {
  const encoded = encode(leaf);
  const tagged = new Uint8Array(1 + encoded.length).fill(LEAF, 0, 1);
  tagged.set(encoded, 1);
  return sha256(tagged);
}

function hashBranch(a: Uint8Array, b: Uint8Array): Uint8Array {
  const [low, high] = compareRanges(a, 0, a.length, b, 0, b.length) < 0 ? [a, b] : [b, a];
  return sha256(Uint8Array.of(BRANCH, ...low, ...high));
}

/**
 * The root of a list of values, and the proof of each, for `std.merkleMember`.
 *
 * @example
 * const members = merkleTree(["ann", "ben", "cat"]);
 * const isMember = std.merkleMember(members.root, "ben", members.proof(1));
 */
export function merkleTree(leaves: readonly Value[]): MerkleTree {
  if (!Array.isArray(leaves) || leaves.length === 0) throw new TypeError("merkleTree takes an array of 1 leaf or more");
  const count = leaves.length;
  const levels: Uint8Array[][] = [];
  let level = leaves.map(hashLeaf);
  while (level.length > 1) {
    const below = level;
    levels.push(below);
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, i) =>
      2 * i + 1 < below.length ? hashBranch(below[2 * i], below[2 * i + 1]) : below[2 * i],
    );
  }
  return {
    root: level[0],
    proof(index: number): Uint8Array[] {
      if (!Number.isInteger(index) || index < 0 || index >= count) {
        throw new RangeError(`the tree has leaves 0 to ${count - 1}, and none at ${index}`);
      }
      return levels.flatMap((hashes, depth) => hashes[(index >> depth) ^ 1] ?? []);
    },
  };
}
