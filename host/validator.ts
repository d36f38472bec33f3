import { createPool } from "#threads";
import { NEWEST } from "../runtime/protocol.js";
import { ROOT } from "./address.js";
import type { Pool } from "./block/pool.js";
import { type BlockResult, Schedule } from "./block/schedule.js";
import { checkOptions } from "./options.js";
import { protocolOf, type State } from "./state.js";
import { type AccessSet, accessSetOf } from "./validate/access.js";
import type { BlockContext } from "./validate/collect.js";
import { type Candidate, decodeCandidate } from "./validate/decode.js";
import { type Explanation, explanationOf } from "./validate/explanation.js";
import { receiptFor, type TriggeredTree } from "./validate/judge.js";
import { Meter } from "./validate/meter.js";
import { ownTransaction } from "./validate/own.js";
import { type Receipt, Rejection, rejected } from "./validate/receipt.js";
import { SignatureCache } from "./validate/signature-cache.js";
import { signatureEntriesOf } from "./validate/signers.js";
import { Timestamp, toTimestamp } from "./value/types.js";
import { checkNatural } from "./wire/intent.js";
import type { Transaction } from "./wire/transaction.js";

export interface ValidatorOptions {
  readonly chainId: string;
  /** How many signatures that `validate` found valid are remembered: 100,000 unless given. */
  readonly signatureCache?: number;
  /** Threads that help with blocks, beside the caller's: one fewer than there are cores unless given. */
  readonly workers?: number;
  /** The most that the gas limits of a block's transactions may add up to: 100,000,000,000 unless given. */
  readonly blockGasLimit?: number;
}

export const VALIDATOR_OPTIONS: readonly string[] = ["chainId", "blockGasLimit", "workers", "signatureCache"];

/** The block that a transaction is judged in. */
export interface Block {
  readonly height: number;
  readonly time: Date | Timestamp;
}

const MOST_WORKERS = 1024;
const abandoned = new FinalizationRegistry<Pool>((pool) => pool.close());

/**
 * Judges transactions, by the protocol that the state follows. It changes no state: apply a receipt's diff yourself. It
 * throws only on a fault of the machine, or on a protocol that it does not know.
 *
 * @example
 * const state = genesis({ protocol: 2, accounts: { "/count": { state: 0, predicates: all() } } });
 * const tx = transaction({ proposals: [adjust("/count", 1)] });
 * new Validator({ chainId: "demo" }).validate(tx, state, { height: 1, time: new Date() }).code; // "accepted"
 */
export class Validator {
  readonly chainId: string;
  readonly blockGasLimit: number;
  /** @internal */
  readonly signatures: SignatureCache;
  private readonly pool: Pool;

  constructor(options: ValidatorOptions) {
    const { chainIdBytes } = NEWEST.transactionLimits;
    if (typeof options?.chainId !== "string" || new TextEncoder().encode(options.chainId).length > chainIdBytes) {
      throw new TypeError(`a Validator needs a chainId: a string of at most ${chainIdBytes} bytes`);
    }
    checkOptions("a Validator", options, VALIDATOR_OPTIONS);
    this.chainId = options.chainId;
    this.signatures = new SignatureCache(checkNatural(options.signatureCache ?? 100_000, "signatureCache"));
    this.blockGasLimit = checkNatural(options.blockGasLimit ?? 100_000_000_000, "blockGasLimit");
    if (checkNatural(options.workers ?? 0, "workers") > MOST_WORKERS) {
      throw new RangeError(`workers must be at most ${MOST_WORKERS}, not ${options.workers}`);
    }
    this.pool = createPool(options.workers);
    abandoned.register(this, this.pool);
  }

  validate(transaction: Transaction | Uint8Array, state: State, block: Block): Receipt {
    return this.run(transaction, state, block);
  }

