/** A key holds this many characters of an address, in seven bits each. */
const CHARACTERS = 4;
/** Runs up to this long are sorted by insertion. */
const FEW = 48;

/**
 * The positions of distinct addresses in sorted order, found on a few characters at a time. Addresses share long prefixes,
 * which a sort by comparison would read again for every pair.
 */
export function sortedOrder(addresses: readonly string[]): Int32Array {
  const sorter = new Sorter(addresses);
  if (addresses.length > 1) sorter.sort(0, addresses.length, 0);
  return sorter.order;
}

class Sorter {
  /** Positions among the addresses, and the key of each. */
  readonly order: Int32Array;
  private readonly keys: Int32Array;
  private readonly spareOrder: Int32Array;
  private readonly spareKeys: Int32Array;
  private readonly counts = new Int32Array(128);

  constructor(private readonly addresses: readonly string[]) {
    [this.order, this.keys, this.spareOrder, this.spareKeys] = [0, 1, 2, 3].map(() => new Int32Array(addresses.length));
    for (let i = 0; i < addresses.length; i++) this.order[i] = i;
  }

  /** Sorts a run whose addresses share their first `known` characters. */
  sort(start: number, end: number, known: number): void {
    const { keys, order, addresses } = this;
    const first = addresses[order[start]];
    let depth = first.length;
    for (let i = start + 1; i < end && depth > known; i++)
      depth = sharedLength(first, addresses[order[i]], known, depth);
    for (let i = start; i < end; i++) keys[i] = keyAt(addresses[order[i]], depth);
    if (end - start <= FEW) this.insert(start, end);
    else for (let shift = 0; shift < 7 * CHARACTERS; shift += 7) this.deal(start, end, shift);
    for (let from = start, to = start; from < end; from = to) {
      while (to < end && keys[to] === keys[from]) to++;
      if (to - from > 1) this.sort(from, to, depth + CHARACTERS);
    }
  }

  /** Orders a run by one character of its keys, and keeps the order of those that agree in it. */
  private deal(start: number, end: number, shift: number): void {
    const { keys, order, spareKeys, spareOrder, counts } = this;
    counts.fill(0);
    for (let i = start; i < end; i++) counts[(keys[i] >> shift) & 127]++;
    for (let character = 0, at = start; character < counts.length; character++) {
      at += counts[character];
      counts[character] = at;
    }
    for (let i = end - 1; i >= start; i--) {
      const at = --counts[(keys[i] >> shift) & 127];
      spareKeys[at] = keys[i];
      spareOrder[at] = order[i];
    }
    keys.set(spareKeys.subarray(start, end), start);
    order.set(spareOrder.subarray(start, end), start);
  }

  private insert(start: number, end: number): void {
    const { keys, order } = this;
    for (let i = start + 1; i < end; i++) {
      const key = keys[i];
      const position = order[i];
      let at = i;
      for (; at > start && key < keys[at - 1]; at--) {
        keys[at] = keys[at - 1];
        order[at] = order[at - 1];
      }
      keys[at] = key;
      order[at] = position;
    }
  }
}

function sharedLength(a: string, b: string, known: number, most: number): number {
  const end = Math.min(most, b.length);
  let at = known;
  while (at < end && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return at;
}

/** Past its end, an address counts as zeros. */
function keyAt(address: string, start: number): number {
  let key = 0;
  for (let at = start; at < start + CHARACTERS; at++)
    key = (key << 7) | (at < address.length ? address.charCodeAt(at) : 0);
  return key;
}
