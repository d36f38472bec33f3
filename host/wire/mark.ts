/*
 * How a state says which protocol it follows. From protocol 2 on, the root's `predicates` is [0, protocol, guard], where
 * any other account's is just the guard. No stored tree has the version 0, so no transaction can write a mark, and a
 * release that knows of none finds a root that refuses everything.
 */
import type { Protocol } from "../../runtime/protocol.js";

const ARRAY_OF_THREE = 0x93;
const MARK_BYTES = 3;

/** The protocol that a root's `predicates` is marked with, if any. */
export function markOf(predicates: Uint8Array): number | undefined {
  const marked = predicates.length >= MARK_BYTES && predicates[0] === ARRAY_OF_THREE && predicates[1] === 0;
  return marked && predicates[2] >= 2 && predicates[2] < 0x80 ? predicates[2] : undefined;
}

export function withoutMark(predicates: Uint8Array): Uint8Array {
  return markOf(predicates) === undefined ? predicates : predicates.subarray(MARK_BYTES);
}

/** What the root holds as its `predicates`, for a guard that has no mark. */
export function withMark(guard: Uint8Array, protocol: Protocol): Uint8Array {
  if (!protocol.marksRoot) return guard;
  const marked = new Uint8Array(MARK_BYTES + guard.length);
  marked.set([ARRAY_OF_THREE, 0, protocol.version]);
  marked.set(guard, MARK_BYTES);
  return marked;
}
