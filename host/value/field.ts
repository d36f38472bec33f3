import { compareRanges } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import { canonical, skipCanonical } from "./canonical.js";
import { Reader } from "./reader.js";
import { EncodingError } from "./types.js";

/**
 * A map's entry for a key, or an array's element at an index, canonically encoded. Undefined when there is none, or
 * when either input is not wholly a valid value: a repeated key must not read one way here and another in a guest.
 */
export function fieldOf(container: Uint8Array, key: Uint8Array, protocol: Protocol): Uint8Array | undefined {
  const [whole, sought] = [canonicalIfValid(container, protocol), canonicalIfValid(key, protocol)];
  return whole && sought && findField(whole, sought, protocol);
}

export function canonicalIfValid(bytes: Uint8Array, protocol: Protocol): Uint8Array | undefined {
  try {
    return canonical(bytes, protocol);
  } catch (error) {
    if (error instanceof EncodingError) return undefined;
    throw error;
  }
}

/** `fieldOf`, for a container and a key that are known to be canonical. */
export function findField(container: Uint8Array, key: Uint8Array, protocol: Protocol): Uint8Array | undefined {
  const reader = new Reader(container, true, protocol);
  const kind = reader.next();
  if (kind !== "map" && kind !== "array") return undefined;
  const count = reader.size;
  const keyReader = new Reader(key, true, protocol);
  const index = keyReader.next() === "integer" ? keyReader.scalar : -1;
  for (let i = 0; i < count; i++) {
    let found = i === index;
    if (kind === "map") {
      const start = reader.at;
      skipCanonical(reader);
      found = compareRanges(reader.bytes, start, reader.at, key, 0, key.length) === 0;
    }
    const start = reader.at;
    skipCanonical(reader);
    if (found) return reader.bytes.subarray(start, reader.at);
  }
  return undefined;
}
