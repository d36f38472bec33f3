import type { Protocol } from "../../runtime/protocol.js";
import { LIBRARY, parentOf, ROOT } from "../address.js";
import type { Account, State } from "../state.js";
import type { Setting } from "../validate/collect.js";
import { Writer } from "../value/writer.js";
import type { Batch } from "./batch.js";
import type { Guesses, Slot } from "./guesses.js";
import { type Skimmed, skimGuard } from "./skim.js";

const FULL_BYTES = 4 << 20;

/** Writes batches. As a state, it has the accounts that it gathered for the last transaction. */
export class Packer implements State {
  private readonly writer = new Writer(1 << 16);
  private readonly packed: Slot[] = [];
  /** Of the transaction that is being gathered for. */
  private index = -1;
  private reads: Slot[] = [];
  private gasLeft = 0;
  private bytesLeft = 0;

  constructor(
    private readonly guesses: Guesses,
    private readonly protocol: Protocol,
  ) {}

  get full(): boolean {
    return this.writer.length >= FULL_BYTES;
  }

  get(address: string): Account | undefined {
    return this.guesses.slot(address).account;
  }

  /**
   * Adds the accounts that a transaction may read, but for its intents' records, and gives their slots. It gives up once
   * the transaction's gas would not pay for reading them all.
   */
  gather(index: number, { proposals, named, gasLimit }: Skimmed): Slot[] | undefined {
    this.index = index;
    this.reads = [];
    this.gasLeft = gasLimit;
    this.bytesLeft = this.protocol.transactionLimits.readBytes;
    for (const address of named) if (!this.read(this.guesses.slot(address))) return undefined;
    for (const { address } of proposals) if (!this.readGuards(this.guesses.slot(address))) return undefined;
    return proposals.length > 0 || this.readGuards(this.guesses.slot(ROOT)) ? this.reads : undefined;
  }

  add(transaction: Uint8Array, signatures: string): void {
    this.writer.binary(transaction);
    this.writer.string(signatures);
  }

  finish(setting: Setting, signaturesOnly: boolean): Batch {
    const bytes = this.writer.finish();
    this.writer.length = 0;
    for (const slot of this.packed.splice(0)) {
      slot.packed = false;
      slot.account = slot.named = slot.parent = undefined;
    }
    return { setting: { ...setting, protocol: setting.protocol.version }, signaturesOnly, bytes };
  }

  /** Reads an account, its ancestors, and what their guards name. */
  private readGuards(changed: Slot): boolean {
    for (let slot: Slot | undefined = changed; slot && slot.triggeredBy !== this.index; slot = this.parentOf(slot)) {
      slot.triggeredBy = this.index;
      if (!this.read(slot)) return false;
      if (slot.account === undefined) continue;
      const { predicates } = slot.account;
      this.gasLeft -= predicates.length * this.protocol.transactionPrices.guardByte;
      if (this.gasLeft < 0) return false;
      slot.named ??= skimGuard(predicates, this.protocol).map((address) => this.guesses.slot(address));
      for (const named of slot.named) if (!this.read(named)) return false;
    }
    return true;
  }

  private parentOf(slot: Slot): Slot | undefined {
    if (slot.parent === undefined && slot.address !== ROOT)
      slot.parent = this.guesses.slot(parentOf(slot.address) as string);
    return slot.parent;
  }

  private read(slot: Slot): boolean {
    if (slot.reader === this.index) return true;
    const prices = this.protocol.transactionPrices;
    slot.reader = this.index;
    this.reads.push(slot);
    this.gasLeft -= prices.read;
    if (this.gasLeft < 0) return false;
    if (slot.packed) return true;
    const account = this.guesses.accountAt(slot);
    const size = account ? account.state.length + account.predicates.length : 0;
    if (!slot.address.startsWith(LIBRARY)) this.gasLeft -= size * prices.readByte;
    this.bytesLeft -= size;
    if (this.gasLeft < 0 || this.bytesLeft < 0) return false;
    this.packed.push(slot);
    slot.packed = true;
    slot.account = account;
    slot.named = undefined;
    this.writer.string(slot.address);
    this.writer.optionalBinary(account?.state);
    if (account) this.writer.binary(account.predicates);
    return true;
  }
}
