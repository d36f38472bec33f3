/*
 * A snapshot cuts the trie into subtrees, with a chunk for each. Its metadata lists their hashes, which must give the state
 * root, so every chunk can be checked by itself against a hash that the light client vouches for. docs/spec/chain.md has
 * the format.
 */

import { promisify } from "node:util";
import { deflateRaw, inflateRawSync } from "node:zlib";
import { copyBytes, equalBytes } from "../../runtime/bytes.js";
import { findProtocol, NEWEST, type Protocol } from "../../runtime/protocol.js";
import type { Head, Upgrade } from "../chain/head.js";
import { EMPTY_HASH, HASH_BYTES, hashPair, INNER_PREFIX, KEY_BITS } from "../chain/root/hashes.js";
import { EVERY_KEY, type Prefix } from "../chain/root/trie.js";
import type { Account } from "../state.js";
import { encode } from "../value/encode.js";
import { EncodingError } from "../value/types.js";
import type { Writer } from "../value/writer.js";
import { WireReader } from "../wire/reader.js";

export const FORMAT = 1;
/** A subtree whose accounts take more is cut in two. CometBFT carries chunks of up to 16,000,000 bytes. */
export const CHUNK_BYTES = 8 << 20;
/** So is one with more accounts. Without a limit, a peer's few kilobytes could inflate to millions, and fill the heap. */
export const CHUNK_ACCOUNTS = 1 << 16;
/** A chunk of one account cannot be cut, and a genesis may hold a module of 16 MiB. */
const MOST_INFLATED_BYTES = 32 << 20;

/** As ABCI's `Snapshot`. */
export interface Snapshot {
  readonly height: number;
  readonly format: number;
  readonly chunks: number;
  /** The SHA-256 of the metadata. */
  readonly hash: Uint8Array;
  readonly metadata: Uint8Array;
}

/** A snapshot that cannot be restored. Nothing has been stored. */
export class SnapshotError extends Error {
  override readonly name: string = "SnapshotError";

  constructor(
    readonly code: "format" | "invalid",
    message: string,
  ) {
    super(message);
  }
}

/** One chunk's subtree. */
export interface Part {
  readonly depth: number;
  readonly accounts: number;
  readonly hash: Uint8Array;
}

/** What a snapshot says of its chain. */
export type Heritage = Omit<Head, "hash" | "time" | "unpruned">;

export function encodeMetadata(head: Heritage, parts: readonly Part[]): Uint8Array {
  const { protocol, chainId, firstHeight, blockGasLimit, genesisHash, height, upgrades } = head;
  const list = parts.map(({ depth, accounts, hash }) => [depth, accounts, hash]);
  return encode([protocol.version, chainId, firstHeight, blockGasLimit, genesisHash, height, upgrades, list]);
}

export function decodeMetadata(metadata: Uint8Array): { heritage: Heritage; parts: Part[] } {
  const reader = new WireReader(metadata, NEWEST);
  const hash = (what: string): Uint8Array => {
    reader.expect("bytes", what);
    return reader.size === HASH_BYTES ? copyBytes(reader.lastBytes()) : reader.fail(`${what} must be 32 bytes`);
  };
  function list<T>(what: string, length: number, read: () => T): T[] {
    const items: T[] = [];
    for (let left = reader.array(what); left > 0; left--) {
      reader.arity(reader.array(what), length, what);
      items.push(read());
    }
    return items;
  }
  try {
    reader.arity(reader.array("the metadata"), 8, "the metadata");
    const heritage = {
      protocol: provable(reader.natural("the protocol")),
      chainId: reader.text("the chain id", "chainIdBytes"),
      firstHeight: reader.natural("the first height"),
      blockGasLimit: reader.natural("the block gas limit"),
      genesisHash: hash("the genesis hash"),
      height: reader.natural("the height"),
      upgrades: list("an upgrade", 2, (): Upgrade => [reader.natural("a protocol"), reader.natural("a height")]),
    };
    const parts = list("a part", 3, () => ({
      depth: reader.natural("a depth"),
      accounts: reader.natural("a count"),
      hash: hash("a part's hash"),
    }));
    reader.finish();
    return { heritage, parts };
  } catch (error) {
    if (error instanceof EncodingError)
      throw new SnapshotError("invalid", `the snapshot is malformed: ${error.message}`);
    throw error;
  }
}

function provable(version: number): Protocol {
  const protocol = findProtocol(version);
  if (protocol?.stateRoot) return protocol;
  throw new SnapshotError("invalid", `this release cannot restore a snapshot of protocol ${version}`);
}

export function halves({ key, depth }: Prefix): [Prefix, Prefix] {
  const right = key.with(depth >> 3, key[depth >> 3] | (0x80 >> (depth & 7)));
  return [key, right].map((half) => ({ key: half, depth: depth + 1 })) as [Prefix, Prefix];
}

/** The state root that parts give, with the prefix of each. Undefined unless they cover every key once. */
export function assemble(parts: readonly Part[]): { root: Uint8Array; prefixes: Prefix[] } | undefined {
  const prefixes: Prefix[] = [];
  function join(prefix: Prefix): Omit<Part, "depth"> | undefined {
    const next = parts[prefixes.length];
    if (!next || next.depth < prefix.depth || next.depth > KEY_BITS) return undefined;
    if (next.depth === prefix.depth) {
      prefixes.push(prefix);
      return (next.accounts === 0) === equalBytes(next.hash, EMPTY_HASH) ? next : undefined;
    }
    const [first, second] = halves(prefix);
    const left = join(first);
    const right = left && join(second);
    if (!left || !right) return undefined;
    const accounts = left.accounts + right.accounts;
    if (accounts < 2) return left.accounts === 1 ? left : right;
    return { accounts, hash: hashPair(INNER_PREFIX, left.hash, right.hash) };
  }
  const whole = join(EVERY_KEY);
  return whole && prefixes.length === parts.length ? { root: whole.hash, prefixes } : undefined;
}

export function writeAccount(writer: Writer, address: string, { state, predicates }: Account): void {
  writer.string(address);
  writer.binary(state);
  writer.binary(predicates);
}

/** On another thread. */
export function compress(bytes: Uint8Array): Promise<Uint8Array> {
  return promisify(deflateRaw)(bytes, { level: 1 });
}

/** Undefined for bytes that are no chunk. */
export function decodeChunk(chunk: Uint8Array): [string, Account][] | undefined {
  try {
    const reader = new WireReader(inflateRawSync(chunk, { maxOutputLength: MOST_INFLATED_BYTES }), NEWEST);
    const bytes = (): Uint8Array => {
      reader.expect("bytes", "a part of an account");
      return copyBytes(reader.lastBytes());
    };
    const accounts: [string, Account][] = [];
    while (reader.at < reader.bytes.length) {
      if (accounts.length === CHUNK_ACCOUNTS) return undefined;
      accounts.push([reader.address(), { state: bytes(), predicates: bytes() }]);
    }
    return accounts;
  } catch (error) {
    const code = String((error as NodeJS.ErrnoException).code);
    if (error instanceof EncodingError || ["Z_DATA_ERROR", "Z_BUF_ERROR", "ERR_BUFFER_TOO_LARGE"].includes(code))
      return undefined;
    throw error;
  }
}
