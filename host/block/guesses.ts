import { type Account, type State, sameAccount, type Write } from "../state.js";
import type { Committed } from "./overlay.js";
import type { Slot } from "./slots.js";

/**
 * The committed state with the guessed writes of later transactions over it. A guess is withdrawn when its transaction
 * commits, so a wrong one misleads only the transactions that were already under way, and the edits that build on those.
 */
export class Guesses implements State {
  /** The transaction that reads this as its state, and the slots that it has read. */
  private reader = -1;
  private reads: Slot[] = [];

  constructor(readonly committed: Committed) {}

  /** Gives the list that `get` adds this transaction's reads to. */
  readBy(index: number): Slot[] {
    this.reader = index;
    this.reads = [];
    return this.reads;
  }

  get(address: string): Account | undefined {
    const slot = this.committed.slots.of(address);
    slot.reader = this.reader;
    this.reads.push(slot);
    return this.accountAt(slot);
  }

  accountAt(slot: Slot): Account | undefined {
    return slot.guess ? slot.guess.account : this.committed.accountAt(slot);
  }

  /** Withdraws a guess that did not come true, given what really was written. `next` is the first transaction that has seen nothing yet. */
  correct(guess: readonly Write[], slots: readonly Slot[], actual: readonly Write[], next: number): void {
    let at = 0;
    for (let i = 0; i < slots.length; i++) {
      const { address, account } = guess[i];
      for (; at < actual.length && actual[at].address < address; at++) this.missed(actual[at].address, next);
      const write = actual[at]?.address === address ? actual[at++] : undefined;
      withdraw(slots[i], guess[i], write && sameAccount(write.account, account) ? 0 : next);
    }
    for (; at < actual.length; at++) this.missed(actual[at].address, next);
  }

  /** Notes a write that no later transaction was told of. */
  private missed(address: string, next: number): void {
    this.committed.slots.of(address).wrongUntil = next;
  }
}

/** Tells later transactions of writes, each to the slot at the same position. */
export function assume(guess: readonly Write[], slots: readonly Slot[]): void {
  for (let i = 0; i < slots.length; i++) {
    slots[i].guess = guess[i];
    slots[i].packed = undefined;
  }
}

/** Commits a guess that came true. Whoever read it saw the truth, whatever was guessed before. */
export function confirm(guess: readonly Write[], slots: readonly Slot[]): void {
  for (let i = 0; i < slots.length; i++) {
    slots[i].write = guess[i];
    withdraw(slots[i], guess[i], 0);
  }
}

/** Whether the transaction at this index saw the truth in each slot. All those before it must be committed. */
export function sawTruth(index: number, reads: readonly Slot[]): boolean {
  for (let i = 0; i < reads.length; i++) if (reads[i].wrongUntil > index) return false;
  return true;
}

function withdraw(slot: Slot, guess: Write, wrongUntil: number): void {
  if (slot.guess === guess) slot.guess = undefined;
  slot.wrongUntil = wrongUntil;
}
