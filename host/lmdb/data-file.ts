/*
 * Reads LMDB's file with plain reads, and trusts none of it. LMDB itself maps the file and follows whatever it finds, so a
 * page that lies past the end, or a changed bit in an offset, can end the process. A healthy file may be shorter than its
 * header says, when its last pages are free.
 * The offsets are those of MDB_page, MDB_meta, MDB_db and MDB_node in LMDB's mdb.c, on a 64-bit little-endian machine.
 */
import { fstatSync, readSync } from "node:fs";
import { compareRanges } from "../../runtime/bytes.js";

export const PAGE_BYTES = 4096;
export const HEADER_PAGES = 2;
const PAGE = { number: 0, transaction: 8, flags: 18, lower: 20, upper: 22, run: 20, body: 24 };
const META = { magic: 24, version: 28, free: 48, main: 96, lastPage: 144, transaction: 152 };
const TREE = { pageBytes: 0, flags: 4, depth: 6, entries: 32, root: 40 };
const NODE = { flags: 4, keyBytes: 6, key: 8 };
/** What a node holds in place of a value that has a run of pages to itself. */
const RUN = { page: 0, transaction: 8, pages: 16, bytes: 24 };
const Flag = { branch: 1, leaf: 2, overflow: 4, meta: 8, known: 0xe06f };
const MAGIC = 0xbeefc0de;
const DATA_VERSION = 2;
const INTEGER_KEYS = 8;
const OVERFLOWS = 1;
const MOST_DEPTH = 32;
/** More free pages past the file's end than LMDB could have left there. */
const MOST_UNWRITTEN = 1 << 20;

export const CUT_SHORT = "is cut short";

/** Told what is wrong with the file, as words that follow its name. If it returns, the reading goes on past the place. */
export type Report = (problem: string) => void;

/** Both are good until the next record is read. */
export interface RawRecord {
  readonly key: Buffer;
  readonly value: Buffer;
}

/** One of the file's two B-trees: the records, or the lists of free pages. */
interface Tree {
  readonly depth: number;
  readonly hasIntegerKeys: boolean;
  /** How far down pages are read: 1 leaves out the leaves. */
  readonly lowest: number;
  /** Undefined if the leaves are only to be checked. */
  readonly wanted: ((low: Buffer | undefined, high: Buffer | undefined) => boolean) | undefined;
  entries: number;
}

/** The file as its header describes it when this is made. */
export class DataFile {
  readonly header: Buffer;
  /** What is wrong with the header. If anything is, nothing else can be read. */
  readonly problem: string | undefined;
  readonly pages: number;
  private readonly meta: Buffer;
  private readonly transaction: number;
  private readonly lastPage: number;
  private used = new Uint8Array();
  private report: Report = () => {};

  constructor(private readonly descriptor: number) {
    // A running node may be writing the header.
    do this.header = this.read(0, HEADER_PAGES * PAGE_BYTES);
    while (!this.header.equals(this.read(0, HEADER_PAGES * PAGE_BYTES)));
    this.pages = Math.floor(fstatSync(descriptor).size / PAGE_BYTES);
    const metas = [this.header.subarray(0, PAGE_BYTES), this.header.subarray(PAGE_BYTES)];
    const [first, second] = metas.map((meta) => long(meta, META.transaction));
    this.meta = metas[second > first ? 1 : 0];
    this.transaction = Math.max(first, second);
    this.lastPage = long(this.meta, META.lastPage);
    const inTurn = this.transaction === 0 || (Math.abs(first - second) === 1 && first % 2 === 0);
    if (metas[0].readUInt32LE(META.magic) !== MAGIC) this.problem = "is not a database";
    else if (this.pages < HEADER_PAGES) this.problem = CUT_SHORT;
    else if (!(metas.every(isMeta) && inTurn && this.lastPage >= 1 && this.lastPage < this.pages + MOST_UNWRITTEN)) {
      this.problem = "has a damaged header";
    }
  }

  get isShort(): boolean {
    return this.lastPage >= this.pages;
  }

  /** The number of records, as the header gives it. */
  get entries(): number {
    return long(this.meta, META.main + TREE.entries);
  }

  /** Checks every page that LMDB could come to; or, without `leaves`, all but those that hold the records. */
  check(report: Report, leaves: boolean): void {
    Array.from(this.everything(report, leaves ? 0 : 1, undefined));
  }

  /** Every record that can be reached, in order. It checks all that `check` does. */
  records(report: Report): Iterable<RawRecord> {
    return this.everything(report, 0, () => true);
  }

