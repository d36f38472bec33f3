/*
 * Keeps the trie between runs: an image of its memory, then a record of each block's changes since. Writing the changed
 * nodes into the database would take longer than the rest of a block, since hashed keys scatter them over every page.
 *
 * The accounts alone decide the trie, so this file is only ever a short cut, and is never flushed. Whatever is read from it
 * must pass a checksum and arrive at the head's state root; if not, the chain builds the trie again.
 */
import { existsSync, fstatSync, ftruncateSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { crc32 } from "node:zlib";
import { equalBytes } from "../../runtime/bytes.js";
import { Output } from "../../runtime/output.js";
import type { TrieKeeper } from "../chain/facilities.js";
import { HASH_BYTES, keyOf, type Leaf } from "../chain/root/hashes.js";
import { type Arrays, bytesOf, withRoom } from "../chain/root/nodes.js";
import { Trie } from "../chain/root/trie.js";
import { failure } from "./failure.js";
import { readAt, withFile, writeAt } from "./file-bytes.js";

const MAGIC = Buffer.from("proviso-trie 1\n\0");
/** After the magic, as words: the checksum of all that follows in the image, the root, the size, and each array's length. */
const HEADER_WORDS = 6;
/** A record begins with the length and the checksum of its rest. */
const RECORD_HEAD = 8;
/** A new image is due once the records hold this many changes, or one for every four accounts if that is more. */
const LEAST_CHANGES = 10_000;

export class TrieFile implements TrieKeeper {
  /** The trie that the file's first `end` bytes lead to, and how many changes its records hold. */
  private held: { trie: Trie; end: number; changes: number } | undefined;

  constructor(private readonly path: string) {}

  load(hash: Uint8Array): Trie | undefined {
    this.held = undefined;
    try {
      return withFile(this.path, "r", (descriptor) => {
        const { size } = fstatSync(descriptor);
        const image = readImage(descriptor, size);
        if (!image) return undefined;
        const { trie, end } = image;
        const records = Buffer.alloc(size - end);
        readAt(descriptor, records, end);
        const { bytes, changes } = replay(trie, records, hash);
        if (!equalBytes(trie.hash, hash)) return undefined;
        this.held = { trie, end: end + bytes, changes };
        return trie;
      });
    } catch (error) {
      if (error instanceof Error && "syscall" in error) return undefined;
      throw error;
    }
  }

  save(trie: Trie): void {
    const { root, size, arrays } = trie.image();
    const header = Int32Array.of(0, root, size, ...arrays.map(({ length }) => length));
    header[0] = checksumOf([header.subarray(1), ...arrays]);
    const draft = `${this.path}.draft`;
    this.held = undefined;
    this.writing(() => {
      try {
        const parts = [MAGIC, ...[header, ...arrays].map(bytesOf)];
        const end = withFile(draft, "w", (descriptor) => parts.reduce((at, part) => writeAt(descriptor, part, at), 0));
        // Renaming over a file makes some file systems write the new one out first.
        rmSync(this.path, { force: true });
        renameSync(draft, this.path);
        this.held = { trie, end, changes: 0 };
      } finally {
        rmSync(draft, { force: true });
      }
    });
  }

  /** The record goes first, so that a kill leaves one too many, never one too few. A new image is of the block before. */
  change(trie: Trie, leaves: readonly Leaf[], hash: Uint8Array, commit: () => void): void {
    const isCurrent = this.held?.trie === trie && this.held.changes < Math.max(LEAST_CHANGES, trie.size / 4);
    if (!(isCurrent && existsSync(this.path))) this.save(trie);
    const { end, changes } = this.held as NonNullable<TrieFile["held"]>;
    const append = (descriptor: number): number => {
      ftruncateSync(descriptor, end);
      return writeAt(descriptor, recordOf(leaves, hash), end);
    };
    const next = leaves.length === 0 ? end : this.writing(() => withFile(this.path, "r+", append));
    commit();
    this.held = { trie, end: next, changes: changes + leaves.length };
  }

  private writing<T>(task: () => T): T {
    try {
      return task();
    } catch (error) {
      throw failure("write to", dirname(this.path), error);
    }
  }
}

function checksumOf(arrays: readonly Int32Array[]): number {
  return arrays.reduce((sum, array) => crc32(bytesOf(array), sum), 0) | 0;
}

function readImage(descriptor: number, fileBytes: number): { trie: Trie; end: number } | undefined {
  const [magic, header] = [Buffer.alloc(MAGIC.length), new Int32Array(HEADER_WORDS)];
  if (!(readAt(descriptor, magic, 0) && magic.equals(MAGIC) && readAt(descriptor, bytesOf(header), MAGIC.length)))
    return undefined;
  const [checksum, root, size, ...lengths] = header;
  let end = MAGIC.length + header.byteLength;
  if (lengths.some((length) => length < 0 || 4 * length > fileBytes)) return undefined;
  const arrays = lengths.map((length, i) => new Int32Array(i === 0 ? length : withRoom(length)));
  const used = arrays.map((array, i) => array.subarray(0, lengths[i]));
  for (const array of used) {
    if (!readAt(descriptor, bytesOf(array), end)) return undefined;
    end += array.byteLength;
  }
  if (end > fileBytes || checksumOf([header.subarray(1), ...used]) !== checksum) return undefined;
  return { trie: new Trie({ root, size, arrays: arrays as unknown as Arrays }), end };
}

/** The hash that the changes lead to. Then each change: its address's length less one, the address, and 0, or 1 and a hash. */
function recordOf(leaves: readonly Leaf[], hash: Uint8Array): Uint8Array {
  const output = new Output(RECORD_HEAD + 128 * (leaves.length + 1));
  output.length = RECORD_HEAD;
  output.append(hash);
  for (const leaf of leaves) {
    output.byte(leaf.address.length - 1);
    for (let i = 0; i < leaf.address.length; i++) output.byte(leaf.address.charCodeAt(i));
    output.byte(leaf.hash ? 1 : 0);
    if (leaf.hash) output.append(leaf.hash);
  }
  const record = Buffer.from(output.bytes.buffer, 0, output.length);
  record.writeUInt32LE(record.length - RECORD_HEAD, 0);
  record.writeUInt32LE(crc32(record.subarray(RECORD_HEAD)), 4);
  return record;
}

/** Applies the records up to the last that leads to `hash`, and says how much that was. */
function replay(trie: Trie, records: Buffer, hash: Uint8Array): { bytes: number; changes: number } {
  const bodies: Buffer[] = [];
  for (let at = 0; at + RECORD_HEAD <= records.length; ) {
    const body = records.subarray(at + RECORD_HEAD, at + RECORD_HEAD + records.readUInt32LE(at));
    if (body.length < HASH_BYTES || crc32(body) !== records.readUInt32LE(at + 4)) break;
    bodies.push(body);
    at += RECORD_HEAD + body.length;
  }
  bodies.length = 1 + bodies.findLastIndex((body) => body.subarray(0, HASH_BYTES).equals(hash));
  const seen = new Set<string>();
  let changes = 0;
  function* latest(): Iterable<Leaf> {
    for (const body of bodies.toReversed()) {
      for (let at = HASH_BYTES; at < body.length; changes++) {
        const flag = at + 2 + body[at];
        const address = body.toString("latin1", at + 1, flag);
        at = flag + 1 + body[flag] * HASH_BYTES;
        if (seen.has(address)) continue;
        seen.add(address);
        yield { address, key: keyOf(address), hash: body[flag] ? body.subarray(flag + 1, at) : undefined };
      }
    }
  }
  trie.draft(latest());
  trie.adopt();
  return { bytes: bodies.reduce((sum, { length }) => sum + RECORD_HEAD + length, 0), changes };
}
