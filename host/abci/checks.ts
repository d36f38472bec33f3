/*
 * The work that strangers can ask of a node for nothing: the mempool's checks, and simulations. None of it is consensus.
 *
 * CometBFT waits for every check that it has sent before it commits, so a check cannot be put off: it is run or declined.
 * Each transaction falls in a lane, and each lane has an allowance of time for a block interval. A flood shuts its own
 * lane, and from then on costs only its decoding. The costly lane runs on a thread of its own.
 */
import type { Chain } from "../chain/chain.js";
import type { State } from "../state.js";
import { type Candidate, decodeCandidate } from "../validate/decode.js";
import { ownTransaction } from "../validate/own.js";
import { type Receipt, Rejection, rejected } from "../validate/receipt.js";
import { toTimestamp } from "../value/types.js";
import { Admitted, type Grounds, groundsOf, holds, Reads } from "./admitted.js";
import { Allowance } from "./allowance.js";
import { CheckThread, type Done } from "./check-thread.js";
import { LANES, type Lane, laneOf, laneOfSize } from "./lanes.js";
import { decodeSimulation, encodeSimulation, type NodeCode, type SimulateOptions } from "./messages.js";
import { rememberSignatures } from "./signatures.js";
import { Turns } from "./turns.js";

export interface CheckLimits {
  /** The milliseconds that each kind of check may take in one block interval: 250 unless given. */
  readonly checkMs?: number;
  /** The highest gas limit that the node checks or simulates: the protocol's own unless given. */
  readonly checkGas?: number;
}

/** The node did not judge the transaction. */
export class Declined {
  constructor(
    readonly code: keyof typeof NodeCode,
    readonly message: string,
  ) {}
}

const BUSY = new Declined("busy", "the node has no time to check this now: send it again after the next block");

export interface Checked {
  /** Undefined for a recheck that there was no time for. The transaction stays in the mempool. */
  readonly receipt: Receipt | undefined;
  readonly gasLimit?: number;
}

const UNCHECKED: Checked = { receipt: undefined };

type Lanes = Readonly<Record<Lane, Allowance>>;

/** What decoding says of a transaction: its receipt if its bytes alone decide it, or else what is left to judge. */
type Entry =
  | { readonly lane: Lane; readonly gasLimit?: number; readonly receipt: Receipt }
  | { readonly lane: Lane; readonly gasLimit: number; readonly receipt?: undefined; readonly candidate: Candidate };

/** About what gas stands for on a slow machine. */
const GAS_PER_MS = 1_000_000;
const ATTEMPTS = 3;

export class Checks {
  readonly admitted = new Admitted();
  private readonly checkMs: number;
  private readonly checkGas: number;
  private readonly lanes: Record<"check" | "recheck" | "simulate", Lanes>;
  /** For all work between a block's execution and its commit, when CometBFT waits for the checks that it has sent. */
  private closing: Allowance | undefined;
  private execution: Promise<unknown> | undefined;
  private commits = 0;
  private closed = false;
  private readonly turns = new Turns();
  private readonly thread: CheckThread;

  constructor(chainId: string, { checkMs = 250, checkGas = Number.POSITIVE_INFINITY }: CheckLimits) {
    for (const [name, limit] of Object.entries({ checkMs, checkGas })) {
      if (typeof limit !== "number" || !(limit > 0)) throw new TypeError(`${name} must be above 0, not ${limit}`);
    }
    this.checkMs = checkMs;
    this.checkGas = checkGas;
    const lanes = (shared?: Allowance): Lanes =>
      Object.fromEntries(LANES.map((lane) => [lane, shared ?? new Allowance(checkMs)])) as Lanes;
    // CometBFT waits for all the rechecks of a block, so they share one allowance.
    this.lanes = { check: lanes(), simulate: lanes(), recheck: lanes(new Allowance(checkMs)) };
    this.thread = new CheckThread(chainId);
  }

  /** The highest gas limit that can pass. */
  mostGas(chain: Chain): number {
    return Math.min(this.checkGas, chain.blockGasLimit, chain.nextProtocol.transactionLimits.transactionGas);
  }

