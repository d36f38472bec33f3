import { copyBytes } from "../../runtime/bytes.js";
import { PROTOCOLS } from "../../runtime/protocol.js";

const MOST_BYTES = Math.max(...PROTOCOLS.map(({ transactionLimits }) => transactionLimits.transactionBytes));

/**
 * A transaction as a validator takes it in. What is decoded from bytes points into them, and so does the diff that a
 * store keeps, so the caller's bytes are copied: they may lie in shared memory, or be used again. Bytes that are too
 * many are refused by their number alone, and an object is encoded into new bytes.
 */
export function ownTransaction<T>(input: T | Uint8Array): T | Uint8Array {
  return input instanceof Uint8Array && input.length <= MOST_BYTES ? copyBytes(input) : input;
}
