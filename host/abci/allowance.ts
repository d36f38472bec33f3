/** Without a block, as on a chain that has halted or has no work, an interval ends after this long. */
const LONGEST_INTERVAL_MS = 1000;

/** Milliseconds of work for each block interval. Work that has begun runs to its end, and later intervals repay the excess. */
export class Allowance {
  private spent = 0;
  private intervalStart = performance.now();

  constructor(private readonly milliseconds: number) {}

  get exhausted(): boolean {
    this.keepTime();
    return this.spent >= this.milliseconds;
  }

  spend(milliseconds: number): void {
    this.keepTime();
    this.spent += milliseconds;
  }

  /** Spends what is left of a limited allowance. */
  shut(): void {
    if (Number.isFinite(this.milliseconds)) this.spent = Math.max(this.spent, this.milliseconds);
  }

  renew(intervals = 1): void {
    this.spent = Math.max(0, this.spent - intervals * this.milliseconds);
    this.intervalStart = performance.now();
  }

  private keepTime(): void {
    const intervals = Math.floor((performance.now() - this.intervalStart) / LONGEST_INTERVAL_MS);
    if (intervals > 0) this.renew(intervals);
  }
}
