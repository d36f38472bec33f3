import { type Account, readAccount, type State, type Write } from "../state.js";
import { type Slot, Slots } from "./slots.js";

/** A state with the writes of a block's committed transactions over it. */
export class Committed implements State {
  readonly slots = new Slots();

  constructor(readonly base: State) {}

  get(address: string): Account | undefined {
    const write = this.slots.find(address)?.write;
    return write ? write.account : readAccount(this.base, address);
  }

  accountAt({ write, address }: Slot): Account | undefined {
    return write ? write.account : readAccount(this.base, address);
  }

  apply(diff: readonly Write[]): void {
    for (const write of diff) this.slots.of(write.address).write = write;
  }

  /** The last write to each address, sorted. */
  diff(): Write[] {
    return this.slots.writes();
  }
}
