import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../runtime/printable.js";
import { isAddress } from "../address.js";
import { decodeHead, type Head } from "../chain/head.js";
import type { Trie } from "../chain/root/trie.js";
import type { Account } from "../state.js";
import { DataFile, HEADER_PAGES, PAGE_BYTES, type Report } from "./data-file.js";
import { failure } from "./failure.js";
import { readAt, withFile, writeAt } from "./file-bytes.js";
import { checkIsStore, DATA_FILE, damagedFile, OWNER_FILE, TRIE_FILE, tryLock, writeFormat } from "./folder.js";
import { HEAD_KEY, LOADING_KEY, readRecord } from "./records.js";
import { openDatabase } from "./store.js";
import { TrieFile } from "./trie-file.js";
import { readUndo, undoKey } from "./undo.js";

const COPY_BYTES = 4 << 20;

/**
 * A store's folder as it was at one commit, whether or not a node has it open. It changes nothing, and survives any
 * damage. While it lasts, a running node reuses no page, so the database grows by what it writes.
 */
export class StoreView {
  private constructor(
    readonly path: string,
    private readonly descriptor: number,
    private readonly data: DataFile,
  ) {}

  /** Lends a view. Throws a `StoreError` if the folder is no store, or its database has no usable header. */
  static async lend<T>(path: string, use: (view: StoreView) => T): Promise<T> {
    const undo: (() => unknown)[] = [];
    const open = (name: string, mode: string): number => {
      const descriptor = openSync(join(path, name), mode);
      undo.push(() => closeSync(descriptor));
      return descriptor;
    };
    try {
      checkIsStore(path);
      const file = join(path, DATA_FILE);
      if (!existsSync(file)) throw damagedFile(file, "is missing");
      const descriptor = open(DATA_FILE, "r");
      // Holding the lock keeps a node from starting. Only a node that was never started here has left no file for it.
      const isRunning = existsSync(join(path, OWNER_FILE)) && !tryLock(open(OWNER_FILE, "r"), { shared: true });
      const { problem } = new DataFile(descriptor);
      if (problem) throw damagedFile(file, problem);
      if (isRunning) {
        const database = openDatabase(path, true);
        undo.push(() => database.close());
        // It keeps the pages of this commit and of every later one as they are, whichever the header names next.
        const reader = database.useReadTransaction();
        undo.push(() => reader.done());
      }
      return use(new StoreView(path, descriptor, new DataFile(descriptor)));
    } catch (error) {
      throw failure("read", path, error);
    } finally {
      for (const step of undo.reverse()) await step();
    }
  }

  /** About how many accounts there are. */
  get records(): number {
    return this.data.entries;
  }

  /** Undefined if there is none, or the way to it is damaged. Throws a `StoreError` if it does not decode. */
  head(): Head | undefined {
    const bytes = this.data.find(Buffer.from(HEAD_KEY), () => {});
    return bytes && decodeHead(new Uint8Array(bytes));
  }

  /** Whether the store has yet to finish its first commit. */
  get isUnstarted(): boolean {
    const has = (key: string): boolean => this.data.find(Buffer.from(key), () => {}) !== undefined;
    return this.records === 0 || (has(LOADING_KEY) && !has(HEAD_KEY));
  }

  /** Every account that can be read, sorted. It checks the rest of the database on the way, and reports in sentences. */
  *accounts(report: Report): Iterable<[string, Account]> {
    const pieces: Uint8Array[] = [];
    for (const record of this.data.records((problem) => report(`${DATA_FILE} ${problem}`))) {
      const key = record.key.toString("latin1");
      if (isAddress(key)) {
        const account = readRecord(record.value);
        if (account) yield [key, account];
        else report(`the account ${key} does not decode`);
      } else if (key === undoKey(pieces.length)) pieces.push(Buffer.from(record.value));
      else if (key !== HEAD_KEY && key !== LOADING_KEY) report(`${DATA_FILE} has the stray key ${quote(key)}`);
    }
    if (pieces.length > 0 && !readUndo(pieces)) report("the record that rolls back the last block fails its checksum");
  }

  /** Makes a store of a new or empty folder. Its format comes last, so that no node opens a copy that broke off. */
  copyTo(folder: string, trie: Trie | undefined): void {
    mkdirSync(folder, { recursive: true });
    try {
      this.copyData(join(folder, DATA_FILE));
      if (trie) new TrieFile(join(folder, TRIE_FILE)).save(trie);
    } catch (error) {
      rmSync(join(folder, DATA_FILE), { force: true });
      throw error;
    }
    writeFormat(folder);
  }

  private copyData(file: string): void {
    const { data, descriptor } = this;
    const buffer = Buffer.allocUnsafe(COPY_BYTES);
    withFile(file, "wx", (copy) => {
      writeAt(copy, data.header, 0);
      for (let at = HEADER_PAGES * PAGE_BYTES; at < data.pages * PAGE_BYTES; at += COPY_BYTES) {
        const part = buffer.subarray(0, data.pages * PAGE_BYTES - at);
        readAt(descriptor, part, at);
        writeAt(copy, part, at);
      }
      fsyncSync(copy);
    });
  }
}
