import { sameBytes, sha256 } from "#platform";
import { AdmissionError } from "./admission-error.js";
import { BoundedCache } from "./bounded-cache.js";
import { copyBytes, toHex } from "./bytes.js";
import { type Protocol, perProtocol } from "./protocol.js";
import { Sandbox } from "./sandbox.js";

const ENTRY_WEIGHT = 32 << 10;
const cachesOf = perProtocol(() => ({
  byHash: new BoundedCache<string, Sandbox | AdmissionError>(32 << 20),
  byFingerprint: new BoundedCache<number, Sandbox>(32 << 20),
}));

/** A few samples: enough to find a candidate, which is then compared in full. That is far quicker than hashing. */
function fingerprint(bytes: Uint8Array): number {
  let mixed = bytes.length;
  const step = (bytes.length >> 4) + 1;
  for (let i = step >> 1; i < bytes.length; i += step) mixed = Math.imul(mixed ^ bytes[i], 0x01000193);
  return mixed >> 2;
}

/** The sandbox for a module's bytes, or why it is refused. Equal bytes give the same sandbox while it stays cached. */
export function sandboxFor(bytes: Uint8Array, protocol: Protocol): Sandbox | AdmissionError {
  const { byHash, byFingerprint } = cachesOf(protocol);
  const print = fingerprint(bytes);
  const candidate = byFingerprint.get(print);
  if (candidate && sameBytes(candidate.bytes, bytes)) return candidate;
  // Another thread could change shared bytes between hashing and admitting them.
  const own = copyBytes(bytes);
  const hash = toHex(sha256(own));
  let found = byHash.get(hash);
  if (found === undefined) {
    found = tryToAdmit(own, protocol);
    byHash.set(hash, found, ENTRY_WEIGHT + bytes.length);
  }
  if (found instanceof Sandbox) byFingerprint.set(print, found, ENTRY_WEIGHT + bytes.length);
  return found;
}

/** A sandbox of the caller's own, which no cache holds. */
export function tryToAdmit(bytes: Uint8Array, protocol: Protocol): Sandbox | AdmissionError {
  try {
    return new Sandbox(bytes, protocol);
  } catch (error) {
    if (error instanceof AdmissionError) return error;
    throw error;
  }
}
