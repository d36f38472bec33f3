import { bytesEqual, compareBytes, fail, reason, sha256, Trigger, Value, ValueKind, verifyValue } from "proviso/sdk";
import { expectCollection, expectKind, expectSize } from "./parts/kinds";
import { sorted } from "./parts/sorted";

const LEAF: u8 = 0;
const BRANCH: u8 = 1;

/**
 * At least `threshold` of these 32-byte keys, in an array or a set, have a signature that counts here. A key counts
 * once, however often it is listed or signs. A threshold of 0 fails.
 */
export function multisig(threshold: u32, keys: Value, trigger: Trigger): bool {
  if (threshold == 0) fail("parameter threshold: it is 0, which anyone would meet");
  const listed = sorted(expectCollection("keys", keys));
  let signed: u32 = 0;
  for (let i = 0, count = listed.length; i < count; i++) {
    const entry = listed.at(i);
    const key = expectKind("keys", entry, ValueKind.Bytes, "bytes for each key").as<Uint8Array>();
    if (trigger.signedBy(expectSize("keys", key, 32)) && (i == 0 || !entry.equals(listed.at(i - 1)))) signed++;
  }
  return signed >= threshold || reason("too few of the keys signed");
}

/**
 * The 64-byte signature is this 32-byte key's on this value, as `signValue` makes it. An intent's signature never
 * passes. It holds on any chain and for ever, unless the value says otherwise and the tree checks that.
 */
export function signed_by(value: Value, key: Uint8Array, signature: Uint8Array): bool {
  return verifyValue(expectSize("key", key, 32), value, expectSize("signature", signature, 64));
}

/** The 32-byte hash is the SHA-256 of the preimage's bytes, with no framing, as other chains' hash locks have it. */
export function hash_lock(hash: Uint8Array, preimage: Uint8Array): bool {
  return bytesEqual(expectSize("hash", hash, 32), sha256(preimage));
}

function orderMoments(now: Value, moment: Value): i32 {
  const kind = now.kind;
  const areHeights = kind == ValueKind.Integer && moment.kind == kind && !now.isNegative && !moment.isNegative;
  if (!areHeights && (kind != ValueKind.Timestamp || moment.kind != kind)) {
    fail(`expected two heights, from 0 up, or two timestamps, got ${now.kindName} and ${moment.kindName}`);
  }
  return now.compare(moment);
}

/** `now < moment`, for two heights or two timestamps. Pass `height()` or `time()` as `now`. */
export function before(now: Value, moment: Value): bool {
  return orderMoments(now, moment) < 0;
}

/** `now > moment`, for two heights or two timestamps. For "from this moment on", put `before` under `not`. */
export function after(now: Value, moment: Value): bool {
  return orderMoments(now, moment) > 0;
}

/** The value is a leaf of the Merkle tree with this root. The proof lists the 32-byte siblings from the leaf up. */
export function merkle_member(root: Uint8Array, leaf: Value, proof: Uint8Array[]): bool {
  const encoded = leaf.encode();
  const tagged = new Uint8Array(1 + encoded.length);
  tagged[0] = LEAF;
  tagged.set(encoded, 1);
  let hash = sha256(tagged);
  const branch = new Uint8Array(65);
  branch[0] = BRANCH;
  for (let i = 0; i < proof.length; i++) {
    const sibling = expectSize("proof", proof[i], 32);
    const isLeft = compareBytes(hash, sibling) < 0;
    branch.set(hash, isLeft ? 1 : 33);
    branch.set(sibling, isLeft ? 33 : 1);
    hash = sha256(branch);
  }
  return bytesEqual(expectSize("root", root, 32), hash);
}
