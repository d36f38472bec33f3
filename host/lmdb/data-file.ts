/*
 * LMDB maps its file, so a page that lies past the end ends the process with SIGBUS. A healthy file may be shorter than
 * its header says, when its last pages are free. So a short file is judged by walking its trees with plain reads.
 * The offsets are those of MDB_page, MDB_meta and MDB_node in LMDB's mdb.c, on a 64-bit little-endian machine.
 */
import { readSync } from "node:fs";

export const PAGE_BYTES = 4096;
const PAGE = { flags: 18, pointerBytes: 20, body: 24 };
const META = { magic: 24, freeRoot: 88, mainRoot: 136, lastPage: 144, transaction: 152 };
const NODE = { flags: 4, keyBytes: 6, key: 8 };
const MAGIC = 0xbeefc0de;
const NO_PAGE = 2n ** 64n - 1n;
const BRANCH = 1;
const OVERFLOWS = 1;

/** What is wrong with a data file of this size, if LMDB could not survive it. */
export function damageOf(descriptor: number, size: number): "not a database" | "cut short" | undefined {
  const pages = Math.floor(size / PAGE_BYTES);
  const read = (number: number): Buffer => {
    const page = Buffer.alloc(PAGE_BYTES);
    readSync(descriptor, page, 0, PAGE_BYTES, number * PAGE_BYTES);
    return page;
  };
  const [first, second] = [read(0), read(1)];
  if (first.readUInt32LE(META.magic) !== MAGIC) return "not a database";
  if (pages < 2) return "cut short";
  const meta = second.readBigUInt64LE(META.transaction) > first.readBigUInt64LE(META.transaction) ? second : first;
  if (meta.readBigUInt64LE(META.lastPage) < pages) return undefined;

  const roots = [META.freeRoot, META.mainRoot].map((at) => meta.readBigUInt64LE(at));
  const reached = new Set(roots.filter((root) => root !== NO_PAGE).map(Number));
  try {
    for (const number of reached) {
      if (number >= pages) return "cut short";
      const page = read(number);
      const isBranch = (page.readUInt16LE(PAGE.flags) & BRANCH) !== 0;
      for (let i = 0; i < page.readUInt16LE(PAGE.pointerBytes); i += 2) {
        const node = PAGE.body + page.readUInt16LE(PAGE.body + i);
        if (isBranch) reached.add(page.readUIntLE(node, 6));
        else if (lastPageOfValue(page, node) >= pages) return "cut short";
      }
    }
  } catch (error) {
    if (error instanceof RangeError) return "not a database";
    throw error;
  }
  return undefined;
}

/** A large value has a run of pages to itself. Zero for one that lies in its leaf. */
function lastPageOfValue(leaf: Buffer, node: number): number {
  if ((leaf.readUInt16LE(node + NODE.flags) & OVERFLOWS) === 0) return 0;
  const start = leaf.readBigUInt64LE(node + NODE.key + leaf.readUInt16LE(node + NODE.keyBytes));
  return Number(start) + Math.floor((PAGE.body - 1 + leaf.readUInt32LE(node)) / PAGE_BYTES);
}
