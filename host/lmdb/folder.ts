/* The files around the database: who may use the folder, and what format it holds. LMDB sees only what passes here. */
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { quote } from "../../runtime/printable.js";
import { StoreError } from "../store-error.js";
import { DataFile, PAGE_BYTES } from "./data-file.js";
import { withFile } from "./file-bytes.js";

// Pinned, since 1.6.0 crashes Node 20 as it loads.
export const { tryLock }: { tryLock(descriptor: number, options?: { shared: boolean }): boolean } = createRequire(
  import.meta.url,
)("fs-native-extensions");

const FORMAT = "proviso-lmdb 1";
const FORMAT_FILE = "format";
/** The format file's name until the database is whole. What lies beside it is the remains of a failed creation. */
const DRAFT_FILE = "format.draft";
export const OWNER_FILE = "owner.lock";
export const TRIE_FILE = "trie";
export const DATA_FILE = "data.mdb";
const READERS_FILE = "lock.mdb";
const HARMLESS = [OWNER_FILE, "lost+found", ".DS_Store", ".gitkeep"];

const READERS_BYTES = 4 * PAGE_BYTES;
/** In a larger file, the pages that hold the records are not checked on opening, which would take too long. */
const CHECKED_PAGES = (1 << 30) / PAGE_BYTES;

/** A folder that this process alone uses. The system ends the claim when the process ends, however that happens. */
export class Folder {
  private readonly owner: number;
  private readonly isNew: boolean;

  constructor(readonly path: string) {
    mkdirSync(path, { recursive: true });
    // Before the lock too, so that someone else's folder is left untouched.
    this.holdsStore();
    this.owner = openSync(this.file(OWNER_FILE), "a");
    try {
      if (!tryLock(this.owner)) {
        throw new StoreError("in-use", `${path} is in use: stop the node that has it open, or choose another folder`);
      }
      this.isNew = !this.holdsStore();
      if (this.isNew) this.beginCreation();
      else this.checkData();
      // LMDB maps this file without allocating it, which on a full disk ends the process with SIGBUS.
      if (!existsSync(this.file(READERS_FILE))) this.allocateReaders();
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** Call it once the database has opened. */
  finishCreation(): void {
    if (!this.isNew) return;
    withFile(this.file(DATA_FILE), "r+", fsyncSync);
    renameSync(this.file(DRAFT_FILE), this.file(FORMAT_FILE));
    flushFolder(this.path);
  }

  release(): void {
    closeSync(this.owner);
  }

  private file(name: string): string {
    return join(this.path, name);
  }

  private holdsStore(): boolean {
    const names = readdirSync(this.path);
    if (hasFormat(this.path)) return true;
    const ours = names.includes(DRAFT_FILE) ? [...HARMLESS, DRAFT_FILE, DATA_FILE, READERS_FILE] : HARMLESS;
    const foreign = names.find((name) => !ours.includes(name));
    if (foreign === undefined) return false;
    throw new StoreError(
      "unknown-format",
      `${this.path} holds ${quote(foreign)} and is not a Proviso store: choose a new or empty folder`,
    );
  }

  private beginCreation(): void {
    for (const name of [DATA_FILE, READERS_FILE]) rmSync(this.file(name), { force: true });
    writeFileSync(this.file(DRAFT_FILE), `${FORMAT}\n`, { flush: true });
    // Proves that LMDB's first two pages fit, since the binding does not survive every failure to open.
    writeFileSync(this.file(DATA_FILE), new Uint8Array(2 * PAGE_BYTES + READERS_BYTES));
    rmSync(this.file(DATA_FILE));
  }

  private checkData(): void {
    const file = this.file(DATA_FILE);
    const refuse = (problem: string): never => {
      throw damagedFile(file, problem);
    };
    if (!existsSync(file)) refuse("is missing");
    withFile(file, "r+", (descriptor) => {
      const data = new DataFile(descriptor);
      if (data.problem) refuse(data.problem);
      data.check(refuse, data.isShort || data.pages <= CHECKED_PAGES);
    });
  }

  private allocateReaders(): void {
    try {
      writeFileSync(this.file(READERS_FILE), new Uint8Array(READERS_BYTES));
    } catch (error) {
      rmSync(this.file(READERS_FILE), { force: true });
      throw error;
    }
  }
}

function readFormat(descriptor: number): string {
  const bytes = Buffer.alloc(64);
  return bytes.toString("utf8", 0, readSync(descriptor, bytes)).trim();
}

/** Whether a folder has been made a store. Throws if that was by a later release. */
function hasFormat(path: string): boolean {
  if (!existsSync(join(path, FORMAT_FILE))) return false;
  const format = withFile(join(path, FORMAT_FILE), "r", readFormat);
  if (format === FORMAT) return true;
  throw new StoreError(
    "unknown-format",
    `${path} has the format ${quote(format)}, and this release reads "${FORMAT}": upgrade Proviso`,
  );
}

export function checkIsStore(path: string): void {
  if (path === "" || !hasFormat(path))
    throw new StoreError("unknown-format", `${path || '""'} is not the folder of a Proviso store`);
}

/** Makes a folder a store, once its database is whole and on disk. */
export function writeFormat(path: string): void {
  writeFileSync(join(path, FORMAT_FILE), `${FORMAT}\n`, { flush: true });
  flushFolder(path);
}

function flushFolder(path: string): void {
  if (process.platform !== "win32") withFile(path, "r", fsyncSync);
}

export function damagedFile(file: string, problem: string): StoreError {
  return new StoreError("damaged", `${file} ${problem}: restore a backup, or replay the chain into a new folder`);
}
