interface Entry<V> {
  readonly value: V;
  readonly weight: number;
  used: boolean;
}

/** A map that holds at most a total weight. It evicts the oldest entry that has not been used since it was passed over. */
export class BoundedCache<K, V> {
  private readonly entries = new Map<K, Entry<V>>();
  /** Kept between evictions: a new iterator would walk over every slot that earlier ones emptied. */
  private hand = this.entries.entries();
  private weight = 0;

  constructor(private readonly capacity: number) {}

  get size(): number {
    return this.entries.size;
  }

  get(key: K): V | undefined {
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    entry.used = true;
    return entry.value;
  }

  set(key: K, value: V, weight = 1): void {
    this.weight += weight - (this.entries.get(key)?.weight ?? 0);
    this.entries.set(key, { value, weight, used: false });
    while (this.entries.size > 1 && this.weight > this.capacity) {
      const next = this.hand.next();
      if (next.done) {
        this.hand = this.entries.entries();
        continue;
      }
      const [oldKey, old] = next.value;
      this.entries.delete(oldKey);
      // An entry that is spared goes to the back, or the hand, chasing new entries, would never come to it again.
      if (old.used || oldKey === key) this.entries.set(oldKey, old);
      else this.weight -= old.weight;
      old.used = false;
    }
  }
}
