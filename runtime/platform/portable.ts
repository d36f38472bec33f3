import { ed25519 } from "@noble/curves/ed25519.js";
import { bytesToNumberLE, concatBytes } from "@noble/curves/utils.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { equalBytes, utf8Text } from "../bytes.js";

export { keccak256, recoverSecp256k1, verifyP256 } from "./portable-ecdsa.js";
export { equalBytes as sameBytes, sha256, utf8Text as asciiText };

const encoder = new TextEncoder();

export function writeUtf8(text: string, bytes: Uint8Array, at: number): number {
  return encoder.encodeInto(text, bytes.subarray(at)).written;
}

/** Chromium has room for about 120 instances among a page and its workers. */
export const LIVE_INSTANCES = 24;

/**
 * Whether a key is the canonical encoding of a point with x ≠ 0. noble's own test catches every exception, and so would
 * take a stack overflow for a bad key.
 */
function isPoint(key: Uint8Array): boolean {
  const { Point } = ed25519;
  const { Fp } = Point;
  const y = BigInt.asUintN(255, bytesToNumberLE(key));
  if (y >= Fp.ORDER) return false;
  // x² = (y² - 1) / (dy² + 1) has a root when the product of the two does, which Euler's criterion tells.
  const square = Fp.sqr(y);
  const product = Fp.mul(Fp.sub(square, 1n), Fp.add(Fp.mul(Point.CURVE().d, square), 1n));
  return Fp.pow(product, (Fp.ORDER - 1n) / 2n) === 1n;
}

/**
 * libsodium's rules, which differ from both of noble's modes: S is below the group's order, the key and R are
 * canonical and not of small order, and R = [S]B - [h]A holds exactly, without the cofactor.
 */
export function verifyEd25519(key: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  if (key.length !== 32 || signature.length !== 64) return false;
  // Taken here and not at the top, so that a bundler can leave the curve out of a page that never uses it.
  const { Point } = ed25519;
  const { ORDER } = Point.Fn;
  const r = signature.subarray(0, 32);
  const s = bytesToNumberLE(signature.subarray(32));
  if (s >= ORDER || !isPoint(key)) return false;
  const a = Point.fromBytes(key, false);
  if (a.isSmallOrder()) return false;
  const h = bytesToNumberLE(sha512(concatBytes(r, key, message))) % ORDER;
  const expected = Point.BASE.multiplyUnsafe(s).subtract(a.multiplyUnsafe(h));
  return !expected.isSmallOrder() && equalBytes(expected.toBytes(), r);
}

export function publicKeyOf(seed: Uint8Array): Uint8Array {
  return ed25519.getPublicKey(seed);
}

export function signEd25519(seed: Uint8Array, message: Uint8Array): Uint8Array {
  return ed25519.sign(message, seed);
}

export function sha256OfParts(parts: Iterable<Uint8Array>): Uint8Array {
  const hasher = sha256.create();
  for (const part of parts) hasher.update(part);
  return hasher.digest();
}
