import { sortByAddress } from "../address.js";
import type { Write } from "../state.js";

/** A sorting key is a float that holds four characters of an address, and below them its write's position. */
const CHARACTERS = 4;
const POSITIONS = 2 ** 25;

/**
 * Sorts writes to distinct addresses, on a few characters at a time. Addresses share long prefixes, which a sort by
 * comparison would read again for every pair.
 */
export function sortedWrites(writes: Write[]): Write[] {
  if (writes.length < 64 || writes.length > POSITIONS) return sortByAddress(writes);
  const addresses = writes.map(({ address }) => address);
  const order = new Int32Array(writes.length);
  const keys = new Float64Array(writes.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  /** Each run still to sort: its start, its end, and how many characters its addresses are known to share. */
  const runs = [0, order.length, 0];
  while (runs.length > 0) {
    const known = runs.pop() as number;
    const end = runs.pop() as number;
    const start = runs.pop() as number;
    const first = addresses[order[start]];
    let depth = first.length;
    for (let i = start + 1; i < end && depth > known; i++)
      depth = sharedLength(first, addresses[order[i]], known, depth);
    for (let i = start; i < end; i++) keys[i] = charactersAt(addresses[order[i]], depth) * POSITIONS + order[i];
    keys.subarray(start, end).sort();
    for (let i = start; i < end; ) {
      const [from, base] = [i, Math.floor(keys[i] / POSITIONS) * POSITIONS];
      for (; i < end && keys[i] - base < POSITIONS; i++) order[i] = keys[i] - base;
      if (i - from > 1) runs.push(from, i, depth + CHARACTERS);
    }
  }
  return writes.map((_, i) => writes[order[i]]);
}

function sharedLength(a: string, b: string, known: number, most: number): number {
  const end = Math.min(most, b.length);
  let at = known;
  while (at < end && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return at;
}

/** Seven bits for each character, and zeros past the end. */
function charactersAt(address: string, start: number): number {
  let characters = 0;
  for (let at = start; at < start + CHARACTERS; at++) {
    characters = (characters << 7) | (at < address.length ? address.charCodeAt(at) : 0);
  }
  return characters;
}