  /** Judges a transaction after those admitted since the last commit, and admits it if it is accepted. */
  admit(chain: Chain, transaction: Uint8Array, recheck: boolean): Promise<Checked | Declined> {
    return this.inTurn(() => this.tryToAdmit(chain, transaction, recheck), recheck ? UNCHECKED : BUSY);
  }

  /** Gives the answer to a query, and changes nothing. */
  simulate(chain: Chain, transaction: Uint8Array, options: SimulateOptions): Promise<Uint8Array | Declined> {
    const lanes = this.lanes.simulate;
    return this.inTurn(async () => {
      const start = performance.now();
      const entry = this.enter(chain, transaction, lanes, start);
      if (entry instanceof Declined) return entry;
      if (entry.receipt) return encodeSimulation({ receipt: entry.receipt, trees: options.explain ? [] : undefined });
      const { validator, block, pending, committed } = chain.upcoming;
      const state = options.pending ? pending : committed;
      if (entry.lane === "costly") {
        return this.onThread(chain, entry.candidate, options, lanes.costly, (done) => done.simulation);
      }
      const simulation = encodeSimulation(
        options.explain
          ? validator.explain(transaction, state, block)
          : { receipt: validator.judge(entry.candidate, state, block).receipt },
      );
      this.spend(lanes[entry.lane], performance.now() - start);
      return simulation;
    }, BUSY);
  }

  /** No check starts while a block is executed. */
  async yieldTo<T>(execution: Promise<T>): Promise<T> {
    this.execution = execution.catch(() => {});
    try {
      return await execution;
    } finally {
      this.execution = undefined;
      this.closing = new Allowance(this.checkMs);
    }
  }

  /** Starts the next block interval. */
  committed(): void {
    this.commits++;
    this.admitted.committed();
    this.closing = undefined;
    for (const allowance of new Set(Object.values(this.lanes).flatMap(Object.values))) allowance.renew();
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.thread.close();
    await this.turns.take(() => {});
  }

  /** An attempt gives undefined if a block has overtaken it. */
  private inTurn<T>(attempt: () => Promise<T | undefined>, otherwise: T): Promise<T> {
    return this.turns.take(async () => {
      for (let left = ATTEMPTS; left > 0; left--) {
        while (this.execution) await this.execution;
        const answer = await attempt();
        if (answer) return answer;
      }
      return otherwise;
    });
  }

  private async tryToAdmit(
    chain: Chain,
    transaction: Uint8Array,
    recheck: boolean,
  ): Promise<Checked | Declined | undefined> {
    const lanes = recheck ? this.lanes.recheck : this.lanes.check;
    const start = performance.now();
    if (recheck && (lanes.small.exhausted || this.closing?.exhausted || this.closed)) return UNCHECKED;
    const standing = recheck && this.readmit(chain, transaction);
    if (standing) {
      this.spend(lanes.small, performance.now() - start);
      return standing;
    }
    const entry = this.enter(chain, transaction, lanes, start);
    if (entry instanceof Declined) return recheck && entry === BUSY ? UNCHECKED : entry;
    const { lane, gasLimit } = entry;
    if (entry.receipt) return { receipt: entry.receipt, gasLimit };
    const { validator, block, pending } = chain.upcoming;
    const { candidate } = entry;
    if (lane !== "costly") {
      const reads = new Reads(pending);
      const { receipt, sawClock } = validator.judge(candidate, reads, block);
      if (receipt.accepted) this.accept(chain, candidate, receipt, groundsOf(candidate, reads, block.height, sawClock));
      const milliseconds = performance.now() - start;
      // What enters the mempool is the chain's own work, which a fee can price. A cold cache must not turn the next away.
      const most = lane === "own-code" ? milliseconds : receipt.gasUsed / GAS_PER_MS;
      if (receipt.accepted && !recheck) this.closing?.spend(Math.min(milliseconds, most));
      else this.spend(lanes[lane], milliseconds);
      return { receipt, gasLimit };
    }
    return this.onThread(chain, candidate, { pending: true }, lanes.costly, (done, grounds) => {
      const { receipt } = decodeSimulation(done.simulation);
      if (receipt.accepted) {
        rememberSignatures(validator, candidate, chain.nextProtocol, done.signatures);
        this.accept(chain, candidate, receipt, grounds);
      }
      return { receipt, gasLimit };
    });
  }

