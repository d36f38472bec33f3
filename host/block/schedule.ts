/*
 * No code decides what a transaction writes, so the state after it is known before it runs: only its verdict is not. The
 * block's thread guesses that each transaction is accepted, hands workers the inputs that follow from that, and commits in
 * order. If a guess was wrong, the transactions that read it are evaluated again. Of the things that the thread could do
 * next, it picks the first:
 *
 *   1. hand a batch to a worker that has room;
 *   2. commit the oldest transaction, if its answer has come;
 *   3. do a worker's job itself, for one new transaction;
 *   4. with none left, or too many uncommitted, evaluate the oldest without waiting for its worker.
 *
 * So it never waits, and a slow or dead worker costs only time. Each transaction is evaluated at most twice.
 *
 * One rejected payment to a busy account makes every later guess of its balance wrong. When most answers turn out useless,
 * workers therefore check only signatures, which depend on no state. Guessing starts again after a run with no rejection.
 */
import type { Protocol } from "../../runtime/protocol.js";
import { sortByAddress } from "../address.js";
import { SPENT_RECORD } from "../spent.js";
import type { State, Write } from "../state.js";
import type { BlockContext } from "../validate/collect.js";
import { type Candidate, decodeCandidate, encodedOrRejected } from "../validate/decode.js";
import { resolvedIfFitting } from "../validate/edits.js";
import { receiptFor } from "../validate/judge.js";
import { Meter } from "../validate/meter.js";
import { accepted, type Judgement, type Receipt, Rejection, rejected, writeOf } from "../validate/receipt.js";
import type { SignatureCache } from "../validate/signature-cache.js";
import { type SignatureEntry, signatureEntriesOf } from "../validate/signers.js";
import { hasEdits, type Transaction } from "../wire/transaction.js";
import { type Answer, checkSignatures, learnValidity, validityOf } from "./batch.js";
import { assume, confirm, Guesses, sawTruth } from "./guesses.js";
import { Committed } from "./overlay.js";
import { Packer } from "./packer.js";
import type { Pool } from "./pool.js";
import { type Skimmed, skimTransaction } from "./skim.js";
import type { Slot } from "./slots.js";

export interface BlockResult {
  /** One for each transaction, in order. */
  readonly receipts: readonly Receipt[];
  /** The last write to each address, sorted by address. */
  readonly diff: readonly Write[];
  readonly gasUsed: number;
}

/** What a block takes from its validator. */
export interface Resources {
  readonly context: BlockContext;
  readonly gasLimit: number;
  readonly signatures: SignatureCache;
  readonly pool: Pool;
}

const NONE: readonly never[] = [];

/** A transaction that is not yet committed. Keeping it decoded would cost the collector more than it saves. */
class Pending {
  /** Whether a worker's answer is still to come. */
  waiting = false;
  /** What it has set aside of the block's gas. */
  gasLimit = 0;
  signatures = "";
  /** The outcome on the guessed state with every intent unspent, as in an `Answer`; null if there is none. */
  judgement: number | Judgement | null = null;
  reads: readonly Slot[] = NONE;
  records: readonly string[] = NONE;
  /** The writes that later transactions were told of, and their slots. They leave out the records. */
  guess: readonly Write[] = NONE;
  written: readonly Slot[] = NONE;

  constructor(
    readonly index: number,
    readonly input: Transaction | Uint8Array,
  ) {}
}

const BATCH = 96;
/** Uncommitted transactions for each thread. */
const WINDOW = 6 * BATCH;
/** The window also closes once its transactions read this many addresses, which a few short ones' guards can name. */
const WINDOW_READS = 1 << 18;
/** Guessing stops once useless answers outnumber the others by this many. */
const MOST_MISLED = 48;
/** A block that ends sooner than this starts no worker. */
const START_MILLISECONDS = 2;
const PAUSE_MILLISECONDS = 25;
/**
 * In a process's first block the engine is optimising this code on the other cores, and a new worker would only do the same
 * again. So unless that block is longer than this, workers start at its end.
 */
const SHORT_FIRST_BLOCK = 2000;
let isFirstBlock = true;

export class Schedule {
  private readonly protocol: Protocol;
  private readonly window: number;
  private readonly receipts: Receipt[];
  private readonly committed: Committed;
  private readonly guesses: Guesses;
  private readonly pending: Pending[] = [];
  private pendingReads = 0;
  private pendingGas = 0;
  private packer: Packer | undefined;
  /** The first transaction that has not been looked at. */
  private next = 0;
  private gasLeft: number;
  private signaturesOnly = false;
  /** By how many the answers that rested on a wrong guess have lately outnumbered the others. */
  private misled = 0;
  /** How many transactions have been committed since the last rejection. */
  private calm = 0;