  find(key: Buffer, report: Report): Buffer | undefined {
    this.begin(report);
    const holds = (low?: Buffer, high?: Buffer): boolean =>
      !(low?.compare(key) === 1 || (high && high.compare(key) < 1));
    for (const record of this.walk(META.main, this.tree(META.main, 0, holds))) {
      if (record.key.equals(key)) return record.value;
    }
    return undefined;
  }

  private *everything(report: Report, lowest: number, wanted: Tree["wanted"]): Iterable<RawRecord> {
    let isWhole = true;
    this.begin((problem) => {
      isWhole = false;
      report(problem);
    });
    const main = this.tree(META.main, lowest, wanted);
    yield* this.walk(META.main, main);
    if (isWhole && lowest === 0 && main.entries !== this.entries) {
      report(`holds ${main.entries} records, and its header counts ${this.entries}`);
    }
    const free = this.tree(META.free, 0, () => true);
    // The lists are judged last, when every page in use is known.
    const lists = Array.from(this.walk(META.free, free), ({ value }) => Buffer.from(value));
    if (isWhole && !lists.every((list) => this.isFreeList(list))) report("has a damaged list of free pages");
  }

  private begin(report: Report): void {
    this.report = report;
    this.used = new Uint8Array(this.lastPage + 1).fill(1, 0, HEADER_PAGES);
  }

  private tree(at: number, lowest: number, wanted: Tree["wanted"]): Tree {
    const depth = this.meta.readUInt16LE(at + TREE.depth);
    return { depth, hasIntegerKeys: at === META.free, lowest, wanted, entries: 0 };
  }

  private *walk(at: number, tree: Tree): Iterable<RawRecord> {
    const isEmpty = this.meta.readBigInt64LE(at + TREE.root) === -1n;
    if (isEmpty !== (tree.depth === 0) || tree.depth > MOST_DEPTH) this.report("has a damaged header");
    else if (!isEmpty) yield* this.visit(tree, long(this.meta, at + TREE.root), tree.depth - 1);
  }

  /** A page `height` above the leaves, whose keys must be from `low` and below `high`. */
  private *visit(tree: Tree, number: number, height: number, low?: Buffer, high?: Buffer): Iterable<RawRecord> {
    if (!this.claim(number, 1) || height < tree.lowest) return;
    const page = this.read(number, PAGE_BYTES);
    const nodes = this.hasHead(page, number, height > 0 ? Flag.branch : Flag.leaf) ? nodesOf(page, height > 0) : [];
    if (nodes.length === 0 || !isSorted(tree, page, height > 0 ? nodes.slice(1) : nodes, low, high)) {
      this.report(`has a damaged page, number ${number}`);
    } else if (height > 0) {
      const bounds = [low, ...nodes.slice(1).map((node) => keyOf(page, node)), high];
      for (let i = 0; i < nodes.length; i++) {
        if (tree.wanted?.(bounds[i], bounds[i + 1]) === false) continue;
        yield* this.visit(tree, page.readUIntLE(nodes[i], 6), height - 1, bounds[i], bounds[i + 1]);
      }
    } else {
      tree.entries += nodes.length;
      for (const node of nodes) {
        const start = endOfKey(page, node);
        const size = page.readUInt32LE(node);
        const isInline = page[node + NODE.flags] !== OVERFLOWS;
        if (!(isInline || this.isRun(page.subarray(start), size)) || !tree.wanted) continue;
        const value = isInline
          ? page.subarray(start, start + size)
          : this.read(long(page, start + RUN.page), PAGE.body + size).subarray(PAGE.body);
        yield { key: keyOf(page, node), value };
      }
    }
  }

  private isRun(run: Buffer, size: number): boolean {
    const [number, pages] = [long(run, RUN.page), long(run, RUN.pages)];
    if (!this.claim(number, pages)) return false;
    const head = this.read(number, PAGE.body);
    const isWhole =
      this.hasHead(head, number, Flag.overflow) &&
      head.readUInt32LE(PAGE.run) === pages &&
      long(run, RUN.transaction) <= this.transaction &&
      PAGE.body + size <= pages * PAGE_BYTES;
    if (!isWhole) this.report(`has a damaged page, number ${number}`);
    return isWhole;
  }

  private hasHead(page: Buffer, number: number, flag: number): boolean {
    // LMDB would write in place to a page that seems to be from a later transaction, and the map is read-only.
    const isPast = long(page, PAGE.transaction) <= this.transaction;
    return isPast && long(page, PAGE.number) === number && (page.readUInt16LE(PAGE.flags) & Flag.known) === flag;
  }