  /** Admits a transaction again without running it, if its last receipt still holds. */
  private readmit(chain: Chain, transaction: Uint8Array): Checked | undefined {
    const admission = this.admitted.find(transaction, chain.nextProtocol);
    const { block, pending } = chain.upcoming;
    if (!(admission && holds(admission.grounds, pending, block.height))) return undefined;
    pending.apply(admission.receipt.diff);
    this.admitted.keep(transaction, admission);
    return admission;
  }

  private accept(chain: Chain, { transaction }: Candidate, receipt: Receipt, grounds: Grounds): void {
    const { bytes, gasLimit } = transaction;
    chain.upcoming.pending.apply(receipt.diff);
    this.admitted.keep(bytes, { protocol: chain.nextProtocol, gasLimit, receipt, grounds });
  }

  /** It charges for the decoding, unless the transaction is to run on this thread: that caller times all of it. */
  private enter(chain: Chain, transaction: Uint8Array, lanes: Lanes, start: number): Entry | Declined {
    const bySize = laneOfSize(transaction, chain.nextProtocol);
    // A few bytes are decoded whatever has been spent, since they may belong to another lane.
    const decoding = bySize === "small" ? undefined : lanes[bySize];
    if (this.closed || this.closing?.exhausted || decoding?.exhausted) return BUSY;
    const found = this.decode(chain, transaction);
    const entry = found instanceof Declined || found.receipt || !lanes[found.lane].exhausted ? found : BUSY;
    if (entry instanceof Declined || entry.receipt || entry.lane === "costly") {
      this.spend(decoding, performance.now() - start);
    }
    return entry;
  }

  private decode({ nextProtocol, blockGasLimit }: Chain, transaction: Uint8Array): Entry | Declined {
    const found = decodeCandidate(ownTransaction(transaction), nextProtocol);
    if (found instanceof Rejection) return { lane: "small", receipt: rejected(found.judgement(0)) };
    const { gasLimit } = found.transaction;
    const lane = laneOf(found.transaction);
    if (gasLimit > blockGasLimit) {
      const message = `the gas limit ${gasLimit} is above a block's, ${blockGasLimit}`;
      return { lane, gasLimit, receipt: rejected({ code: "block-full", gasUsed: 0, message }) };
    }
    if (gasLimit <= this.checkGas) return { lane, gasLimit, candidate: found };
    return new Declined("over-check-gas", `this node checks gas limits up to ${this.checkGas}, and not ${gasLimit}`);
  }

  /**
   * Blocks go on meanwhile, and each read sees the latest. If one has come, the answer counts only if all that it rests on
   * still holds, and is otherwise undefined. `use` runs before another can come.
   */
  private async onThread<T>(
    chain: Chain,
    candidate: Candidate,
    { pending, explain = false }: SimulateOptions,
    allowance: Allowance,
    use: (done: Done, grounds: Grounds) => T,
  ): Promise<T | Declined | undefined> {
    const { commits } = this;
    const { height, time } = chain.upcoming.block;
    const latest: State = { get: (address) => chain.upcoming[pending ? "pending" : "committed"].get(address) };
    const reads = new Reads(latest);
    const job = { transaction: candidate.transaction.bytes, height, time: toTimestamp(time), explain };
    const done = await this.thread.run(job, reads);
    if (!done) {
      allowance.shut();
      return BUSY;
    }
    this.spend(allowance, done.milliseconds);
    const grounds = groundsOf(candidate, reads, height, done.sawClock);
    return this.commits === commits || holds(grounds, latest, chain.height + 1) ? use(done, grounds) : undefined;
  }

  private spend(allowance: Allowance | undefined, milliseconds: number): void {
    allowance?.spend(milliseconds);
    this.closing?.spend(milliseconds);
  }
}
