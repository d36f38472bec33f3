import { copyBytes, equalBytes } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import { checkAddress } from "../address.js";
import { Committed } from "../block/overlay.js";
import type { BlockResult } from "../block/schedule.js";
import { checkOptions } from "../options.js";
import { type Account, readAccount, type State, type Write } from "../state.js";
import type { Receipt } from "../validate/receipt.js";
import { type Block, VALIDATOR_OPTIONS, Validator, type ValidatorOptions } from "../validator.js";
import { Timestamp, toTimestamp } from "../value/types.js";
import type { Transaction } from "../wire/transaction.js";
import { hashBlock, type Outcome } from "./hash.js";
import { encodeHead, type Head, readHead, type Upgrade } from "./head.js";
import { prune, pruneProven } from "./prune.js";
import type { FrozenState } from "./root/frozen-state.js";
import { ProvenState, trieOf } from "./root/proven-state.js";
import { type Accounts, checkOrigin, startChain } from "./start.js";
import { type Store, sharedStore } from "./store.js";
import { checkPlan, nextProtocol, planOf, type Upgrades, upgradeWrites } from "./upgrade.js";
import { powersIn, updatesBetween, VALIDATORS, type ValidatorPower } from "./validators.js";

export interface ChainOptions extends ValidatorOptions {
  /** The first accounts. An empty store is given them; one that holds a chain must have started from the same. */
  readonly genesis?: Accounts;
  /** The height of the first block, which is part of the genesis: 1 unless given. */
  readonly firstHeight?: number;
  /** By protocol, the height of the first block that follows it, such as `{ 2: 1000 }`. All validators must agree. */
  readonly upgrades?: Upgrades;
  /** @internal Called after every 100,000 accounts while a state root is worked out from all of them, as at an upgrade. */
  readonly progress?: (accounts: number) => void;
}

/** What a block does to the chain. */
export interface ExecutedBlock {
  readonly height: number;
  /** The application hash after the block. */
  readonly hash: Uint8Array;
  readonly receipts: readonly Receipt[];
  /** An upgrade's writes, the accepted transactions' writes, and the deletion of expired records. Sorted by address. */
  readonly diff: readonly Write[];
  readonly gasUsed: number;
  /** How the block changes the set in `/validators`. Always empty under protocol 1. */
  readonly validatorUpdates: readonly ValidatorPower[];
}

/**
 * Applies blocks to a store. The same genesis and blocks give the same hash on every machine.
 *
 * @example
 * const chain = new Chain(new MemoryState(), { chainId: "demo", genesis: genesis({ protocol: 2 }) });
 * const { receipts, hash } = await chain.apply(transactions, { height: 1, time: new Date() });
 */
export class Chain {
  readonly chainId: string;
  readonly blockGasLimit: number;
  private readonly validator: Validator;
  private readonly plan: readonly Upgrade[];
  private readonly progress: ChainOptions["progress"];
  private head: Head;
  /** From when the first block that needs a state root is executed. */
  private proven: ProvenState | undefined;
  /** The blocks executed on top of `head`, and the head that each leads to. */
  private candidates = new WeakMap<ExecutedBlock, Head>();
  /** The store with the writes of the transactions that `admit` accepted since the last commit. */
  private admitted: Committed;
  private executing = 0;
  private unadmitted: Committed | undefined;

  constructor(
    private readonly store: Store,
    options: ChainOptions,
  ) {
    if (typeof store?.commit !== "function") throw new TypeError("a Chain needs a store, such as a MemoryState");
    checkOptions("a Chain", options, [...VALIDATOR_OPTIONS, "genesis", "firstHeight", "upgrades", "progress"]);
    const head = readHead(store);
    const { genesis, upgrades, progress, firstHeight = head?.firstHeight ?? 1, ...rules } = options ?? {};
    if (!Number.isSafeInteger(firstHeight) || firstHeight < 1) {
      throw new TypeError(`firstHeight must be a whole number from 1, not ${firstHeight}`);
    }
    this.validator = new Validator({ ...rules, blockGasLimit: rules.blockGasLimit ?? head?.blockGasLimit });
    this.chainId = this.validator.chainId;
    this.blockGasLimit = this.validator.blockGasLimit;
    const origin = { chainId: this.chainId, firstHeight, blockGasLimit: this.blockGasLimit };
    this.plan = planOf(upgrades);
    if (progress !== undefined && typeof progress !== "function") throw new TypeError("progress must be a function");
    this.progress = progress;
    const start = { origin, genesis, plan: this.plan, progress };
    if (head) {
      checkOrigin(store, head, start);
      checkPlan(this.plan, head);
      this.head = head;
      if (head.protocol.stateRoot) this.proven = ProvenState.open(store, head.hash, progress);
    } else {
      const started = startChain(store, start);
      this.head = started.head;
      this.proven = started.trie && new ProvenState(store, started.trie);
    }
    this.admitted = this.beforeNextBlock();
  }

