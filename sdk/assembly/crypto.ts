import { concatBytes, copyRange, utf8 } from "./bytes";
import { hostKeccak256, hostRecoverSecp256k1, hostSha256, hostVerify, hostVerifyP256, RETURNED } from "./host";
import { fail } from "./report";
import { Value } from "./value";

/**
 * The SHA-256 of the bytes, which has 32 bytes.
 *
 * @example
 * export function opens(secret: Uint8Array, lock: Uint8Array): bool {
 *   return bytesEqual(sha256(secret), lock);
 * }
 */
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

/** Ethereum's hash, which is not SHA3-256. It needs protocol 2. */
export function keccak256(data: Uint8Array): Uint8Array {
  hostKeccak256(data.dataStart, data.length, RETURNED);
  return copyRange(load<usize>(RETURNED), load<usize>(RETURNED) + 32);
}

/**
 * The 64-byte key (x, y) that made a 65-byte signature (r, s, v) of a 32-byte hash, or null. Nearly any bytes give some
 * key, so compare it with the one that you trust. Anyone can make a second signature out of a first: to stop a replay,
 * remember the hash. It needs protocol 2.
 */
export function recoverSecp256k1(hash: Uint8Array, signature: Uint8Array): Uint8Array | null {
  hostRecoverSecp256k1(hash.dataStart, hash.length, signature.dataStart, signature.length, RETURNED);
  return load<u32>(RETURNED, 4) == 0 ? null : copyRange(load<usize>(RETURNED), load<usize>(RETURNED) + 64);
}

/** As `recoverSecp256k1`, but it gives the key's 20-byte address, as Solidity's `ecrecover` does. */
export function recoverEthereumAddress(hash: Uint8Array, signature: Uint8Array): Uint8Array | null {
  const key = recoverSecp256k1(hash, signature);
  return key === null ? null : keccak256(key).slice(12);
}

/** The hash that a wallet's `personal_sign` signs for a message (EIP-191). It needs protocol 2. */
export function ethereumMessageHash(message: Uint8Array): Uint8Array {
  return keccak256(concatBytes(utf8(`\x19Ethereum Signed Message:\n${message.length}`), message));
}

/**
 * ECDSA on P-256 with SHA-256, as WebCrypto and JWT's ES256 make it. The key (x, y) and the signature (r, s) have 64
 * bytes each, or it gives false. Anyone can make a second signature out of a first. It needs protocol 2.
 */
export function verifyP256(key: Uint8Array, message: Uint8Array, signature: Uint8Array): bool {
  return (
    hostVerifyP256(
      key.dataStart,
      key.length,
      message.dataStart,
      message.length,
      signature.dataStart,
      signature.length,
    ) != 0
  );
}

/** The signer that stands for a 20-byte Ethereum address, for `Trigger.signedBy`. */
export function ethereumSignerId(address: Uint8Array): Uint8Array {
  if (address.length != 20) fail("an Ethereum address has 20 bytes");
  return sha256(concatBytes(utf8("proviso/signer/1/ethereum:"), address));
}

/** The signer that stands for a passkey's 64-byte key (x, y), for `Trigger.signedBy`. */
export function passkeySignerId(key: Uint8Array): Uint8Array {
  if (key.length != 64) fail("a passkey's public key has 64 bytes");
  return sha256(concatBytes(utf8("proviso/signer/1/passkey:"), key));
}
