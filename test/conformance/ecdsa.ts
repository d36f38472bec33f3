/* Inputs on which ECDSA libraries disagree, with the results that docs/spec/signatures.md gives them. */
import { p256 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bytesToNumberBE, concatBytes, numberToBytesBE } from "@noble/curves/utils.js";
import { sha256 } from "@noble/hashes/sha2.js";

export const word = (value: bigint) => numberToBytesBE(value, 32);
export const keyOf = (point) => point.toBytes(false).subarray(1);
const MOST = 2n ** 256n - 1n;
const SECRET = 123_456_789n;

/** Textbook ECDSA, with an s that is low or high as asked. `odd` is the parity of R's y. */
export function ecdsa({ Point }, hash: Uint8Array, { secret = SECRET, nonce = 987_654_321n, high = false } = {}) {
  const { Fn } = Point;
  const { x, y } = Point.BASE.multiply(nonce).toAffine();
  const r = Fn.create(x);
  const s = Fn.div(Fn.create(bytesToNumberBE(hash) + r * secret), nonce);
  const flip = s > Fn.ORDER / 2n !== high;
  return { r, s: flip ? Fn.neg(s) : s, odd: Number(y & 1n) ^ Number(flip), key: keyOf(Point.BASE.multiply(secret)) };
}

/** The first x from `start` on that is, or is not, that of a point. */
function firstX({ Point }, start: bigint, onCurve = true) {
  const { Fp } = Point;
  const { a, b } = Point.CURVE();
  let x = start;
  while ((Fp.pow(Fp.create(x ** 3n + a * x + b), Fp.ORDER / 2n) === 1n) !== onCurve) x++;
  return x;
}

const lift = ({ Point }, x: bigint) => Point.fromBytes(Uint8Array.of(2, ...word(x)));

/** The key for which (r, s) signs this hash, with R the point of even y at x. */
function keyFor(curve, hash: Uint8Array, x: bigint, s: bigint) {
  const { Fn, BASE } = curve.Point;
  const rest = lift(curve, x)
    .multiply(s)
    .subtract(BASE.multiplyUnsafe(Fn.create(bytesToNumberBE(hash))));
  return rest.multiply(Fn.inv(Fn.create(x)));
}

function recoveries(): [name: string, key: Uint8Array | undefined, hash: Uint8Array, signature: Uint8Array][] {
  const { Fn, Fp } = secp256k1.Point;
  const N = Fn.ORDER;
  const hash = sha256(Uint8Array.of(1));
  const packed = ({ r, s, odd }, v = 27 + odd) => Uint8Array.of(...word(r), ...word(s), v);
  const honest = ecdsa(secp256k1, hash);
  const signed = (name, digest, options?) => [name, honest.key, digest, packed(ecdsa(secp256k1, digest, options))];
  const none = (name, change, v?) => [name, undefined, hash, packed({ ...honest, ...change }, v)];
  const crafted = (name, r, s) => [name, keyOf(keyFor(secp256k1, hash, r, s)), hash, packed({ r, s, odd: 0 })];
  const pastOrder = firstX(secp256k1, N + 1n);
  return [
    signed("honest", hash),
    signed("high s", hash, { high: true }),
    signed("a hash of 0", word(0n)),
    signed("a hash of n", word(N)),
    signed("a hash of 2^256 - 1", word(MOST)),
    ["v of 0 or 1", honest.key, hash, packed(honest, honest.odd)],
    ["the other v of 0 or 1", honest.key, hash, packed({ ...honest, s: N - honest.s }, honest.odd ^ 1)],
    ...[2, 3, 4, 26, 29, 30, 31, 37, 38, 255].map((v) => none(`v = ${v}`, {}, v)),
    crafted("r = 1 and s = 1", 1n, 1n),
    crafted("s = n - 1", 1n, N - 1n),
    ...Object.entries({ 0: 0n, n: N, "2^256 - 1": MOST }).flatMap(([name, value]) => [
      none(`r = ${name}`, { r: value }),
      none(`s = ${name}`, { s: value }),
    ]),
    none("r = p", { r: Fp.ORDER }),
    none("r + n", { r: 1n + N }),
    none("s + n", { s: 1n + N }),
    none("r is the x of a point, but past n", { r: pastOrder }),
    none("r + n is the x of a point, with v = 2", { r: pastOrder - N }, 2),
    none("r is the x of no point", { r: firstX(secp256k1, 1n, false) }),
    // With R = G and s = z, the key is sR - zG.
    none("the key is at infinity", { r: secp256k1.Point.BASE.x, s: bytesToNumberBE(hash), odd: 0 }),
    ["a short hash", undefined, hash.subarray(1), packed(honest)],
    ["a long hash", undefined, Uint8Array.of(...hash, 0), packed(honest)],
    ["no v", undefined, hash, packed(honest).subarray(0, 64)],
    ["a long signature", undefined, hash, Uint8Array.of(...packed(honest), 0)],
    ["nothing", undefined, new Uint8Array(), new Uint8Array()],
  ];
}

