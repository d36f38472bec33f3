import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Facilities, ReadCheck, Spool } from "../chain/facilities.js";
import type { Store } from "../chain/store.js";
import { TRIE_FILE } from "./folder.js";
import { FileSpool } from "./spool.js";
import { TrieFile } from "./trie-file.js";

const NOTE_FILE = "genesis.note";
const LENT_FOLDER = "scratch";

/** What a store's folder holds for its chain. All of it can be lost at no cost but time. */
export class FolderFacilities implements Facilities {
  readonly tries: TrieFile;
  check: ReadCheck | undefined;

  constructor(
    private readonly folder: string,
    private readonly open: (folder: string) => Store & { close(): Promise<void> },
  ) {
    this.tries = new TrieFile(join(folder, TRIE_FILE));
  }

  spool(): Spool {
    return new FileSpool(this.folder);
  }

  async lendStore(use: (store: Store) => Promise<void>): Promise<void> {
    const folder = join(this.folder, LENT_FOLDER);
    const remove = (): void => rmSync(folder, { recursive: true, force: true });
    // A process that was killed may have left one.
    remove();
    try {
      const store = this.open(folder);
      await use(store).finally(() => store.close());
    } finally {
      remove();
    }
  }

  get genesisNote(): string | undefined {
    try {
      return readFileSync(join(this.folder, NOTE_FILE), "utf8");
    } catch {
      return undefined;
    }
  }

  set genesisNote(note: string) {
    try {
      writeFileSync(join(this.folder, NOTE_FILE), note);
    } catch {
      // The next start reads the genesis again.
    }
  }
}
