import { sha256 } from "#platform";
import { equalBytes } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import type { Spool } from "../chain/facilities.js";
import type { Head } from "../chain/head.js";
import { leafOf, sharedBits, subtreeHash } from "../chain/root/hashes.js";
import { type Prefix, Trie } from "../chain/root/trie.js";
import { fill, spoolFor } from "../chain/start.js";
import type { Store } from "../chain/store.js";
import { checkPlan, planOf, type Upgrades } from "../chain/upgrade.js";
import { protocolOf } from "../state.js";
import { StoreError } from "../store-error.js";
import { Timestamp } from "../value/types.js";
import { assemble, decodeChunk, decodeMetadata, FORMAT, type Part, type Snapshot, SnapshotError } from "./format.js";

/** What a node knows of the chain without trusting whoever offers a snapshot. */
export interface Expectation {
  /** The application hash at the snapshot's height, from the light client. */
  readonly appHash: Uint8Array;
  readonly chainId: string;
  /** The state root does not cover it, and it decides which blocks are valid. */
  readonly blockGasLimit: number;
  readonly upgrades?: Upgrades;
}

/** Fills an empty store from a snapshot's chunks, in any order. The store stays empty until all have come. */
export class Restoration {
  private readonly head: Head;
  private readonly parts: readonly Part[];
  private readonly prefixes: readonly Prefix[];
  private readonly missing: Set<number>;
  private readonly trie = new Trie();
  private spool: Spool | undefined;

  /** Throws a `SnapshotError` for a snapshot that is not of the expected chain and state. */
  constructor(
    private readonly store: Store,
    snapshot: Snapshot,
    expected: Expectation,
  ) {
    const [first] = store.list();
    if (first || store.head())
      throw new StoreError("other-chain", "a snapshot can only be restored into an empty store");
    if (snapshot.format !== FORMAT) {
      throw new SnapshotError("format", `the snapshot has format ${snapshot.format}, and this release reads ${FORMAT}`);
    }
    const { heritage, parts } = decodeMetadata(snapshot.metadata);
    // Nothing vouches for a time, and one too late would refuse the next block. That block brings its own.
    const position = {
      hash: new Uint8Array(expected.appHash),
      time: new Timestamp(0n, 0),
      unpruned: heritage.firstHeight,
    };
    this.head = { ...heritage, ...position };
    const whole = assemble(parts);
    const isAsDescribed =
      heritage.height === snapshot.height &&
      parts.length === snapshot.chunks &&
      equalBytes(sha256(snapshot.metadata), snapshot.hash) &&
      heritage.firstHeight >= 1;
    if (!isAsDescribed) throw invalid("disagrees with its own metadata");
    if (!whole || !equalBytes(whole.root, expected.appHash))
      throw invalid("does not give the trusted application hash");
    checkHeritage(this.head, expected);
    this.parts = parts;
    this.prefixes = whole.prefixes;
    this.missing = new Set(parts.keys());
    this.spool = spoolFor(store);
  }

  /** A bad chunk changes nothing: fetch it again, from another peer. After "done", the store holds the chain. */
  add(index: number, chunk: Uint8Array): "bad" | "more" | "done" {
    const { spool, trie, head } = this;
    if (!spool) throw new RangeError("this restoration has ended");
    const [part, prefix] = [this.parts[index], this.prefixes[index]];
    const accounts = part && decodeChunk(chunk);
    if (!accounts || accounts.length !== part.accounts) return "bad";
    const leaves = accounts.map(([address, account]) => leafOf({ address, account }));
    const hash =
      leaves.every(({ key }) => sharedBits(key, prefix.key) >= prefix.depth) && subtreeHash(leaves, prefix.depth);
    if (!hash || !equalBytes(hash, part.hash)) return "bad";
    if (this.missing.delete(index)) {
      for (const [address, account] of accounts) spool.add(address, account);
      trie.draft(leaves);
      trie.adopt();
    }
    if (this.missing.size > 0) return "more";
    try {
      // The state itself says which protocol it follows, and the metadata only claimed one.
      const protocol = protocolOf(spool);
      fill(this.store, spool, { ...head, protocol }, trie);
    } finally {
      this.abandon();
    }
    return "done";
  }

  abandon(): void {
    this.spool?.close();
    this.spool = undefined;
  }
}

function checkHeritage(head: Head, { chainId, blockGasLimit, upgrades }: Expectation): void {
  if (head.chainId !== chainId) throw invalid(`is of the chain ${quote(head.chainId)}, not ${quote(chainId)}`);
  if (head.blockGasLimit !== blockGasLimit) {
    throw invalid(
      `is of a chain whose block gas limit is ${head.blockGasLimit}, and this node expects ${blockGasLimit}`,
    );
  }
  try {
    checkPlan(planOf(upgrades), head);
  } catch (error) {
    throw error instanceof StoreError ? invalid(`does not fit this node's upgrades: ${error.message}`) : error;
  }
}

function invalid(what: string): SnapshotError {
  return new SnapshotError("invalid", `the snapshot ${what}`);
}
