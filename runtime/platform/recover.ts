import type { secp256k1 } from "@noble/curves/secp256k1.js";
import { wordAt } from "./curves.js";

/**
 * The 64-byte key of a signature whose scalars are in range, or undefined. noble's own recovery throws for a bad
 * signature, and catching that would take a stack overflow for one. The curve is passed in so that Node, which seldom
 * needs it, can load it late.
 */
export function recoverOn(
  { Point }: typeof secp256k1,
  hash: Uint8Array,
  signature: Uint8Array,
  odd: number,
): Uint8Array | undefined {
  const { Fp, Fn } = Point;
  const [r, s] = [wordAt(signature, 0), wordAt(signature, 32)];
  const square = Fp.add(Fp.mul(Fp.sqr(r), r), 7n);
  // The prime is 3 modulo 4, so this is a root if there is one.
  const root = Fp.pow(square, (Fp.ORDER + 1n) / 4n);
  if (Fp.sqr(root) !== square) return undefined;
  const point = Point.fromAffine({ x: r, y: Number(root & 1n) === odd ? root : Fp.neg(root) });
  const inverse = Fn.inv(r);
  const key = Point.BASE.mulAddUnsafe(Fn.create(-wordAt(hash, 0) * inverse), point, Fn.mul(s, inverse));
  return key.is0() ? undefined : key.toBytes(false).subarray(1);
}
