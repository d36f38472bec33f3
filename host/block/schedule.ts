/*
 * A transaction states its writes, so the state after it is known before it runs: only its verdict is not. The block's
 * thread guesses that each transaction is accepted, hands workers the inputs that follow from that, and commits in
 * order, evaluating again whatever read a wrong guess. Of the things it could do next, it picks the first:
 *
 *   1. hand a batch to a worker that has room;
 *   2. commit the oldest transaction, if that has been evaluated;
 *   3. evaluate a new transaction itself, on the guessed state;
 *   4. with none left, or too many uncommitted, evaluate the oldest without waiting for its worker.
 *
 * So it never waits, and a slow or dead worker costs only time. When guesses are wrong, 2 keeps it too busy for 3, and
 * the block takes about as long as on one thread. Each transaction is evaluated at most twice.
 */
import type { Protocol } from "../../runtime/protocol.js";
import type { State, Write } from "../state.js";
import { prefetch } from "../validate/access.js";
import type { Setting } from "../validate/collect.js";
import { type Candidate, decodeCandidate } from "../validate/decode.js";
import { receiptFor } from "../validate/judge.js";
import { Meter } from "../validate/meter.js";
import { accepted, diffOf, type Receipt, Rejection, rejected } from "../validate/receipt.js";
import { type Claim, claimsOf, type SignatureCache } from "../validate/signers.js";
import type { Transaction } from "../wire/transaction.js";
import { type Answer, learnSignatures, Packer, signaturesOf } from "./batch.js";
import { Committed, Guessed } from "./overlay.js";
import type { Pool } from "./pool.js";

export interface BlockResult {
  /** One for each transaction, in order. */
  readonly receipts: readonly Receipt[];
  /** The last write to each address, sorted by address. */
  readonly diff: readonly Write[];
  readonly gasUsed: number;
}

/** What a block takes from its validator. */
export interface Means {
  readonly setting: Setting;
  readonly gasLimit: number;
  readonly signatures: SignatureCache;
  readonly pool: Pool;
}

/** A transaction that is not yet committed. Keeping it decoded would cost the collector more than it saves. */
interface Pending {
  readonly index: number;
  readonly bytes: Uint8Array;
  readonly reads: readonly string[];
  /** The writes that later transactions were told of. */
  readonly guess: readonly Write[];
  signatures: string;
  /** The receipt on the guessed state; null if none will come; undefined until either. */
  receipt: Receipt | null | undefined;
}

const BATCH = 48;
/** Uncommitted transactions for each thread. */
const WINDOW = 12 * BATCH;
/** The window also closes once its transactions read this many addresses, which a few short ones' guards can name. */
const WINDOW_READS = 1 << 18;
/** A block that ends sooner than this starts no worker. */
const START_MILLISECONDS = 2;
const PAUSE_MILLISECONDS = 25;

export class Schedule {
  private readonly protocol: Protocol;
  private readonly receipts: Receipt[];
  private readonly committed: Committed;
  private readonly guessed: Guessed;
  private readonly pending: Pending[] = [];
  private pendingReads = 0;
  private packer: Packer | undefined;
  /** The first transaction that has not been decoded. */
  private next = 0;
  private gasLeft: number;

  constructor(
    private readonly transactions: readonly (Transaction | Uint8Array)[],
    state: State,
    private readonly means: Means,
  ) {
    this.protocol = means.setting.protocol;
    this.receipts = new Array(transactions.length);
    this.committed = new Committed(state);
    this.guessed = new Guessed(this.committed);
    this.gasLeft = means.gasLimit;
  }

  async run(): Promise<BlockResult> {
    const { pool } = this.means;
    if (this.work(START_MILLISECONDS)) {
      if (this.transactions.length - this.next > 1) pool.start();
      while (this.work(PAUSE_MILLISECONDS)) await pool.pause();
    }
    const gasUsed = this.receipts.reduce((sum, receipt) => sum + receipt.gasUsed, 0);
    return { receipts: this.receipts, diff: this.committed.diff(), gasUsed };
  }

  /** Works for about this long, and says whether there is more to do. */
  private work(milliseconds: number): boolean {
    const { pending, transactions } = this;
    const { pool } = this.means;
    const window = WINDOW * (pool.size + 1);
    for (const end = performance.now() + milliseconds; pending.length > 0 || this.next < transactions.length; ) {
      if (performance.now() > end) return true;
      const left = pending.length < window && this.pendingReads < WINDOW_READS ? transactions.length - this.next : 0;
      // Batches shrink towards the end, so that the threads finish together.
      if (pool.poll() && left > 1) this.handOut(Math.min(BATCH, Math.ceil(left / (6 * (pool.size + 1)))));
      else if (left > 0 && pending[0]?.receipt === undefined) this.evaluateNext();
      else while (this.commit(pending.shift() as Pending) && pending[0]?.receipt);
    }
    return false;
  }