  /** The height of the last committed block. Before the first, one less than its height. */
  get height(): number {
    return this.head.height;
  }

  /** The protocol of the last committed block, or of the genesis. */
  get protocol(): number {
    return this.head.protocol.version;
  }

  /** The application hash after the last committed block, or that of the genesis. */
  get hash(): Uint8Array {
    return copyBytes(this.head.hash);
  }

  /** The set that `/validators` holds. Empty if there is none, and always under protocol 1. */
  get validators(): ValidatorPower[] {
    return updatesBetween(new Map(), this.powers);
  }

  /** @internal Whether the hash is a state root, so that `prove` works and reads are checked. True from protocol 2 on. */
  get canProve(): boolean {
    return this.head.protocol.stateRoot;
  }

  /** An account after the last committed block. If it does not agree with the state root, this throws a `StoreError`. */
  get(address: string): Account | undefined {
    return readAccount(this.accounts, address);
  }

  /** The store's listing, with each account checked as by `get`. */
  list(prefix?: string, after?: string): Iterable<[string, Account]> {
    if (prefix !== undefined) checkAddress(prefix);
    return { [Symbol.iterator]: () => this.accounts.list(prefix, after)[Symbol.iterator]() };
  }

  /**
   * An ICS-23 proof, against `hash`, of the account at an address or of its absence. It needs protocol 2 or later.
   *
   * @example
   * verifyProof(chain.hash, "/coin/ann", chain.prove("/coin/ann"));
   */
  prove(address: string): Uint8Array {
    return this.rooted.prove(checkAddress(address));
  }

  /**
   * The mempool's check. Judges a transaction as if it came next, after those admitted since the last commit, at the last
   * block's time. A commit forgets them: admit again, in order, those that still wait.
   */
  admit(transaction: Transaction | Uint8Array): Receipt {
    const { height, time = new Date() } = this.head;
    const receipt = this.validator.validate(transaction, this.admitted, { height: height + 1, time });
    this.admitted.apply(receipt.diff);
    return receipt;
  }

  /** Works out the next block and changes nothing. */
  execute(transactions: readonly (Transaction | Uint8Array)[], block: Block): Promise<ExecutedBlock> {
    return this.executeBy((validator, state, at) => validator.validateBlock(transactions, state, at), block);
  }

  /** @internal The same, for a caller who has a quicker way to what `validateBlock` gives. */
  async executeBy(
    validate: (validator: Validator, state: State, block: Block) => Promise<BlockResult>,
    block: Block,
  ): Promise<ExecutedBlock> {
    const { head } = this;
    const problem = this.whyNotNext(block);
    if (problem) throw new RangeError(problem);
    const { height } = block;
    const time = toTimestamp(block.time);
    const protocol = this.nextProtocol;
    const upgraded = protocol === head.protocol ? undefined : this.beforeNextBlock();
    this.executing++;
    const result = await validate(this.validator, upgraded ?? this.accounts, { height, time }).finally(
      () => this.executing--,
    );
    if (this.head !== head) throw new RangeError(`another block was committed while block ${height} was executed`);
    upgraded?.apply(result.diff);
    const { receipts, gasUsed } = result;
    const { diff, hash, unpruned } = this.conclude({ height, time, receipts, diff: upgraded?.diff() ?? result.diff });
    const validatorUpdates = this.validatorUpdates(diff);
    const executed = Object.freeze({ height, hash: copyBytes(hash), receipts, diff, gasUsed, validatorUpdates });
    const upgrades = upgraded ? [...head.upgrades, [protocol.version, height] as const] : head.upgrades;
    this.candidates.set(executed, { ...head, protocol, upgrades, height, time, hash, unpruned });
    return executed;
  }