  /** Marks pages as in use, which each may be once. */
  private claim(first: number, count: number): boolean {
    const end = first + count;
    if (!this.areUnused(first, end)) this.report(`has a damaged link, to page ${first}`);
    else if (end > this.pages) this.report(CUT_SHORT);
    else {
      this.used.fill(1, first, end);
      return true;
    }
    return false;
  }

  private areUnused(first: number, end: number): boolean {
    if (end > this.lastPage + 1) return false;
    for (let page = first; page < end; page++) if (this.used[page] !== 0) return false;
    return true;
  }

  /** A count, then that many words: a page; 0 for nothing; or the negated length of a run, and its first page. */
  private isFreeList(list: Buffer): boolean {
    const words = list.length >> 3;
    const count = words > 0 ? long(list, 0) : 0;
    if (count >= words) return false;
    for (let i = 1; i <= count; i++) {
      const entry = Number(list.readBigInt64LE(8 * i));
      if (entry < 0 && ++i === words) return false;
      const first = long(list, 8 * i);
      if (entry !== 0 && !this.areUnused(first, first + Math.max(1, -entry))) return false;
    }
    return true;
  }

  private read(page: number, size: number): Buffer {
    const bytes = Buffer.allocUnsafe(size);
    return bytes.fill(0, readSync(this.descriptor, bytes, 0, size, page * PAGE_BYTES));
  }
}

/** Exact up to 2^53, and beyond that too large for any use. */
function long(bytes: Buffer, at: number): number {
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}

function isMeta(page: Buffer): boolean {
  return (
    page.readUInt16LE(PAGE.flags) === Flag.meta &&
    page.readUInt32LE(META.magic) === MAGIC &&
    page.readUInt16LE(META.version) === DATA_VERSION &&
    page.readUInt32LE(META.free + TREE.pageBytes) === PAGE_BYTES &&
    page.readUInt16LE(META.free + TREE.flags) === INTEGER_KEYS &&
    page.readUInt16LE(META.main + TREE.flags) === 0
  );
}

/** Where a page's nodes start. None, unless they fill the end of the page exactly, as LMDB keeps them. */
function nodesOf(page: Buffer, isBranch: boolean): number[] {
  const [lower, upper] = [PAGE.body + page.readUInt16LE(PAGE.lower), PAGE.body + page.readUInt16LE(PAGE.upper)];
  if (lower > upper || upper > PAGE_BYTES || lower % 2 !== 0) return [];
  const nodes: number[] = [];
  let filled = upper;
  for (let at = PAGE.body; at < lower; at += 2) {
    const node = PAGE.body + page.readUInt16LE(at);
    if (node < upper || node + NODE.key > PAGE_BYTES || node % 2 !== 0) return [];
    const flags = isBranch ? 0 : page.readUInt16LE(node + NODE.flags);
    const end = endOfKey(page, node) + (isBranch ? 0 : flags === OVERFLOWS ? RUN.bytes : page.readUInt32LE(node));
    if (flags > OVERFLOWS || end > PAGE_BYTES) return [];
    filled += end - node + (end % 2);
    nodes.push(node);
  }
  return filled === PAGE_BYTES ? nodes : [];
}

function endOfKey(page: Buffer, node: number): number {
  return node + NODE.key + page.readUInt16LE(node + NODE.keyBytes);
}

function keyOf(page: Buffer, node: number): Buffer {
  return page.subarray(node + NODE.key, endOfKey(page, node));
}

function isSorted(tree: Tree, page: Buffer, nodes: readonly number[], low?: Buffer, high?: Buffer): boolean {
  if (nodes.some((node) => tree.hasIntegerKeys && endOfKey(page, node) !== node + NODE.key + 8)) return false;
  /** Orders a node's key against one that lies in `other`. */
  const order = (node: number, other: Buffer, start: number, end: number): number =>
    tree.hasIntegerKeys
      ? long(page, node + NODE.key) - long(other, start)
      : compareRanges(page, node + NODE.key, endOfKey(page, node), other, start, end);
  return nodes.every((node, i) => {
    const before = nodes[i - 1];
    const rises =
      i > 0
        ? order(node, page, before + NODE.key, endOfKey(page, before)) > 0
        : !low || order(node, low, 0, low.length) >= 0;
    return rises && (i < nodes.length - 1 || !high || order(node, high, 0, high.length) < 0);
  });
}
