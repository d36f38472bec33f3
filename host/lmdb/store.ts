import { open, type RootDatabase } from "lmdb";
import { BoundedCache } from "../../runtime/bounded-cache.js";
import { copyBytes, equalBytes } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import { checkAddress, isAddress, ROOT } from "../address.js";
import { FACILITIES } from "../chain/facilities.js";
import type { Store } from "../chain/store.js";
import type { Account, Write } from "../state.js";
import { damagedStore } from "../store-error.js";
import { checkNatural } from "../wire/intent.js";
import { PAGE_BYTES } from "./data-file.js";
import { FolderFacilities } from "./facilities.js";
import { failure } from "./failure.js";
import { Folder } from "./folder.js";
import { HEAD_KEY, LOADING_KEY, readRecord, writeRecord } from "./records.js";
import { readUndo, UndoWriter, undoKey } from "./undo.js";

/** What a cached account takes besides its bytes: two typed arrays, their buffers, a key and the entries. */
const ENTRY_BYTES = 600;
/** Longer than any address, and within what LMDB allows. */
const KEY_BYTES = 500;
const BATCH_ACCOUNTS = 256;
const BATCH_BYTES = 1 << 20;
/** LMDB holds a transaction's pages in memory, so the first commit takes a transaction for every so many bytes. */
const LOADING_BYTES = 16 << 20;

export interface LmdbStoreOptions {
  /** How much memory the recently read accounts may take: 32 MiB unless given. */
  readonly cacheBytes?: number;
}

export type Database = RootDatabase<Uint8Array, string>;

export function openDatabase(path: string, readOnly: boolean): Database {
  // With overlappingSync, a commit would return before it is on disk.
  return open({ path, readOnly, noSubdir: false, encoding: "binary", overlappingSync: false, pageSize: PAGE_BYTES });
}

/**
 * Accounts in a folder, which is created if need be. A commit is on disk when it returns.
 *
 * @example
 * const store = new LmdbStore("chain");
 * const chain = new Chain(store, { chainId: "demo", genesis: genesis({ protocol: 2 }) });
 * await chain.apply(transactions, { height: chain.height + 1, time: new Date() });
 * await store.close();
 */
export class LmdbStore implements Store {
  /** @internal */
  readonly [FACILITIES]: FolderFacilities;
  private readonly folder: Folder;
  private opened: Database | undefined;
  /** A hot account comes back as the same object, so a library module is neither copied nor compared. Null is stale. */
  private readonly cache: BoundedCache<string, Account | null>;

  constructor(path: string, options: LmdbStoreOptions = {}) {
    if (typeof path !== "string" || path === "") throw new TypeError("an LmdbStore needs the path of a folder");
    this.cache = new BoundedCache(checkNatural(options.cacheBytes ?? 32 << 20, "cacheBytes"));
    let folder: Folder | undefined;
    try {
      folder = new Folder(path);
      this.opened = openDatabase(path, false);
      folder.finishCreation();
      this.dropUnfinishedLoad();
    } catch (error) {
      void this.opened?.close();
      folder?.release();
      throw failure("open", path, error);
    }
    this.folder = folder;
    this[FACILITIES] = new FolderFacilities(path, (other) => new LmdbStore(other));
  }

  get(address: string): Account | undefined {
    const { database } = this;
    let account = this.cache.get(address) ?? undefined;
    if (!account && isAddress(address)) {
      account = this.read(database, address);
      if (account) this.cache.set(address, account, ENTRY_BYTES + account.state.length + account.predicates.length);
    }
    this[FACILITIES].check?.(address, account);
    return account;
  }

  /** Reads in batches as it is iterated, so a long listing takes little memory and may see later commits. */
  list(prefix: string = ROOT, after = ""): Iterable<[string, Account]> {
    checkAddress(prefix);
    return { [Symbol.iterator]: () => this.walk(prefix, asKey(after)) };
  }

  head(): Uint8Array | undefined {
    const head = this.attempt("read", (database) => database.getBinary(HEAD_KEY));
    return head && copyBytes(head);
  }

  commit(diff: Iterable<Write>, head: Uint8Array): void {
    const before = this.head();
    if (before) this.change(diff, head, new UndoWriter(before, head));
    else this.load(diff, head);
  }

  /** @internal Takes back the last commit, and says whether it could: not the first commit, and not twice in a row. */
  rollBack(): boolean {
    const pieces = this.attempt("read", (database) => {
      const found: Uint8Array[] = [];
      while (database.doesExist(undoKey(found.length))) found.push(database.getBinary(undoKey(found.length)) as Buffer);
      return found;
    });
    const undo = readUndo(pieces);
    if (!undo && pieces.length > 0) throw damagedStore("the record of its last block fails its checksum");
    // A release that keeps no such record may have committed since.
    if (!undo || !equalBytes(undo.after, this.head() ?? new Uint8Array())) return false;
    const diff = undo.earlier.map(({ address, state, predicates = state && this.get(address)?.predicates }) => {
      if (state && !predicates) throw damagedStore(`the account ${address} is missing`);
      return { address, account: state && predicates && { state, predicates } };
    });
    this.change(diff, undo.before, undefined);
    return true;
  }

