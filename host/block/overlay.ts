import { equalBytes } from "../../runtime/bytes.js";
import { type Account, readAccount, type State, type Write } from "../state.js";

const RUN = 4096;

/** A state with the writes of a block's committed transactions over it. */
export class Committed implements State {
  private readonly writes = new Map<string, Write>();
  /** The addresses written, in sorted runs, so that little of the sorting is left for when the workers are idle. */
  private readonly runs: string[][] = [];
  private unsorted: string[] = [];

  constructor(private readonly base: State) {}

  get(address: string): Account | undefined {
    const write = this.writes.get(address);
    return write ? write.account : readAccount(this.base, address);
  }

  apply(diff: readonly Write[]): void {
    for (const write of diff) {
      const before = this.writes.size;
      if (this.writes.set(write.address, write).size > before) this.unsorted.push(write.address);
    }
    if (this.unsorted.length < RUN) return;
    this.runs.push(this.unsorted.sort());
    this.unsorted = [];
  }

  /** The last write to each address, sorted. */
  diff(): Write[] {
    const addresses = this.unsorted.concat(...this.runs).sort();
    return addresses.map((address) => this.writes.get(address) as Write);
  }
}

/**
 * The committed state with the guessed writes of later transactions over it. A guess is withdrawn when its transaction
 * commits, so a wrong one misleads only the transactions that were already under way.
 */
export class Guessed implements State {
  private readonly writes = new Map<string, Write>();
  /** For an address that was guessed wrong, the first transaction that cannot have seen that guess. */
  private readonly wrongUntil = new Map<string, number>();

  constructor(private readonly committed: State) {}

  get(address: string): Account | undefined {
    const write = this.writes.get(address);
    return write ? write.account : this.committed.get(address);
  }

  assume(diff: readonly Write[]): void {
    for (const write of diff) this.writes.set(write.address, write);
  }

  /** Whether the transaction at this index saw the truth at each address. All those before it must be settled. */
  held(index: number, reads: readonly string[]): boolean {
    if (this.wrongUntil.size === 0) return true;
    for (const address of reads) if ((this.wrongUntil.get(address) ?? 0) > index) return false;
    return true;
  }

  /** Withdraws a guess, given what really was written. `next` is the first transaction that has seen nothing yet. */
  settle(guess: readonly Write[], actual: readonly Write[], next: number): void {
    for (const write of guess) if (this.writes.get(write.address) === write) this.writes.delete(write.address);
    if (guess !== actual && !sameDiff(guess, actual)) {
      for (const { address } of [...guess, ...actual]) this.wrongUntil.set(address, next);
    } else if (this.wrongUntil.size > 0) {
      for (const { address } of guess) this.wrongUntil.delete(address);
    }
  }
}

function sameDiff(a: readonly Write[], b: readonly Write[]): boolean {
  return a.length === b.length && a.every((x, i) => x.address === b[i].address && same(x.account, b[i].account));
}

function same(a: Account | undefined, b: Account | undefined): boolean {
  return a && b ? equalBytes(a.state, b.state) && equalBytes(a.predicates, b.predicates) : a === b;
}
