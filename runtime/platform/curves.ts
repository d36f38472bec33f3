/* What needs no point arithmetic of ECDSA's two curves. Both platforms make these checks with this code. */
import { toHex } from "../bytes.js";

export const SECP256K1_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
export const P256_ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
const P256_PRIME = 0xffffffff00000001000000000000000000000000ffffffffffffffffffffffffn;
const P256_B = 0x5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604bn;

/** The big-endian number in the 32 bytes from `at`. */
export function wordAt(bytes: Uint8Array, at: number): bigint {
  return BigInt(`0x${toHex(bytes.subarray(at, at + 32))}`);
}

/** Writes a number below 2²⁵⁶ over the 32 bytes from `at`, big-endian. */
export function setWord(bytes: Uint8Array, at: number, word: bigint): void {
  let rest = word;
  for (let i = at + 31; i >= at; i--, rest >>= 8n) bytes[i] = Number(rest & 255n);
}

/** Whether the r and s that a signature starts with both lie from 1 to the group's order less 1. */
export function hasScalars(signature: Uint8Array, order: bigint): boolean {
  const [r, s] = [wordAt(signature, 0), wordAt(signature, 32)];
  return r > 0n && r < order && s > 0n && s < order;
}

/** Anyone can turn a signature (r, s) into another, (r, order − s). Exactly one of the two has a low s. */
export function hasLowS(signature: Uint8Array, order: bigint): boolean {
  return wordAt(signature, 32) <= order >> 1n;
}

/** Whether the y of a 65-byte signature's point R is odd, as 0 or 1; undefined if its bytes can be no signature. */
export function recoveryBit(signature: Uint8Array): number | undefined {
  if (signature.length !== 65 || !hasScalars(signature, SECP256K1_ORDER)) return undefined;
  const bit = signature[64] >= 27 ? signature[64] - 27 : signature[64];
  return bit < 2 ? bit : undefined;
}

/** Whether 64 bytes are the x and y of a point on P-256, each below the prime. */
export function isP256Key(key: Uint8Array): boolean {
  if (key.length !== 64) return false;
  const [x, y] = [wordAt(key, 0), wordAt(key, 32)];
  return x < P256_PRIME && y < P256_PRIME && (x * x * x - 3n * x + P256_B - y * y) % P256_PRIME === 0n;
}

export function isP256Input(key: Uint8Array, signature: Uint8Array): boolean {
  return signature.length === 64 && hasScalars(signature, P256_ORDER) && isP256Key(key);
}