function p256Signatures(): [
  name: string,
  valid: boolean,
  key: Uint8Array,
  message: Uint8Array,
  signature: Uint8Array,
][] {
  const { Fn, Fp, BASE } = p256.Point;
  const N = Fn.ORDER;
  const message = Uint8Array.of(1, 2, 3);
  const [hash, packed] = [sha256(message), ({ r, s }) => concatBytes(word(r), word(s))];
  const z = Fn.create(bytesToNumberBE(hash));
  const honest = ecdsa(p256, hash);
  const signed = (name, text, options?) => {
    const made = ecdsa(p256, sha256(text), options);
    return [name, true, made.key, text, packed(made)];
  };
  const bad = (name, change) => [name, false, change.key ?? honest.key, message, packed({ ...honest, ...change })];
  const crafted = (name, valid, x, s, written = {}) => {
    const signature = packed({ r: Fn.create(x), s, ...written });
    return [name, valid, keyOf(keyFor(p256, hash, x, s)), message, signature];
  };
  const [small, pastOrder] = [firstX(p256, 1n), firstX(p256, N + 1n)];
  const { x, y } = BASE.multiply(SECRET);
  return [
    signed("honest", message),
    signed("high s", message, { high: true }),
    signed("an empty message", new Uint8Array()),
    signed("a long message", new Uint8Array(200).fill(7)),
    signed("the key is the generator", message, { secret: 1n }),
    signed("the key is the generator's negative", message, { secret: N - 1n }),
    signed("the two points that are added are equal", message, { secret: Fn.div(z, honest.r) }),
    crafted("a small r, and s = 1", true, small, 1n),
    crafted("s = n - 1", true, small, N - 1n),
    crafted("R's x is past n", true, pastOrder, 5n),
    crafted("R's x is past n, and r is not reduced", false, pastOrder, 5n, { r: pastOrder }),
    crafted("s + n", false, small, 1n, { s: 1n + N }),
    bad("the sum is at infinity", { key: keyOf(BASE.multiply(Fn.div(Fn.neg(z), honest.r))) }),
    ["another message", false, honest.key, Uint8Array.of(9), packed(honest)],
    ["the hash in place of the message", false, honest.key, hash, packed(honest)],
    bad("r = 0 and s = 0", { r: 0n, s: 0n }),
    ...Object.entries({ 0: 0n, n: N, "2^256 - 1": MOST }).flatMap(([name, value]) => [
      bad(`r = ${name}`, { r: value }),
      bad(`s = ${name}`, { s: value }),
    ]),
    bad("the key's negative", { key: concatBytes(word(x), word(Fp.neg(y))) }),
    bad("a key off the curve", { key: concatBytes(word(x), word(y + 1n)) }),
    bad("a key of zeros", { key: new Uint8Array(64) }),
    bad("a key spelt x + p", { key: concatBytes(word(small + Fp.ORDER), word(lift(p256, small).y)) }),
    bad("a key of secp256k1", { key: ecdsa(secp256k1, hash).key }),
    bad("a compressed key", { key: BASE.multiply(SECRET).toBytes(true) }),
    bad("a key with its tag", { key: BASE.multiply(SECRET).toBytes(false) }),
    ["a signature in DER", false, honest.key, message, new p256.Signature(honest.r, honest.s).toBytes("der")],
    ["a short signature", false, honest.key, message, packed(honest).subarray(1)],
    ["a long signature", false, honest.key, message, Uint8Array.of(...packed(honest), 0)],
    ["nothing", false, new Uint8Array(), new Uint8Array(), new Uint8Array()],
  ];
}

export const RECOVERIES = recoveries();
export const P256_SIGNATURES = p256Signatures();
