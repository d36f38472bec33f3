import { createHash, createPublicKey, verify } from "node:crypto";
import fc from "fast-check";
import {
  all,
  encode,
  height,
  intent,
  intentId,
  keyPair,
  merkleTree,
  raw,
  sign,
  signValue,
  std,
  Timestamp,
  time,
} from "proviso";
import { expect, test } from "vitest";
import { BLOCK, callStd, judge } from "./library.js";
import { agrees, isBytes, isCollection, isNatural, need, order, RUNS, SEED, verdictOf } from "./model.js";
import { bytes, distinct, hex, integer, setOf, timestamp, value } from "./values.js";

const KEYS = [1, 2, 3, 4].map((n) => keyPair(new Uint8Array(32).fill(n)));
const PUBLIC = KEYS.map(({ publicKey }) => publicKey);
const sha256 = (...parts) => new Uint8Array(createHash("sha256").update(Buffer.concat(parts)).digest());

test("multisig counts each listed signer once", () => {
  const listed = fc.array(fc.oneof({ weight: 20, arbitrary: fc.constantFrom(...PUBLIC) }, bytes(31), value), {
    maxLength: 6,
  });
  const keys = fc.oneof({ weight: 4, arbitrary: listed }, listed.map(setOf), value);
  const seen = new Set();
  const property = fc.property(
    fc.bigInt({ min: -1n, max: 4n }),
    keys,
    fc.subarray(KEYS),
    (threshold, given, signers) => {
      const expected = verdictOf(() => {
        need(threshold > 0n && isCollection(given) && [...given].every((key) => isBytes(key, 32)));
        return signers.filter(({ publicKey }) => [...given].map(hex).includes(hex(publicKey))).length >= threshold;
      });
      seen.add(expected);
      expect(judge(std.multisig(threshold, given), { signers })).toBe(expected);
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 2 * RUNS });
  expect(seen.size).toBe(3);
});

test("a key listed twice, in two encodings, is one signature", () => {
  const twice = raw(Uint8Array.of(0x92, 0xc4, 32, ...PUBLIC[0], 0xc5, 0, 32, ...PUBLIC[0]));
  expect(judge(std.multisig(1, twice), { signers: [KEYS[0]] })).toBe("true");
  expect(judge(std.multisig(2, twice), { signers: [KEYS[0]] })).toBe("false");
});

agrees(
  "signed_by",
  fc.tuple(value, value, fc.constantFrom(...KEYS)).chain(([signed, other, key]) => {
    const signature = signValue(signed, key);
    return fc.constantFrom(
      [signed, key.publicKey, signature],
      [signed, PUBLIC[0], signature],
      [other, key.publicKey, signature],
      [signed, key.publicKey.subarray(1), signature],
      [signed, key.publicKey, signature.subarray(1)],
    );
  }),
  (signed, key, signature) => {
    need(isBytes(key, 32) && isBytes(signature, 64));
    const jwk = { kty: "OKP", crv: "Ed25519", x: Buffer.from(key).toString("base64url") };
    const message = Buffer.concat([Buffer.from("proviso/value/1"), sha256(encode(signed))]);
    return verify(null, message, createPublicKey({ key: jwk, format: "jwk" }), signature);
  },
);

test("an intent's signature is no signature of its id as a value", () => {
  const signed = sign(intent({ chainId: "test", expiry: 1, expects: all() }), KEYS[0]);
  const [signature] = signed.calldata.values();
  expect(callStd("signed_by", [intentId(signed), PUBLIC[0], signature]).verdict).toBe("false");
});

agrees(
  "hash_lock",
  fc
    .uint8Array()
    .chain((secret) => fc.constantFrom(sha256(secret), sha256(encode(secret)), secret).map((hash) => [hash, secret])),
  (hash, secret) => {
    need(isBytes(hash, 32) && isBytes(secret));
    return hex(hash) === hex(sha256(secret));
  },
);

function orderMoments(...moments) {
  need(moments.every(isNatural) || moments.every((moment) => moment instanceof Timestamp));
  return order(...moments);
}

const moments = fc.oneof(fc.tuple(integer, integer), fc.tuple(timestamp, timestamp));
agrees("before", moments, (now, moment) => orderMoments(now, moment) < 0);
agrees("after", moments, (now, moment) => orderMoments(now, moment) > 0);

test("before and after read the block, and never mix a height with a time", () => {
  expect(judge(std.before(height(), BLOCK.height + 1))).toBe("true");
  expect(judge(std.before(height(), BLOCK.height))).toBe("false");
  expect(judge(std.after(time(), new Date(BLOCK.time.getTime() - 1)))).toBe("true");
  expect(judge(std.after(time(), BLOCK.time))).toBe("false");
  expect(judge(std.after(time(), 0))).toBe("failed");
});

const leafHash = (leaf) => sha256(Uint8Array.of(0), encode(leaf));

agrees(
  "merkle_member",
  fc.tuple(fc.array(value, { minLength: 1 }), fc.nat(), value).chain(([leaves, pick, other]) => {
    const { root, proof } = merkleTree(leaves);
    const [leaf, path] = [leaves[pick % leaves.length], proof(pick % leaves.length)];
    return fc.constantFrom(
      [root, leaf, path],
      [root, other, path],
      [root, leaf, path.slice(1)],
      [root, leaf, path.toReversed()],
      [root, leaf, [...path, new Uint8Array(31)]],
    );
  }),
  (root, leaf, proof) => {
    need(isBytes(root, 32) && Array.isArray(proof) && proof.every((hash) => isBytes(hash, 32)));
    const top = proof.reduce(
      (hash, sibling) => sha256(Uint8Array.of(1), ...[hash, sibling].sort(Buffer.compare)),
      leafHash(leaf),
    );
    return hex(top) === hex(root);
  },
);

test("merkleTree proves every leaf of a tree of any size", () => {
  for (let count = 1; count <= 17; count++) {
    const leaves = Array.from({ length: count }, (_, i) => i);
    const { root, proof } = merkleTree(leaves);
    expect(distinct(leaves.map((i) => callStd("merkle_member", [root, i, proof(i)]).verdict))).toEqual(["true"]);
    expect(() => proof(count)).toThrow(`none at ${count}`);
  }
  expect(() => merkleTree([])).toThrow("1 leaf or more");
});

test("a branch cannot pass for a leaf", () => {
  const { root, proof } = merkleTree([0, 1, 2, 3]);
  const children = Buffer.concat([leafHash(0), leafHash(1)].sort(Buffer.compare));
  for (const forged of [children, sha256(Uint8Array.of(1), children)]) {
    expect(callStd("merkle_member", [root, new Uint8Array(forged), proof(0).slice(1)]).verdict).toBe("false");
  }
});
