import type { Protocol } from "../../runtime/protocol.js";
import { PINNED } from "../address.js";
import { readWhole, type WireReader } from "./reader.js";

const VERSION = 1;
const HASH_BYTES = 32;
const FORM = `the state of ${PINNED} must be [${VERSION}, [HASH, ...]], where each is a module's SHA-256 as ${HASH_BYTES} bytes`;

/** The hashes that a state of `/pinned` lists. Throws `EncodingError` on any other state. */
export function decodePins(state: Uint8Array, protocol: Protocol): Uint8Array[] {
  return readWhole(state, protocol, readPins);
}

export function readPins(reader: WireReader): Uint8Array[] {
  if (reader.next() !== "array" || reader.size !== 2 || reader.next() !== "integer") reader.fail(FORM);
  if (reader.scalar !== VERSION) {
    reader.fail(`the state of ${PINNED} has format version ${reader.scalar}, and this release reads ${VERSION}`);
  }
  if (reader.next() !== "array") reader.fail(FORM);
  const hashes: Uint8Array[] = [];
  for (let left = reader.limit("pinnedModules", reader.size); left > 0; left--) {
    const hash = reader.next() === "bytes" ? reader.lastBytes() : undefined;
    hashes.push(hash?.length === HASH_BYTES ? hash : reader.fail(FORM));
  }
  return hashes;
}
