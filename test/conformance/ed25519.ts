/* Signatures on which Ed25519 libraries disagree, with the verdicts that docs/spec/sandbox.md gives them. */
import { ED25519_TORSION_SUBGROUP, ed25519 } from "@noble/curves/ed25519.js";
import { bytesToNumberLE, concatBytes, numberToBytesLE } from "@noble/curves/utils.js";
import { sha512 } from "@noble/hashes/sha2.js";

const { Point } = ed25519;
const L = Point.Fn.ORDER;
const P = Point.Fp.ORDER;
const TORSION = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromHex(hex));
const ORDER_EIGHT = TORSION.find((point) => !point.double().double().is0());
const [SECRET, NONCE] = [123_456_789n, 987_654_321n];
const [A, R] = [SECRET, NONCE].map((scalar) => Point.BASE.multiply(scalar));
const word = (value: bigint) => numberToBytesLE(value, 32);

/** Signs the first message whose hash, modulo 8, is one that `wanted` accepts. */
function signed(key, r, { secret = SECRET, nonce = NONCE, wanted = (_) => true, extra = 0n } = {}) {
  for (let i = 0; ; i++) {
    const message = Uint8Array.of(i);
    const h = bytesToNumberLE(sha512(concatBytes(r, key, message))) % L;
    if (wanted(h % 8n)) return { key, message, signature: concatBytes(r, word(((nonce + h * secret) % L) + extra)) };
  }
}

const honest = signed(A.toBytes(), R.toBytes());
const mixedKey = A.add(ORDER_EIGHT).toBytes();
const cancels = (h) => h === 0n;
/** Other spellings of points of small order: y + p, and x = 0 with its sign set. */
const RESPELT = [P, P + 1n, 1n + (1n << 255n), P - 1n + (1n << 255n), P + 1n + (1n << 255n)].map(word);
const SMALL = [...TORSION.map((point) => point.toBytes()), ...RESPELT];

export const SIGNATURES: [name: string, valid: boolean, parts: typeof honest][] = [
  ["honest", true, honest],
  ["another message", false, { ...honest, message: Uint8Array.of(9) }],
  ["a short key", false, { ...honest, key: honest.key.subarray(1) }],
  ["a long signature", false, { ...honest, signature: concatBytes(honest.signature, Uint8Array.of(0)) }],
  ["S + L", false, signed(A.toBytes(), R.toBytes(), { extra: L })],
  ["S + 8L", false, signed(A.toBytes(), R.toBytes(), { extra: 8n * L })],
  ["S = 0", false, { ...honest, signature: concatBytes(R.toBytes(), word(0n)) }],
  ["S = L", false, { ...honest, signature: concatBytes(R.toBytes(), word(L)) }],
  ["a key off the curve", false, signed(word(2n), R.toBytes())],
  ["R off the curve", false, signed(A.toBytes(), word(2n))],
  ["a key of large order, spelt y + p", false, signed(word(P + 3n), R.toBytes())],
  ["a key of mixed order, exact", true, signed(mixedKey, R.toBytes(), { wanted: cancels })],
  ["a key of mixed order, only with the cofactor", false, signed(mixedKey, R.toBytes(), { wanted: (h) => h !== 0n })],
  ["R of mixed order, only with the cofactor", false, signed(A.toBytes(), R.add(ORDER_EIGHT).toBytes())],
  ["both of mixed order, exact", true, signed(mixedKey, R.add(ORDER_EIGHT).toBytes(), { wanted: (h) => h === 7n })],
  ["R of order 8, exact", false, signed(mixedKey, ORDER_EIGHT.toBytes(), { nonce: 0n, wanted: (h) => h === 7n })],
  ...SMALL.map((key, i) => [`small key ${i}`, false, signed(key, R.toBytes(), { secret: 0n, wanted: cancels })]),
  ...SMALL.map((r, i) => [`small R ${i}`, false, signed(A.toBytes(), r, { nonce: 0n })]),
];
