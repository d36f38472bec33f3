/*
 * ICS-23 proofs: the protobuf message `cosmos.ics23.v1.CommitmentProof`, under `SmtSpec`. An account has one proof for a
 * root, so the verifier takes the facts out of the bytes, writes the proof of those facts, and demands the same bytes.
 */
import { copyBytes, equalBytes, utf8Text } from "../../../runtime/bytes.js";
import { Output } from "../../../runtime/output.js";
import { checkAddress, isAddress } from "../../address.js";
import type { Account } from "../../state.js";
import { decode } from "../../value/decode.js";
import { EncodingError } from "../../value/types.js";
import {
  bitOf,
  compareKeys,
  EMPTY_HASH,
  HASH_BYTES,
  hashPair,
  INNER_PREFIX,
  KEY_BITS,
  keyOf,
  LEAF_PREFIX,
  leafOf,
  leafValue,
  sharedBits,
} from "./hashes.js";

/**
 * A proof that does not show what it should. Its `code` is `malformed` for bytes that are no proof, `other-root` for a proof
 * of another state, and `other-address` for one that says nothing of this address.
 */
export class ProofError extends Error {
  override readonly name: string = "ProofError";

  constructor(
    readonly code: "malformed" | "other-root" | "other-address",
    message: string,
  ) {
    super(message);
  }
}

/** An account, and the hashes beside the way to its leaf, from the root down. */
export interface Path {
  readonly address: string;
  readonly account: Account;
  readonly siblings: readonly Uint8Array[];
}

const Commitment = { exist: 1, nonexist: 2 } as const;
const Existence = { key: 1, value: 2, leaf: 3, path: 4 } as const;
const NonExistence = { key: 1, left: 2, right: 3 } as const;
const InnerOp = { prefix: 2, suffix: 3 } as const;
/** Field 1 of both `LeafOp` and `InnerOp`: the hash is SHA-256. */
const USES_SHA256 = Uint8Array.of(0x08, 1);
/** SHA-256 for the leaf, its key and its value; no lengths; the prefix. */
const LEAF_OP = Uint8Array.of(...USES_SHA256, 0x10, 1, 0x18, 1, 0x2a, 1, LEAF_PREFIX);

export function presenceProof(path: Path): Uint8Array {
  return field(Commitment.exist, ...existence(path));
}

export function absenceProof(address: string, left: Path | undefined, right: Path | undefined): Uint8Array {
  return field(
    Commitment.nonexist,
    field(NonExistence.key, new TextEncoder().encode(address)),
    ...(left ? [field(NonExistence.left, ...existence(left))] : []),
    ...(right ? [field(NonExistence.right, ...existence(right))] : []),
  );
}

/**
 * The account that a proof shows at an address, or undefined if it shows that there is none. Throws a `ProofError` unless
 * the proof leads to `root`, which is the application hash from a source that you trust.
 *
 * @example
 * const account = verifyProof(chain.hash, "/coin/ann", chain.prove("/coin/ann"));
 */
export function verifyProof(root: Uint8Array, address: string, proof: Uint8Array): Account | undefined {
  checkAddress(address);
  if (!(root instanceof Uint8Array && root.length === HASH_BYTES)) throw new TypeError("a state root is 32 bytes");
  if (!(proof instanceof Uint8Array)) throw new TypeError("a proof is bytes");
  const commitment = fieldsOf(proof);
  const present = readPath(commitment[Commitment.exist]?.[0], root);
  if (present) {
    if (present.address !== address) {
      throw new ProofError("other-address", `the proof is about ${present.address}, not ${address}`);
    }
    if (!equalBytes(proof, presenceProof(present))) throw malformed();
    return present.account;
  }
  const absence = fieldsOf(commitment[Commitment.nonexist]?.[0]);
  const [left, right] = [NonExistence.left, NonExistence.right].map((side) => readPath(absence[side]?.[0], root));
  if (!(left ?? right)) throw malformed();
  if (!(equalBytes(proof, absenceProof(address, left, right)) && surround(keyOf(address), left, right))) {
    throw new ProofError("other-address", `the proof does not show that ${address} is absent`);
  }
  return undefined;
}

