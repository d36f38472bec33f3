const RECORD = /^\/spent\/(0|[1-9]\d{0,14})(?:\/|$)/;

/** The height below whose `/spent/<height>` an address lies, if any. */
export function expiryOf(address: string): number | undefined {
  const digits = address.startsWith("/spent/") ? RECORD.exec(address)?.[1] : undefined;
  return digits === undefined ? undefined : Number(digits);
}

/** How many records of spent intents each expiry has. */
export class Expiries {
  private readonly counts = new Map<number, number>();
  /** No expiry below this has any. */
  private floor = Number.POSITIVE_INFINITY;

  constructor(addresses: Iterable<string>) {
    for (const address of addresses) {
      const expiry = expiryOf(address);
      if (expiry !== undefined) this.add(expiry, 1);
    }
  }

  add(expiry: number, change: number): void {
    const count = this.count(expiry) + change;
    if (count === 0) this.counts.delete(expiry);
    else this.counts.set(expiry, count);
    this.floor = Math.min(this.floor, expiry);
  }

  count(expiry: number): number {
    return this.counts.get(expiry) ?? 0;
  }

  /** The expiries below a height that have records, in order. */
  before(height: number): number[] {
    const { counts, floor } = this;
    const found =
      height - floor > counts.size
        ? [...counts.keys()].filter((expiry) => expiry < height).sort((a, b) => a - b)
        : Array.from({ length: height - floor }, (_, i) => floor + i).filter((expiry) => counts.has(expiry));
    this.floor = found[0] ?? Math.max(floor, height);
    return found;
  }
}