  /** The next transaction; or nothing, if it has its receipt already, whatever the state. */
  private decodeNext(): Candidate | undefined {
    const index = this.next++;
    let found = decodeCandidate(this.transactions[index], this.protocol);
    if (!(found instanceof Rejection)) {
      const { gasLimit } = found.transaction;
      if (gasLimit <= this.gasLeft) {
        this.gasLeft -= gasLimit;
        return found;
      }
      found = new Rejection("block-full", `the gas limit is ${gasLimit}, and the block has room for ${this.gasLeft}`);
    }
    this.receipts[index] = rejected(found.judgement(0));
    return undefined;
  }

  private claims(candidate: Candidate): Claim[] {
    const claims = claimsOf(candidate.transaction, this.protocol);
    this.means.signatures.recall(candidate, claims);
    return claims;
  }

  private handOut(count: number): void {
    const { guessed } = this;
    const { pool, setting, signatures: cache } = this.means;
    this.packer ??= new Packer();
    const { packer } = this;
    const batch: Pending[] = [];
    for (const end = this.next + count; this.next < end && !packer.full && this.pendingReads < WINDOW_READS; ) {
      const index = this.next;
      const candidate = this.decodeNext();
      if (candidate === undefined) continue;
      const { transaction, records } = candidate;
      const prefetched = prefetch(candidate, guessed, this.protocol);
      const signatures = cache.empty ? "" : signaturesOf(this.claims(candidate));
      const { bytes } = transaction;
      if (prefetched === undefined) {
        this.pending.push({ index, bytes, reads: [], guess: [], signatures, receipt: null });
        continue;
      }
      const { reads, proposals } = prefetched;
      packer.add(candidate, signatures, reads);
      const guess = proposals ? diffOf(proposals, records, reads, this.protocol) : [];
      guessed.assume(guess);
      packer.wrote(guess);
      const pending: Pending = { index, bytes, reads: [...reads.keys()], guess, signatures, receipt: undefined };
      batch.push(pending);
      this.pending.push(pending);
      this.pendingReads += reads.size;
    }
    pool.submit(packer.finish(setting), (answer) => takeAnswer(batch, answer));
  }

  private evaluateNext(): void {
    const index = this.next;
    const candidate = this.decodeNext();
    if (candidate === undefined) return;
    const certain = this.pending.length === 0;
    const claims = this.claims(candidate);
    const meter = new Meter(candidate.transaction.gasLimit, certain ? this.committed : this.guessed, this.protocol);
    const receipt = receiptFor(candidate, claims, this.means.setting, meter);
    if (certain) this.record(index, receipt);
    else {
      this.guessed.assume(receipt.diff);
      const { bytes } = candidate.transaction;
      const reads = [...meter.reads.keys()];
      this.pending.push({ index, bytes, reads, guess: receipt.diff, signatures: signaturesOf(claims), receipt });
      this.pendingReads += reads.length;
    }
  }

  /** Says whether the earlier evaluation could stand. */
  private commit({ index, bytes, reads, guess, signatures, receipt }: Pending): boolean {
    this.pendingReads -= reads.length;
    let final = receipt;
    if (!final || !this.guessed.held(index, reads)) {
      const candidate = decodeCandidate(bytes, this.protocol) as Candidate;
      const claims = claimsOf(candidate.transaction, this.protocol);
      learnSignatures(claims, signatures);
      const meter = new Meter(candidate.transaction.gasLimit, this.committed, this.protocol);
      final = receiptFor(candidate, claims, this.means.setting, meter);
    }
    this.record(index, final);
    this.guessed.settle(guess, final.diff, this.next);
    return final === receipt;
  }

  private record(index: number, receipt: Receipt): void {
    this.receipts[index] = receipt;
    this.committed.apply(receipt.diff);
  }
}

function takeAnswer(batch: readonly Pending[], { judgements, signatures }: Answer): void {
  batch.forEach((pending, i) => {
    if (i >= judgements.length) pending.receipt = null;
    else {
      const judgement = judgements[i];
      pending.receipt = typeof judgement === "number" ? accepted(judgement, pending.guess) : rejected(judgement);
      pending.signatures = signatures[i];
    }
  });
}