  constructor(
    private readonly transactions: readonly (Transaction | Uint8Array)[],
    state: State,
    private readonly resources: Resources,
  ) {
    this.protocol = resources.context.protocol;
    this.window = WINDOW * (resources.pool.size + 1);
    this.receipts = new Array(transactions.length);
    this.committed = new Committed(state);
    this.guesses = new Guesses(this.committed);
    this.gasLeft = resources.gasLimit;
  }

  async run(): Promise<BlockResult> {
    const { pool } = this.resources;
    if (this.work(START_MILLISECONDS)) {
      const left = this.transactions.length - this.next;
      if (left > (isFirstBlock ? SHORT_FIRST_BLOCK : 1)) pool.start();
      isFirstBlock = false;
      while (this.work(PAUSE_MILLISECONDS)) await pool.pause();
      if (left > 1) pool.start();
    }
    const gasUsed = this.receipts.reduce((sum, receipt) => sum + receipt.gasUsed, 0);
    return { receipts: this.receipts, diff: this.committed.diff(), gasUsed };
  }

  /** Works for about this long, and says whether there is more to do. */
  private work(milliseconds: number): boolean {
    const { pending, transactions } = this;
    const { pool } = this.resources;
    for (const end = performance.now() + milliseconds; pending.length > 0 || this.next < transactions.length; ) {
      if (performance.now() > end) return true;
      const left = this.mayStart() ? transactions.length - this.next : 0;
      // Batches shrink towards the end, so that the threads finish together.
      if (pool.poll() && left > 1) this.handOut(Math.min(BATCH, Math.ceil(left / (6 * (pool.size + 1)))));
      else if (left > 0 && pending.length === 0) this.commit(this.take());
      else if (left > 0 && pending[0].waiting) this.evaluateNext();
      else while (this.commit(pending.shift() as Pending) && pending[0]?.waiting === false);
    }
    return false;
  }

  private mayStart(): boolean {
    if (this.signaturesOnly && this.calm > 2 * this.window) {
      // Nobody was told of the pending transactions' writes, so guessing must wait for them.
      if (this.pending.length > 0) return false;
      this.signaturesOnly = false;
      this.misled = 0;
    }
    return this.pending.length < this.window && this.pendingReads < WINDOW_READS;
  }

  private take(): Pending {
    const index = this.next++;
    return new Pending(index, this.transactions[index]);
  }

  /** Work ahead of its turn is done only for a transaction that is sure to fit the block. */
  private reserve(pending: Pending, gasLimit: number): boolean {
    if (gasLimit > this.gasLeft - this.pendingGas) return false;
    pending.gasLimit = gasLimit;
    this.pendingGas += gasLimit;
    return true;
  }

  private handOut(count: number): void {
    const { pool, context } = this.resources;
    this.packer ??= new Packer(this.guesses, this.resources.signatures, this.protocol);
    const { packer } = this;
    const batch: Pending[] = [];
    const { slots } = this.committed;
    slots.sweep(this.pending[0]?.index ?? this.next);
    for (const end = this.next + count; this.next < end; ) {
      if (packer.full || slots.crowded || this.pendingReads >= WINDOW_READS) break;
      const pending = this.take();
      this.pending.push(pending);
      const bytes = encodedOrRejected(pending.input, this.protocol);
      if (bytes instanceof Rejection) continue;
      const skimmed = skimTransaction(bytes, this.protocol, slots);
      if (!(skimmed && this.reserve(pending, skimmed.gasLimit))) continue;
      if (!(this.signaturesOnly || this.guess(pending, skimmed, packer))) continue;
      pending.waiting = true;
      packer.add(bytes, skimmed);
      batch.push(pending);
    }
    pool.submit(packer.finish(context, this.signaturesOnly), (answer) => takeAnswer(batch, answer));
  }

  /** Packs what the transaction may read, and assumes its writes. False if it must be left for its turn. */
  private guess(pending: Pending, skimmed: Skimmed, packer: Packer): boolean {
    const { protocol } = this;
    const stated = skimmed.proposals;
    // What a proposal to a record's address writes depends on the intents' ids.
    if (stated.some(({ address }) => address.startsWith("/spent/"))) return false;
    const reads = packer.gather(pending.index, skimmed);
    if (reads === undefined) return false;
    const proposals = hasEdits(stated)
      ? resolvedIfFitting(stated, new Meter(skimmed.gasLimit, packer, protocol))
      : stated;
    if (proposals === undefined) return false;
    const { changed } = skimmed;
    const guess = new Array<Write>(changed.length);
    for (let i = 0; i < guess.length; i++) guess[i] = writeOf(proposals[i], changed[i].packed?.account, protocol);
    this.assume(pending, reads, guess, changed);
    return true;
  }

