import { concatBytes, copyRange, utf8 } from "./bytes";
import { hostSha256, hostVerify, RETURNED } from "./host";
import { Value } from "./value";

export function sha256(data: Uint8Array): Uint8Array {
  hostSha256(data.dataStart, data.length, RETURNED);
  return copyRange(load<usize>(RETURNED), load<usize>(RETURNED) + 32);
}

/**
 * Ed25519 under libsodium's strict rules. A key or a signature of the wrong length gives false. To ask whether a key
 * signed an intent, use `Trigger.signedBy`: the host has already checked those signatures.
 */
export function verifyEd25519(key: Uint8Array, message: Uint8Array, signature: Uint8Array): bool {
  return (
    hostVerify(key.dataStart, key.length, message.dataStart, message.length, signature.dataStart, signature.length) != 0
  );
}

/** Checks a signature made by `signValue`. An intent's signature never passes. */
export function verifyValue(key: Uint8Array, value: Value, signature: Uint8Array): bool {
  return verifyEd25519(key, concatBytes(utf8("proviso/value/1"), sha256(value.encode())), signature);
}
