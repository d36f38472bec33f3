import { u256 } from "proviso/sdk";

/** An exact sum of amounts, which may pass 256 bits. */
export class Total {
  /** How many times 2^256 it holds. */
  private wraps: i32 = 0;
  private rest: u256 = u256.zero;

  add(amount: u256): void {
    const room = u256.MAX_VALUE.sub(this.rest);
    const wraps = amount.gt(room);
    this.rest = wraps ? amount.sub(room).sub(u256.one) : this.rest.add(amount);
    this.wraps += i32(wraps);
  }

  /** Below zero, zero or above, as this is less than the other, the same or more. */
  compare(other: Total): i32 {
    return this.wraps - other.wraps || this.rest.compare(other.rest);
  }
}