  /** The receipt that `validate` gives, and what happened in each tree. */
  explain(transaction: Transaction | Uint8Array, state: State, block: Block): Explanation {
    const trees: TriggeredTree[] = [];
    return explanationOf(this.run(transaction, state, block, trees), trees);
  }

  /** What the transaction may read and write, found without running code. One that does not decode writes nothing. */
  accessSet(transaction: Transaction | Uint8Array, state: State): AccessSet {
    const protocol = protocolOf(state);
    const candidate = decodeCandidate(ownTransaction(transaction), protocol);
    if (candidate instanceof Rejection) return { reads: protocol.marksRoot ? [ROOT] : [], writes: [] };
    return accessSetOf(candidate, state, protocol);
  }

  /**
   * The receipts that validating in order, and applying each diff, would give; but a transaction whose gas limit no
   * longer fits the block's is rejected. Leave the state, and any transaction given as an object, as they are until the
   * promise settles.
   */
  async validateBlock(
    transactions: readonly (Transaction | Uint8Array)[],
    state: State,
    block: Block,
  ): Promise<BlockResult> {
    if (!Array.isArray(transactions)) throw new TypeError("validateBlock takes an array of transactions");
    return this.validatePart(transactions, state, block, this.blockGasLimit);
  }

  /** @internal As `validateBlock`, for a run of a block's transactions, when the block has room for `gasLimit`. */
  validatePart(
    transactions: readonly (Transaction | Uint8Array)[],
    state: State,
    block: Block,
    gasLimit: number,
  ): Promise<BlockResult> {
    const { signatures, pool } = this;
    const own = transactions.map(ownTransaction);
    return new Schedule(own, state, { context: this.contextOf(state, block), gasLimit, signatures, pool }).run();
  }

  /** @internal As `validate`, for a transaction decoded under the state's protocol from bytes that nobody changes. */
  judge(candidate: Candidate, state: State, block: Block): { receipt: Receipt; sawClock: boolean } {
    const context = this.contextOf(state, block);
    const meter = new Meter(candidate.transaction.gasLimit, state, context.protocol);
    return { receipt: this.decide(candidate, context, meter), sawClock: meter.sawClock };
  }

  /**
   * Starts the workers, and spends a second or two on made-up payments under this state's protocol, so that the engine has
   * optimised the code before a real block comes. It is optional, and no result depends on it.
   */
  async warmUp(state: State): Promise<void> {
    const protocol = protocolOf(state);
    this.pool.start();
    const { warmUp } = await import("./block/warm-up.js");
    await warmUp(protocol, this.pool);
  }

  /** Stops the workers, which a later block would start again. They never keep a process alive, so this is optional. */
  close(): Promise<void> {
    return this.pool.close();
  }

  private run(input: Transaction | Uint8Array, state: State, block: Block, trees?: TriggeredTree[]): Receipt {
    const context = this.contextOf(state, block);
    const candidate = decodeCandidate(ownTransaction(input), context.protocol);
    if (candidate instanceof Rejection) return rejected(candidate.judgement(0));
    return this.decide(candidate, context, new Meter(candidate.transaction.gasLimit, state, context.protocol), trees);
  }

  private decide(candidate: Candidate, context: BlockContext, meter: Meter, trees?: TriggeredTree[]): Receipt {
    const entries = signatureEntriesOf(candidate.transaction, context.protocol);
    this.signatures.recall(candidate, entries);
    const receipt = receiptFor(candidate, entries, context, meter, trees);
    if (receipt.accepted) this.signatures.remember(candidate, entries);
    return receipt;
  }

  private contextOf(state: State, block: Block): BlockContext {
    if (!(block?.time instanceof Date || block?.time instanceof Timestamp)) {
      throw new TypeError("a block needs a height and a time, such as { height: 1, time: new Date() }");
    }
    const height = checkNatural(block.height, "a height");
    return { protocol: protocolOf(state), chainId: this.chainId, height, time: toTimestamp(block.time) };
  }
}
