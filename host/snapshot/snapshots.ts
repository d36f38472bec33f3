import { existsSync, readdirSync, readFileSync } from "node:fs";
import { mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { sha256 } from "#platform";
import { equalBytes } from "../../runtime/bytes.js";
import type { Chain } from "../chain/chain.js";
import type { FrozenState } from "../chain/root/frozen-state.js";
import { compareKeys, type Leaf, leafOf, subtreeHash } from "../chain/root/hashes.js";
import { EVERY_KEY, type Prefix } from "../chain/root/trie.js";
import { failure } from "../lmdb/failure.js";
import type { Account } from "../state.js";
import { damagedStore } from "../store-error.js";
import { Writer } from "../value/writer.js";
import {
  assemble,
  CHUNK_ACCOUNTS,
  CHUNK_BYTES,
  compress,
  decodeMetadata,
  encodeMetadata,
  FORMAT,
  halves,
  type Part,
  type Snapshot,
  SnapshotError,
  writeAccount,
} from "./format.js";

export interface SnapshotsOptions {
  /** How many stay: 2 unless given. */
  readonly keep?: number;
  /** About how many accounts a chunk holds: at most 4,096 unless given. Only equal snapshots can come from several peers. */
  readonly chunkAccounts?: number;
}

/** How long the chain's thread reads accounts for a snapshot at a time. */
const SLICE_MILLISECONDS = 2;
const PATIENCE_MILLISECONDS = 100;
const METADATA_FILE = "metadata";
const DRAFT = "draft";
const STOPPED = Symbol("stopped");

/** A folder of snapshots, with a folder for each height. */
export class Snapshots {
  private readonly keep: number;
  private readonly chunkAccounts: number;
  private taking: Promise<unknown> | undefined;
  private isClosed = false;

  constructor(
    private readonly folder: string,
    { keep = 2, chunkAccounts = 4096 }: SnapshotsOptions = {},
  ) {
    for (const [name, value] of Object.entries({ keep, chunkAccounts })) {
      if (!Number.isSafeInteger(value) || value < 1) throw new RangeError(`${name} must be from 1, not ${value}`);
    }
    this.keep = keep;
    this.chunkAccounts = chunkAccounts;
  }

  /**
   * Takes one of the last committed block, while the chain goes on, and then removes the oldest. Gives undefined if another
   * is under way, if the chain has no state root, or if `close` ends it.
   */
  async take(chain: Chain): Promise<Snapshot | undefined> {
    if (this.taking || this.isClosed || !chain.canProve) return undefined;
    const task = this.write(chain);
    this.taking = task.catch(() => {});
    try {
      return await task;
    } catch (error) {
      if (error === STOPPED) return undefined;
      throw failure("write to", this.folder, error);
    } finally {
      this.taking = undefined;
    }
  }

  /** Newest first. One whose metadata cannot be read is left out. */
  list(): Snapshot[] {
    return heightsIn(existsSync(this.folder) ? readdirSync(this.folder) : []).flatMap((height) => {
      const metadata = this.read(height, METADATA_FILE);
      try {
        return metadata ? snapshotOf(metadata) : [];
      } catch (error) {
        if (error instanceof SnapshotError) return [];
        throw error;
      }
    });
  }

  chunk(height: number, format: number, index: number): Uint8Array | undefined {
    return format === FORMAT && [height, index].every(Number.isSafeInteger) ? this.read(height, `${index}`) : undefined;
  }

  /** Gives up the one that is under way. Call it before closing the store. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.taking;
  }

  private read(height: number, name: string): Uint8Array | undefined {
    try {
      return readFileSync(join(this.folder, `${height}`, name));
    } catch {
      // It may have been removed since a peer learnt of it. The peer asks another.
      return undefined;
    }
  }

  private async write(chain: Chain): Promise<Snapshot> {
    const { head, state } = chain.freeze();
    const draft = join(this.folder, DRAFT);
    try {
      await remove(draft);
      await mkdir(draft, { recursive: true });
      const parts: Part[] = [];
      const waiting = [EVERY_KEY];
      for (let prefix = waiting.pop(); prefix; prefix = waiting.pop()) {
        const isSmall = state.size / 2 ** prefix.depth <= this.chunkAccounts;
        const chunk = isSmall ? await this.gather(chain, state, prefix) : undefined;
        if (!chunk) waiting.push(...halves(prefix).reverse());
        else {
          await writeFile(join(draft, `${parts.length}`), await compress(chunk.bytes), { flush: true });
          parts.push(chunk.part);
        }
      }
      if (!equalBytes(assemble(parts)?.root ?? new Uint8Array(), head.hash)) {
        throw damagedStore(`the accounts of height ${head.height} do not give its state root`);
      }
      const metadata = encodeMetadata(head, parts);
      await writeFile(join(draft, METADATA_FILE), metadata, { flush: true });
      // Any of a later height is of blocks that were rolled back.
      const others = heightsIn(await readdir(this.folder));
      const kept = others.filter((height) => height < head.height).slice(0, this.keep - 1);
      await remove(join(this.folder, `${head.height}`));
      await rename(draft, join(this.folder, `${head.height}`));
      for (const height of others) {
        if (height !== head.height && !kept.includes(height)) await remove(join(this.folder, `${height}`));
      }
      return snapshotOf(metadata);
    } finally {
      state.release();
      await remove(draft);
    }
  }

  /** A subtree's accounts; or undefined, if they are too large for one chunk. */
  private async gather(
    chain: Chain,
    state: FrozenState,
    prefix: Prefix,
  ): Promise<{ part: Part; bytes: Uint8Array } | undefined> {
    let end = await this.turn(chain);
    const found: (Leaf & { account: Account })[] = [];
    let size = 0;
    for (const address of state.candidates(prefix)) {
      if (performance.now() > end) end = await this.turn(chain);
      const account = state.get(address);
      if (!account) continue;
      size += address.length + account.state.length + account.predicates.length;
      if (found.push({ ...leafOf({ address, account }), account }) > 1 && size > CHUNK_BYTES) return undefined;
      if (found.length > CHUNK_ACCOUNTS) return undefined;
    }
    await this.turn(chain);
    found.sort((a, b) => compareKeys(a.key, b.key));
    const writer = new Writer(size + 16 * found.length + 16);
    for (const { address, account } of found) writeAccount(writer, address, account);
    await this.turn(chain);
    const hash = subtreeHash(found, prefix.depth) as Uint8Array;
    return { part: { depth: prefix.depth, accounts: found.length, hash }, bytes: writer.view() };
  }

  /** Gives way to a block in hand, and says until when to work. It waits only so long, since blocks may never pause. */
  private async turn(chain: Chain): Promise<number> {
    await setImmediate();
    for (const until = performance.now() + PATIENCE_MILLISECONDS; chain.isExecuting && performance.now() < until; ) {
      await sleep(SLICE_MILLISECONDS);
    }
    if (this.isClosed) throw STOPPED;
    return performance.now() + SLICE_MILLISECONDS;
  }
}

function snapshotOf(metadata: Uint8Array): Snapshot {
  const { heritage, parts } = decodeMetadata(metadata);
  return { height: heritage.height, format: FORMAT, chunks: parts.length, hash: sha256(metadata), metadata };
}

/** Newest first. */
function heightsIn(names: readonly string[]): number[] {
  return names
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .sort((a, b) => b - a);
}

function remove(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true });
}
