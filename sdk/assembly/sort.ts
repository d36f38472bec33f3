// A merge sort of canonical items. Loads are most of its gas, so each row carries its key's first 8 bytes as a number,
// and only a tie looks at the key itself.
import { compareRanges } from "./bytes";
import { skip } from "./wire";

/** A row is the prefix, then where the key starts and where it ends. */
const ROW: usize = 16;

let distinct = true;

/** Sorts the items of a range in place, or pairs of items by the first. Returns whether the keys are distinct. */
export function sortEntries(first: usize, end: usize, count: u32, hasValues: bool): bool {
  const tableSize = <usize>count * ROW;
  // The last prefix is read past the end of the entries.
  const scratch = heap.alloc(2 * tableSize + end - first + 8);
  const entries = scratch + 2 * tableSize;
  memory.copy(entries, first, end - first);
  for (let row = scratch, at = entries; row < scratch + tableSize; row += ROW) {
    const keyEnd = skip(at);
    const surplus = (<u64>(8 - min<usize>(keyEnd - at, 8))) << 3;
    store<u64>(row, (bswap<u64>(load<u64>(at)) >> surplus) << surplus);
    store<usize>(row, at, 8);
    store<usize>(row, keyEnd, 12);
    at = hasValues ? skip(keyEnd) : keyEnd;
  }
  distinct = true;
  const table = mergeSort(scratch, scratch + tableSize, tableSize);
  for (let row = table, out = first; row < table + tableSize; row += ROW) {
    const start = load<usize>(row, 8);
    const keyEnd = load<usize>(row, 12);
    const size = (hasValues ? skip(keyEnd) : keyEnd) - start;
    memory.copy(out, start, size);
    out += size;
  }
  heap.free(scratch);
  return distinct;
}

/** Returns the table that holds the result. */
function mergeSort(source: usize, target: usize, size: usize): usize {
  for (let run = ROW; run < size; run <<= 1) {
    for (let low: usize = 0; low < size; low += 2 * run) {
      merge(source + low, source + min(low + run, size), source + min(low + 2 * run, size), target + low);
    }
    const merged = target;
    target = source;
    source = merged;
  }
  return source;
}

function merge(left: usize, middle: usize, end: usize, out: usize): void {
  let right = middle;
  for (; left < middle && right < end; out += ROW) {
    const a = load<u64>(left);
    const b = load<u64>(right);
    if (a == b ? comesFirst(left, right) : a < b) {
      store<u64>(out, a);
      store<u64>(out, load<u64>(left, 8), 8);
      left += ROW;
    } else {
      store<u64>(out, b);
      store<u64>(out, load<u64>(right, 8), 8);
      right += ROW;
    }
  }
  memory.copy(out, left < middle ? left : right, middle - left + end - right);
}

/** If any keys are equal, two such always meet here. */
function comesFirst(left: usize, right: usize): bool {
  const order = compareRanges(
    load<usize>(left, 8),
    load<usize>(left, 12),
    load<usize>(right, 8),
    load<usize>(right, 12),
  );
  if (order == 0) distinct = false;
  return order <= 0;
}
