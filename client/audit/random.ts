/** Seeded choices. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed % 2 ** 32, 0x9e3779b1) ^ Math.floor(seed / 2 ** 32);
  }

  /** From 0 up to, and without, 1. This is the generator mulberry32. */
  next(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  /** Gives undefined only for no options. */
  pick<T>(options: readonly T[]): T {
    return options[Math.floor(this.next() * options.length)];
  }

  /** The same, but the earlier an option stands, the likelier it is. */
  prefer<T>(options: readonly T[]): T {
    return options[Math.floor(this.next() ** 2 * options.length)];
  }
}