  private assume(pending: Pending, reads: readonly Slot[], guess: readonly Write[], written: readonly Slot[]): void {
    pending.reads = reads;
    pending.guess = guess;
    pending.written = written;
    assume(guess, written);
    this.pendingReads += reads.length;
  }

  private entries(candidate: Candidate, known: string): SignatureEntry[] {
    const entries = signatureEntriesOf(candidate.transaction, this.protocol);
    if (known === "") this.resources.signatures.recall(candidate, entries);
    else learnValidity(entries, known);
    return entries;
  }

  private evaluateNext(): void {
    const { guesses, protocol } = this;
    const pending = this.take();
    this.pending.push(pending);
    const candidate = decodeCandidate(pending.input, protocol);
    if (candidate instanceof Rejection || !this.reserve(pending, candidate.transaction.gasLimit)) return;
    const entries = this.entries(candidate, "");
    if (this.signaturesOnly) checkSignatures(candidate, entries, protocol);
    else {
      const { slots } = this.committed;
      slots.sweep(this.pending[0].index);
      const reads = guesses.readBy(pending.index);
      const meter = new Meter(pending.gasLimit, guesses, protocol);
      const receipt = receiptFor(candidate, entries, this.resources.context, meter);
      pending.judgement = receipt.accepted ? receipt.gasUsed : receipt;
      // Its records were really read, and are among its writes, so they need no check of their own.
      const written = receipt.diff.map(({ address }) => slots.of(address));
      this.assume(pending, reads, receipt.diff, written);
    }
    pending.signatures = validityOf(entries);
  }

  /** Says whether an earlier evaluation could stand. */
  private commit(pending: Pending): boolean {
    const { index, guess, written } = pending;
    this.pendingReads -= pending.reads.length;
    this.pendingGas -= pending.gasLimit;
    const earlier = this.commitIfTrue(pending);
    const receipt = earlier ?? this.evaluate(pending);
    this.receipts[index] = receipt;
    if (!earlier?.accepted) {
      this.committed.apply(receipt.diff);
      if (this.pending.length > 0 || guess.length > 0) this.guesses.correct(guess, written, receipt.diff, this.next);
    }

    this.calm = receipt.accepted ? this.calm + 1 : 0;
    if (pending.judgement !== null) this.misled = Math.max(0, this.misled + (earlier ? -1 : 1));
    if (this.misled > MOST_MISLED && !this.signaturesOnly) [this.signaturesOnly, this.calm] = [true, 0];
    return earlier !== undefined;
  }

  /** Commits an evaluation that was made ahead of its turn, if all that it took for granted has come true. */
  private commitIfTrue({ index, judgement, gasLimit, reads, records, guess, written }: Pending): Receipt | undefined {
    if (judgement === null || gasLimit > this.gasLeft || !sawTruth(index, reads)) return undefined;
    const { committed } = this;
    const recordSlots = new Array<Slot>(records.length);
    for (let i = 0; i < records.length; i++) {
      recordSlots[i] = committed.slots.of(records[i]);
      if (committed.accountAt(recordSlots[i])) return undefined;
    }
    this.gasLeft -= gasLimit;
    if (typeof judgement !== "number") return rejected(judgement);
    confirm(guess, written);
    if (records.length === 0) return accepted(judgement, guess);
    const diff = new Array<Write>(records.length + guess.length);
    for (let i = 0; i < records.length; i++) {
      const slot = recordSlots[i];
      diff[i] = slot.write = { address: slot.address, account: SPENT_RECORD };
      // No later transaction was told of this write.
      slot.wrongUntil = this.next;
    }
    for (let i = 0; i < guess.length; i++) diff[records.length + i] = guess[i];
    return accepted(judgement, sortByAddress(diff));
  }

  private evaluate({ input, signatures }: Pending): Receipt {
    const candidate = decodeCandidate(input, this.protocol);
    if (candidate instanceof Rejection) return rejected(candidate.judgement(0));
    const { gasLimit } = candidate.transaction;
    if (gasLimit > this.gasLeft) {
      const message = `the gas limit is ${gasLimit}, and the block has room for ${this.gasLeft}`;
      return rejected({ code: "block-full", gasUsed: 0, message });
    }
    this.gasLeft -= gasLimit;
    const meter = new Meter(gasLimit, this.committed, this.protocol);
    return receiptFor(candidate, this.entries(candidate, signatures), this.resources.context, meter);
  }
}

function takeAnswer(batch: readonly Pending[], { judgements, signatures, records }: Answer): void {
  batch.forEach((pending, i) => {
    pending.waiting = false;
    if (i >= judgements.length) return;
    const own = records[i];
    pending.judgement = judgements[i];
    pending.signatures = signatures[i];
    pending.records = typeof own === "string" ? [own] : own;
  });
}
