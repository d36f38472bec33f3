// A constant-product pool. It has a reserve of each of two tokens, and a supply of shares in both.
import { Change, i256, Param, Rounding, reason, Transaction, Trigger, u256 } from "proviso/sdk";

/** A fee is in hundredths of a percent. */
const WHOLE: u32 = 10_000;
/**
 * The first deposit makes this many shares that nobody holds. Otherwise its maker could keep a single share, and give
 * the pool so much that later deposits round down to no share at all.
 */
const LOCKED_SHARES: u32 = 1000;

/** An amount before the transaction and after it. */
class Step {
  readonly after: u256;

  constructor(
    readonly before: u256,
    change: Param,
  ) {
    this.after = change.isMissing ? before : change.as<u256>();
  }

  /** The amount after, less the fee on what came in, times `WHOLE`. */
  afterFee(fee: u32): u256 {
    const paidIn = this.after > this.before ? this.after - this.before : u256.zero;
    return this.after * u256.from(WHOLE) - paidIn * u256.from(fee);
  }

  /** Whether it is still as much for each share. What is rounded stays in the pool. */
  backs(shares: Step): bool {
    return this.after >= this.before.mulDiv(shares.after, shares.before, Rounding.Up);
  }
}

/**
 * No change takes value from the holders of shares. Each of the three amounts is given twice: as an account, and as a
 * proposal, which is missing if the amount stays. A proposal that writes no state fails the call.
 */
export function keeps_value(
  firstBefore: u256,
  firstChange: Param,
  secondBefore: u256,
  secondChange: Param,
  supplyBefore: u256,
  supplyChange: Param,
  fee: u32,
): bool {
  const first = new Step(firstBefore, firstChange);
  const second = new Step(secondBefore, secondChange);
  const shares = new Step(supplyBefore, supplyChange);
  if (shares.before.isZero) {
    return shares.after == first.after.mulSqrt(second.after) || reason("the first shares are the root of the product");
  }
  if (shares.after != shares.before) {
    return (first.backs(shares) && second.backs(shares)) || reason("a share would be worth less");
  }
  const whole = u256.from(WHOLE);
  const order = u256.compareProducts(
    first.afterFee(fee),
    second.afterFee(fee),
    first.before * whole,
    second.before * whole,
  );
  return order >= 0 || reason("the product of the reserves would fall, once the fee is taken");
}

/** The guard of the supply: the balances below it change by as much as it does, apart from the locked shares. */
export function shares_add_up(trigger: Trigger, tx: Transaction): bool {
  const self = trigger.address;
  const proposals = tx.proposalsUnder(self);
  let unheld = i256.zero;
  for (let i = 0; i < proposals.length; i++) {
    const proposal = proposals[i];
    const before = proposal.currentOr<u256>(u256.zero);
    const gain = i256.from(proposal.afterOr<u256>(u256.zero)) - i256.from(before);
    if (!proposal.isAt(self)) unheld -= gain;
    else if (proposal.change != Change.ReplaceState) return reason("the supply and its guard are there for good");
    else unheld += before.isZero ? gain - i256.from(LOCKED_SHARES) : gain;
  }
  return unheld.isZero || reason("the shares no longer add up to the supply");
}
