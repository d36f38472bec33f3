import { equalBytes } from "../../runtime/bytes.js";
import type { Account, State, Write } from "../state.js";

/** What the transactions that are under way know of one address. */
export class Slot {
  /** The latest of their writes. */
  guess: Write | undefined = undefined;
  /** The first transaction that cannot have seen a wrong guess here. */
  wrongUntil = 0;
  /** The latest transaction that read it. */
  reader = -1;
  /** Whether the batch that is being packed holds its account as it is now. The fields below are good only then. */
  packed = false;
  account: Account | undefined = undefined;
  /** The latest transaction that triggers its guard, and the slots that the guard could read. */
  triggeredBy = -1;
  named: Slot[] | undefined = undefined;
  parent: Slot | undefined = undefined;

  constructor(readonly address: string) {}
}

const LEAST_SWEEP = 1 << 13;

/**
 * The committed state with the guessed writes of later transactions over it. A guess is withdrawn when its transaction
 * commits, so a wrong one misleads only the transactions that were already under way, and the edits that build on those.
 */
export class Guesses implements State {
  private slots = new Map<string, Slot>();
  private sweepAt = LEAST_SWEEP;

  constructor(private readonly committed: State) {}

  slot(address: string): Slot {
    let slot = this.slots.get(address);
    if (slot === undefined) {
      slot = new Slot(address);
      this.slots.set(address, slot);
    }
    return slot;
  }

  get(address: string): Account | undefined {
    const guess = this.slots.get(address)?.guess;
    return guess ? guess.account : this.committed.get(address);
  }

  accountAt({ guess, address }: Slot): Account | undefined {
    return guess ? guess.account : this.committed.get(address);
  }

  /** Tells later transactions of the writes of the one at this index. Gives their slots. */
  assume(index: number, writes: readonly Write[]): Slot[] {
    return writes.map((write) => {
      const slot = this.slot(write.address);
      slot.guess = write;
      slot.reader = index;
      slot.packed = false;
      return slot;
    });
  }

  /** Notes what the transaction at this index has read, and gives the slots. */
  readBy(index: number, addresses: Iterable<string>): Slot[] {
    const slots: Slot[] = [];
    for (const address of addresses) {
      const slot = this.slot(address);
      slot.reader = index;
      slots.push(slot);
    }
    return slots;
  }

  /** Withdraws a guess that came true. Whoever read it saw the truth, whatever was guessed before. */
  confirm(guess: readonly Write[], slots: readonly Slot[]): void {
    for (let i = 0; i < slots.length; i++) withdraw(slots[i], guess[i], 0);
  }

  /** Withdraws a guess, given what really was written. `next` is the first transaction that has seen nothing yet. */
  correct(guess: readonly Write[], slots: readonly Slot[], actual: readonly Write[], next: number): void {
    let at = 0;
    for (let i = 0; i < slots.length; i++) {
      const { address, account } = guess[i];
      for (; at < actual.length && actual[at].address < address; at++) this.missed(actual[at].address, next);
      const write = actual[at]?.address === address ? actual[at++] : undefined;
      withdraw(slots[i], guess[i], write && same(write.account, account) ? 0 : next);
    }
    for (; at < actual.length; at++) this.missed(actual[at].address, next);
  }

  /** Notes a write that no later transaction was told of. */
  missed(address: string, next: number): void {
    const slot = this.slots.get(address);
    if (slot) slot.wrongUntil = next;
  }

  /** Now and then, forgets the addresses that no transaction from this index on has used. Call it between batches. */
  sweep(oldest: number): void {
    if (this.slots.size < this.sweepAt) return;
    const kept = new Map<string, Slot>();
    for (const slot of this.slots.values()) if (slot.reader >= oldest) kept.set(slot.address, slot);
    this.slots = kept;
    this.sweepAt = LEAST_SWEEP + 4 * kept.size;
  }
}

/** Whether the transaction at this index saw the truth in each slot. All those before it must be committed. */
export function sawTruth(index: number, reads: readonly Slot[]): boolean {
  for (const { wrongUntil } of reads) if (wrongUntil > index) return false;
  return true;
}

function withdraw(slot: Slot, guess: Write, wrongUntil: number): void {
  if (slot.guess === guess) slot.guess = undefined;
  slot.wrongUntil = wrongUntil;
}

function same(a: Account | undefined, b: Account | undefined): boolean {
  return a && b ? equalBytes(a.state, b.state) && equalBytes(a.predicates, b.predicates) : a === b;
}