  /** Stores an executed block's diff, height and hash in one step. If it throws, the chain is where it was. */
  commit(block: ExecutedBlock): void {
    if (block instanceof Promise) throw new TypeError("commit takes an executed block, not its promise: await execute");
    const head = this.candidates.get(block);
    if (!head) throw new RangeError(`commit takes what execute gave for the next block, at height ${this.height + 1}`);
    if (!equalBytes(this.store.head() ?? new Uint8Array(), encodeHead(this.head))) throw sharedStore();
    this.accounts.commit(block.diff, encodeHead(head));
    this.head = head;
    this.candidates = new WeakMap();
    this.unadmitted = undefined;
    this.admitted = this.beforeNextBlock();
  }

  /** Executes the next block and commits it. */
  async apply(transactions: readonly (Transaction | Uint8Array)[], block: Block): Promise<ExecutedBlock> {
    const executed = await this.execute(transactions, block);
    this.commit(executed);
    return executed;
  }

  /** As a `Validator`'s: starts the workers, and spends about a second so that the first real block is not slow. */
  warmUp(): Promise<void> {
    this.proven?.countRecords();
    return this.validator.warmUp(this.upcoming.committed);
  }

  /** Stops the worker threads. The store stays open. */
  async close(): Promise<void> {
    await this.validator.close();
  }

  /** @internal The protocol that the next block follows. */
  get nextProtocol(): Protocol {
    return nextProtocol(this.plan, this.head);
  }

  /** @internal What a node's checks and dry runs need, until the next commit. `pending` is what `admit` builds on. */
  get upcoming(): { validator: Validator; block: Block; committed: Committed; pending: Committed } {
    const { height, time = new Date() } = this.head;
    this.unadmitted ??= this.beforeNextBlock();
    return {
      validator: this.validator,
      block: { height: height + 1, time },
      committed: this.unadmitted,
      pending: this.admitted,
    };
  }

  /** @internal */
  get isExecuting(): boolean {
    return this.executing > 0;
  }

  /** @internal The last committed block's head and accounts, which stay as they are until released. */
  freeze(): { head: Head; state: FrozenState } {
    return { head: this.head, state: this.rooted.freeze() };
  }

  private get accounts(): Store | ProvenState {
    return this.proven ?? this.store;
  }

  private get rooted(): ProvenState {
    if (this.canProve && this.proven) return this.proven;
    throw new RangeError(`protocol ${this.protocol} has no state root, and so no proofs: upgrade the chain`);
  }

  private get powers(): Map<string, number> {
    return powersIn(this.get(VALIDATORS), this.head.protocol);
  }

  /** Prunes and hashes the next block. */
  private conclude(outcome: Outcome): Pick<Head, "hash" | "unpruned"> & Pick<Outcome, "diff"> {
    const { store, head, nextProtocol: protocol } = this;
    if (!protocol.stateRoot) {
      const { diff, unpruned } = prune(store, head.unpruned, outcome.height, outcome.diff, protocol);
      return { diff, unpruned, hash: hashBlock(head.hash, { ...outcome, diff }, protocol) };
    }
    this.proven ??= new ProvenState(store, trieOf(store, this.progress));
    const diff = pruneProven(this.proven, outcome.height, outcome.diff, protocol);
    return { diff, unpruned: head.unpruned, hash: this.proven.rootAfter(diff) };
  }

  private validatorUpdates(diff: readonly Write[]): ValidatorPower[] {
    const protocol = this.nextProtocol;
    if (!protocol.validatorSet) return [];
    const write = diff.find(({ address }) => address === VALIDATORS);
    if (!write && this.head.protocol.validatorSet) return [];
    return updatesBetween(this.powers, powersIn(write ? write.account : this.get(VALIDATORS), protocol));
  }

  /** The state that the next block's first transaction sees. */
  private beforeNextBlock(): Committed {
    const state = new Committed(this);
    if (this.nextProtocol !== this.head.protocol) state.apply(upgradeWrites(this, this.nextProtocol));
    return state;
  }

  /** @internal */
  get hasBlocks(): boolean {
    return this.head.time !== undefined;
  }

  /** @internal */
  whyNotNext(block: Block): string | undefined {
    const { height, time } = this.head;
    if (block?.height !== height + 1) return `the next block has the height ${height + 1}, not ${block?.height}`;
    if (!(block.time instanceof Date || block.time instanceof Timestamp))
      return "a block needs a time: a Date or a Timestamp";
    if (time && nanoseconds(toTimestamp(block.time)) < nanoseconds(time)) {
      return `the time of block ${block.height} is before that of block ${height}`;
    }
    return undefined;
  }
}

function nanoseconds(time: Timestamp): bigint {
  return time.seconds * 1_000_000_000n + BigInt(time.nanoseconds);
}