  /** Frees the folder for another process. */
  async close(): Promise<void> {
    const { opened } = this;
    if (!opened) return;
    this.opened = undefined;
    await opened.close();
    this.folder.release();
  }

  private get database(): Database {
    if (!this.opened) throw new Error(`the store in ${this.folder.path} is closed`);
    return this.opened;
  }

  private attempt<T>(verb: string, task: (database: Database) => T): T {
    try {
      return task(this.database);
    } catch (error) {
      throw failure(verb, this.folder.path, error);
    }
  }

  private read(database: Database, address: string): Account | undefined {
    try {
      const record = database.getBinaryFast(address);
      return record && accountIn(address, record);
    } catch (error) {
      throw failure("read", this.folder.path, error);
    }
  }

  private change(diff: Iterable<Write>, head: Uint8Array, undo: UndoWriter | undefined): void {
    const { cache } = this;
    const cached: string[] = [];
    this.attempt("write to", (database) => {
      // A backup that was killed would otherwise keep its pages from being used again, for ever.
      database.readerCheck();
      database.transactionSync(() => {
        for (const { address, account } of diff) {
          const known = cache.get(checkAddress(address));
          if (known) cached.push(address);
          undo?.add(address, known ?? this.read(database, address), account);
          if (account) database.putSync(address, writeRecord(account));
          else database.removeSync(address);
        }
        database.putSync(HEAD_KEY, head);
        const pieces = undo?.finish() ?? [];
        for (const [key, piece] of pieces) database.putSync(key, piece);
        for (let stale = pieces.length; database.removeSync(undoKey(stale)); ) stale++;
      });
    });
    for (const address of cached) cache.set(address, null, ENTRY_BYTES);
    this[FACILITIES].check = undefined;
  }

  /** The first commit. Until it has written the head, what it has written counts for nothing. */
  private load(diff: Iterable<Write>, head: Uint8Array): void {
    const writes = diff[Symbol.iterator]();
    const loadSome = (database: Database): boolean => {
      for (let bytes = 0; bytes < LOADING_BYTES; ) {
        const { done, value } = writes.next();
        if (done) {
          database.removeSync(LOADING_KEY);
          database.putSync(HEAD_KEY, head);
          return false;
        }
        const { address, account } = value;
        const record = account && writeRecord(account);
        bytes += checkAddress(address).length + (record?.length ?? 0);
        if (record) database.putSync(address, record);
      }
      database.putSync(LOADING_KEY, new Uint8Array());
      return true;
    };
    this.attempt("write to", (database) => {
      try {
        for (let more = true; more; ) more = database.transactionSync(() => loadSome(database));
      } finally {
        this.dropUnfinishedLoad();
      }
    });
  }

  private dropUnfinishedLoad(): void {
    const { database } = this;
    if (database.doesExist(LOADING_KEY) && !database.doesExist(HEAD_KEY)) database.clearSync();
  }

  private *walk(prefix: string, after: string): Iterator<[string, Account]> {
    // Siblings such as /a-b sort between /a and /a/b, so the account itself is no part of the range. "0" follows "/".
    const own = prefix > after ? this.get(prefix) : undefined;
    if (own) yield [prefix, own];
    const stem = prefix === ROOT ? "" : prefix;
    const end = `${stem}0`;
    for (let last = after > `${stem}/` ? after : `${stem}/`; last < end; ) {
      const batch = this.attempt("read", (database) => this.batch(database, last, end));
      yield* batch;
      last = batch.at(-1)?.[0] ?? end;
    }
  }

  /** No cursor outlives the call: an open one would keep LMDB from reusing pages. */
  private batch(database: Database, after: string, end: string): [string, Account][] {
    const batch: [string, Account][] = [];
    let bytes = 0;
    for (const { key, value } of database.getRange({ start: after, exclusiveStart: true, end })) {
      if (!isAddress(key) || key <= (batch.at(-1)?.[0] ?? after)) throw damagedStore(`it lists ${quote(String(key))}`);
      const account = accountIn(key, value);
      this[FACILITIES].check?.(key, account);
      batch.push([key, account]);
      bytes += value.length;
      if (batch.length === BATCH_ACCOUNTS || bytes >= BATCH_BYTES) break;
    }
    return batch;
  }
}

function accountIn(address: string, record: Uint8Array): Account {
  const account = readRecord(record);
  if (!account) throw damagedStore(`the account ${address} does not decode`);
  return account;
}

/** Text that sorts among the addresses just as `after` does, and that LMDB takes as a key: short, and printable ASCII. */
function asKey(after: string): string {
  const cut = String(after).slice(0, KEY_BYTES);
  return cut.replace(/[^!-~].*/s, (rest) => (rest < "!" ? "" : "~"));
}
