import { p256 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { isP256Input, recoveryBit, wordAt } from "./curves.js";
import { recoverOn } from "./recover.js";

export { keccak_256 as keccak256 } from "@noble/hashes/sha3.js";

export function recoverSecp256k1(hash: Uint8Array, signature: Uint8Array): Uint8Array | undefined {
  const odd = recoveryBit(signature);
  return hash.length !== 32 || odd === undefined ? undefined : recoverOn(secp256k1, hash, signature, odd);
}

/** noble's own `verify` catches every exception, and so would take a stack overflow for a bad signature. */
export function verifyP256(key: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  if (!isP256Input(key, signature)) return false;
  const { Point } = p256;
  const { Fn } = Point;
  const r = wordAt(signature, 0);
  const inverse = Fn.inv(wordAt(signature, 32));
  const point = Point.fromAffine({ x: wordAt(key, 0), y: wordAt(key, 32) });
  const sum = Point.BASE.mulAddUnsafe(Fn.create(wordAt(sha256(message), 0) * inverse), point, Fn.mul(r, inverse));
  return !sum.is0() && Fn.create(sum.toAffine().x) === r;
}
