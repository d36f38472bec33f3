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
