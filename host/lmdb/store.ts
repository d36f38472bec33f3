import { open, type RootDatabase } from "lmdb";
import { BoundedCache } from "../../runtime/bounded-cache.js";
import { copyBytes } from "../../runtime/bytes.js";
import { checkAddress, isAddress, ROOT } from "../address.js";
import type { Store } from "../chain/store.js";
import type { Account, Write } from "../state.js";
import { checkNatural } from "../wire/intent.js";
import { PAGE_BYTES } from "./data-file.js";
import { failure } from "./failure.js";
import { Folder } from "./folder.js";

/** Every other key is an address, and so starts with "/". */
const HEAD_KEY = "head";
/** What a cached account takes besides its bytes: two typed arrays, their buffers, a key and the entries. */
const ENTRY_BYTES = 600;
const BATCH_ACCOUNTS = 256;
const BATCH_BYTES = 1 << 20;

export interface LmdbStoreOptions {
  /** How much memory the recently read accounts may take: 32 MiB unless given. */
  readonly cacheBytes?: number;
}

/** Accounts in a folder, which is created if need be. A commit is on disk when it returns. */
export class LmdbStore implements Store {
  private readonly folder: Folder;
  private opened: RootDatabase<Uint8Array, string> | undefined;
  /** A hot account comes back as the same object, so a library module is neither copied nor compared. Null is stale. */
  private readonly cache: BoundedCache<string, Account | null>;

  constructor(path: string, options: LmdbStoreOptions = {}) {
    if (typeof path !== "string" || path === "") throw new TypeError("an LmdbStore needs the path of a folder");
    this.cache = new BoundedCache(checkNatural(options.cacheBytes ?? 32 << 20, "cacheBytes"));
    let folder: Folder | undefined;
    try {
      folder = new Folder(path);
      // With overlappingSync, a commit would return before it is on disk.
      this.opened = open({ path, noSubdir: false, encoding: "binary", overlappingSync: false, pageSize: PAGE_BYTES });
      folder.finishCreation();
    } catch (error) {
      void this.opened?.close();
      folder?.release();
      throw failure("open", path, error);
    }
    this.folder = folder;
  }

  get(address: string): Account | undefined {
    const { database } = this;
    const cached = this.cache.get(address);
    if (cached) return cached;
    const record = isAddress(address) ? database.getBinaryFast(address) : undefined;
    if (record === undefined) return undefined;
    const account = readAccount(record);
    this.cache.set(address, account, ENTRY_BYTES + record.length);
    return account;
  }

  /** Reads in batches as it is iterated, so a long listing takes little memory and may see later commits. */
  list(prefix: string = ROOT, after = ""): Iterable<[string, Account]> {
    checkAddress(prefix);
    return { [Symbol.iterator]: () => this.walk(prefix, after) };
  }

  head(): Uint8Array | undefined {
    const head = this.database.getBinary(HEAD_KEY);
    return head && copyBytes(head);
  }

  commit(diff: Iterable<Write>, head: Uint8Array): void {
    const { database, cache } = this;
    const cached: string[] = [];
    try {
      database.transactionSync(() => {
        for (const { address, account } of diff) {
          checkAddress(address);
          if (account) database.putSync(address, writeAccount(account));
          else database.removeSync(address);
          if (cache.get(address)) cached.push(address);
        }
        database.putSync(HEAD_KEY, head);
      });
    } catch (error) {
      throw failure("write to", this.folder.path, error);
    }
    for (const address of cached) cache.set(address, null, ENTRY_BYTES);
  }

  /** Frees the folder for another process. */
  async close(): Promise<void> {
    const { opened } = this;
    if (!opened) return;
    this.opened = undefined;
    await opened.close();
    this.folder.release();
  }

  private get database(): RootDatabase<Uint8Array, string> {
    if (!this.opened) throw new Error(`the store in ${this.folder.path} is closed`);
    return this.opened;
  }

  private *walk(prefix: string, after: string): Iterator<[string, Account]> {
    // Siblings such as /a-b sort between /a and /a/b, so the account itself is no part of the range. "0" follows "/".
    const own = prefix > after ? this.get(prefix) : undefined;
    if (own) yield [prefix, own];
    const stem = prefix === ROOT ? "" : prefix;
    const end = `${stem}0`;
    for (let last = after > `${stem}/` ? after : `${stem}/`; last < end; ) {
      const batch = this.batch(last, end);
      yield* batch;
      last = batch.at(-1)?.[0] ?? end;
    }
  }

  /** No cursor outlives the call: an open one would keep LMDB from reusing pages. */
  private batch(after: string, end: string): [string, Account][] {
    const batch: [string, Account][] = [];
    let bytes = 0;
    for (const { key, value } of this.database.getRange({ start: after, exclusiveStart: true, end })) {
      batch.push([key, readAccount(value)]);
      bytes += value.length;
      if (batch.length === BATCH_ACCOUNTS || bytes >= BATCH_BYTES) break;
    }
    return batch;
  }
}

function writeAccount({ state, predicates }: Account): Uint8Array {
  const record = Buffer.allocUnsafe(4 + state.length + predicates.length);
  record.writeUInt32LE(state.length);
  record.set(state, 4);
  record.set(predicates, 4 + state.length);
  return record;
}

/** Copies, since LMDB reuses the record's buffer, of which only `length` bytes count. */
function readAccount(record: Uint8Array): Account {
  const split = 4 + ((record[0] | (record[1] << 8) | (record[2] << 16) | (record[3] << 24)) >>> 0);
  return { state: copyBytes(record.subarray(4, split)), predicates: copyBytes(record.subarray(split, record.length)) };
}
