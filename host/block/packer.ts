import type { Protocol } from "../../runtime/protocol.js";
import { LIBRARY, ROOT } from "../address.js";
import type { Account, State } from "../state.js";
import type { BlockContext } from "../validate/collect.js";
import type { SignatureCache } from "../validate/signature-cache.js";
import { Writer } from "../value/writer.js";
import type { Batch } from "./batch.js";
import type { Guesses } from "./guesses.js";
import { type Skimmed, skimGuard } from "./skim.js";
import type { Slot, Slots } from "./slots.js";

const FULL_BYTES = 4 << 20;

/** Writes batches. As a state, it has the accounts that it gathered for the last transaction. */
export class Packer implements State {
  private readonly writer = new Writer(1 << 16);
  private readonly slots: Slots;
  private readonly packed: Slot[] = [];
  private signatures: string[] = [];
  /** Of the transaction that is being gathered for. */
  private index = -1;
  private readonly reads: Slot[] = [];
  private readCount = 0;
  private gasLeft = 0;
  private bytesLeft = 0;

  constructor(
    private readonly guesses: Guesses,
    private readonly cache: SignatureCache,
    private readonly protocol: Protocol,
  ) {
    this.slots = guesses.committed.slots;
  }

  get full(): boolean {
    return this.writer.length >= FULL_BYTES;
  }

  get(address: string): Account | undefined {
    return this.slots.find(address)?.packed?.account;
  }

  /**
   * Adds the accounts that a transaction may read, but for its intents' records, and gives their slots. It gives up once
   * the transaction's gas would not pay for reading them all.
   */
  gather(index: number, { changed, named, gasLimit }: Skimmed): Slot[] | undefined {
    this.index = index;
    this.readCount = 0;
    this.gasLeft = gasLimit;
    this.bytesLeft = this.protocol.transactionLimits.readBytes;
    if (!this.readAll(named)) return undefined;
    for (let i = 0; i < changed.length; i++) if (!this.readGuards(changed[i])) return undefined;
    if (changed.length === 0 && !this.readGuards(this.slots.of(ROOT))) return undefined;
    return this.reads.slice(0, this.readCount);
  }

  add(transaction: Uint8Array, { calldata }: Skimmed): void {
    this.writer.binary(transaction);
    if (this.cache.empty) return;
    for (let i = 0; i < calldata.length; i += 2) {
      this.cache.lend(transaction.subarray(calldata[i], calldata[i + 1]), this.signatures);
    }
  }

  finish(context: BlockContext, signaturesOnly: boolean): Batch {
    const { signatures, packed } = this;
    const bytes = this.writer.finish();
    this.writer.length = 0;
    this.signatures = [];
    for (let i = 0; i < packed.length; i++) packed[i].packed = undefined;
    packed.length = 0;
    return { context: { ...context, protocol: context.protocol.version }, signaturesOnly, signatures, bytes };
  }

  /** Reads an account, its ancestors, and what their guards name. */
  private readGuards(changed: Slot): boolean {
    const { slots, index } = this;
    for (let slot: Slot | undefined = changed; slot && slot.triggeredBy !== index; slot = slots.parentOf(slot)) {
      slot.triggeredBy = index;
      if (!this.read(slot)) return false;
      const { packed } = slot;
      if (packed?.account === undefined) continue;
      const { predicates } = packed.account;
      this.gasLeft -= predicates.length * this.protocol.transactionPrices.guardByte;
      if (this.gasLeft < 0) return false;
      packed.named ??= skimGuard(predicates, this.protocol, slots);
      if (!this.readAll(packed.named)) return false;
    }
    return true;
  }

  private readAll(slots: readonly Slot[]): boolean {
    for (let i = 0; i < slots.length; i++) if (!this.read(slots[i])) return false;
    return true;
  }

  private read(slot: Slot): boolean {
    if (slot.reader === this.index) return true;
    slot.reader = this.index;
    this.reads[this.readCount++] = slot;
    this.gasLeft -= this.protocol.transactionPrices.read;
    return this.gasLeft >= 0 && (slot.packed !== undefined || this.pack(slot));
  }

  private pack(slot: Slot): boolean {
    const account = this.guesses.accountAt(slot);
    const size = account ? account.state.length + account.predicates.length : 0;
    if (!slot.address.startsWith(LIBRARY)) this.gasLeft -= size * this.protocol.transactionPrices.readByte;
    this.bytesLeft -= size;
    if (this.gasLeft < 0 || this.bytesLeft < 0) return false;
    this.packed.push(slot);
    slot.packed = { account, named: undefined };
    this.writer.string(slot.address);
    this.writer.optionalBinary(account?.state);
    if (account) this.writer.binary(account.predicates);
    return true;
  }
}