function existence({ address, account, siblings }: Path): Uint8Array[] {
  const key = keyOf(address);
  const steps = siblings.map((hash, depth) => {
    const parts =
      bitOf(key, depth) === 1
        ? [field(InnerOp.prefix, Uint8Array.of(INNER_PREFIX), hash)]
        : [field(InnerOp.prefix, Uint8Array.of(INNER_PREFIX)), field(InnerOp.suffix, hash)];
    return field(Existence.path, USES_SHA256, ...parts);
  });
  return [
    field(Existence.key, new TextEncoder().encode(address)),
    field(Existence.value, leafValue(address, account)),
    field(Existence.leaf, LEAF_OP),
    ...steps.reverse(),
  ];
}

/** What an `ExistenceProof` says, once that is seen to lead to the root. */
function readPath(bytes: Uint8Array | undefined, root: Uint8Array): Path | undefined {
  if (!bytes) return undefined;
  const fields = fieldsOf(bytes);
  const address = utf8Text(fields[Existence.key]?.[0] ?? new Uint8Array());
  // Whichever side the sibling is on, its hash ends the step.
  const siblings = (fields[Existence.path] ?? []).map((step) => step.subarray(-HASH_BYTES)).reverse();
  if (!isAddress(address) || siblings.some(({ length }) => length !== HASH_BYTES)) throw malformed();
  const account = readAccount(fields[Existence.value]?.[0] ?? new Uint8Array());
  const leaf = leafOf({ address, account });
  const reached = siblings.reduceRight(
    (hash, sibling, depth) =>
      bitOf(leaf.key, depth) === 1 ? hashPair(INNER_PREFIX, sibling, hash) : hashPair(INNER_PREFIX, hash, sibling),
    leaf.hash as Uint8Array,
  );
  if (!equalBytes(reached, root)) throw new ProofError("other-root", "the proof leads to another state root");
  return { address, account, siblings };
}

function readAccount(value: Uint8Array): Account {
  try {
    const { state, predicates } = Object(decode(value));
    if (state instanceof Uint8Array && predicates instanceof Uint8Array) {
      return { state: copyBytes(state), predicates: copyBytes(predicates) };
    }
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
  }
  throw malformed();
}

/** Whether the key lies between two accounts that have nothing else between them, or beyond the first or the last. */
function surround(key: Uint8Array, left: Path | undefined, right: Path | undefined): boolean {
  const fork = left && right ? sharedBits(keyOf(left.address), keyOf(right.address)) : -1;
  const isNext = (path: Path | undefined, side: number): boolean => {
    if (!path) return true;
    const own = keyOf(path.address);
    return (
      Math.sign(compareKeys(own, key)) === (side === 0 ? -1 : 1) &&
      path.siblings.every((hash, depth) => depth <= fork || bitOf(own, depth) !== side || equalBytes(hash, EMPTY_HASH))
    );
  };
  return isNext(left, 0) && isNext(right, 1);
}

/** A protobuf field of bytes. */
function field(number: number, ...parts: Uint8Array[]): Uint8Array {
  let size = parts.reduce((sum, { length }) => sum + length, 0);
  const output = new Output(size + 8);
  output.byte((number << 3) | 2);
  for (; size >= 0x80; size >>>= 7) output.byte(0x80 | (size & 0x7f));
  output.byte(size);
  for (const part of parts) output.append(part, 0, part.length);
  return output.finish();
}

/** By number, the fields of a message that has only fields of bytes. */
function fieldsOf(bytes: Uint8Array = new Uint8Array()): (Uint8Array[] | undefined)[] {
  const fields: Uint8Array[][] = [];
  for (let at = 0; at < bytes.length; ) {
    const number = bytes[at++] >> 3;
    let size = 0;
    for (let weight = 1, more = true; more; weight *= 0x80) {
      if (at === bytes.length || weight > 2 ** 28) throw malformed();
      size += weight * (bytes[at] & 0x7f);
      more = bytes[at++] >= 0x80;
    }
    fields[number] ??= [];
    if (at + size > bytes.length || fields[number].push(bytes.subarray(at, at + size)) > KEY_BITS) throw malformed();
    at += size;
  }
  return fields;
}

function malformed(): ProofError {
  return new ProofError("malformed", "the bytes are not an ICS-23 proof of an account");
}
