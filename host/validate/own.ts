import { copyBytes } from "../../runtime/bytes.js";
import { PROTOCOLS } from "../../runtime/protocol.js";

const MOST_BYTES = Math.max(...PROTOCOLS.map(({ transactionLimits }) => transactionLimits.transactionBytes));

/** Making a buffer costs ten times what copying a typical transaction does, so small ones share one, which is never reused. */
const SHARED_BYTES = 64 << 10;
let shared = new Uint8Array(0);
let used = 0;

/**
 * A transaction as a validator takes it in. What is decoded from bytes points into them, so the caller's bytes are
 * copied: they may lie in shared memory, or be used again. Bytes that are too many are refused by their number alone, and
 * an object is encoded into new bytes.
 */
export function ownTransaction<T>(input: T | Uint8Array): T | Uint8Array {
  if (!(input instanceof Uint8Array) || input.length > MOST_BYTES) return input;
  const { length } = input;
  if (length > SHARED_BYTES / 8) return copyBytes(input);
  if (used + length > shared.length) {
    shared = new Uint8Array(SHARED_BYTES);
    used = 0;
  }
  shared.set(input, used);
  used += length;
  return shared.subarray(used - length, used);
}
