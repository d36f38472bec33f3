import type { Protocol } from "../../runtime/protocol.js";
import { LIBRARY } from "../address.js";
import { type Account, readAccount, type State } from "../state.js";
import { Rejection } from "./receipt.js";

/** One transaction's gas at its protocol's prices, and its paid view of the state. */
export class Meter {
  readonly prices: Protocol["transactionPrices"];
  left: number;
  /** Every account that was read. The verdict depends on nothing else in the state. */
  readonly reads = new Map<string, Account | undefined>();
  /** Whether a tree was given the block's height or time. */
  sawClock = false;
  private bytesRead = 0;

  constructor(
    readonly limit: number,
    private readonly state: State,
    readonly protocol: Protocol,
  ) {
    this.prices = protocol.transactionPrices;
    this.left = limit;
  }

  get used(): number {
    return this.limit - this.left;
  }

  charge(gas: number): void {
    if (gas > this.left) this.exhaust();
    this.left -= gas;
  }

  exhaust(): never {
    this.left = 0;
    throw new Rejection("out-of-gas", `the transaction needs more than its limit of ${this.limit} gas`);
  }

  /** Only the first read of an address costs gas. */
  read(address: string): Account | undefined {
    const known = this.reads.get(address);
    if (known !== undefined || this.reads.has(address)) return known;
    this.charge(this.prices.read);
    const account = readAccount(this.state, address);
    this.reads.set(address, account);
    if (account === undefined) return undefined;
    const size = account.state.length + account.predicates.length;
    if (!address.startsWith(LIBRARY)) this.charge(size * this.prices.readByte);
    this.bytesRead += size;
    const { readBytes } = this.protocol.transactionLimits;
    if (this.bytesRead > readBytes) {
      throw new Rejection("too-large", `the limit on readBytes is ${readBytes}, and reading ${address} passes it`);
    }
    return account;
  }
}
