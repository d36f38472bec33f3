/*
 * Putting memory back after a call, without touching what the call left alone.
 *
 * Memory is cut into at most 32 chunks, and every write sets its chunk's bit in one word. In a memory of one page a
 * chunk is 2 KiB, so a store at 5000 sets bit 2, and the next call begins by restoring bytes 4096 to 6207: a store
 * notes only its address, and not its width or a small offset, so each chunk is restored with the 64 bytes after it.
 */
import { PAGE_BYTES } from "./wasm/module.js";
import { NEAR_OFFSET } from "./wasm/probes.js";

const CHUNKS = 32;
export const ALL_CHUNKS = -1;
const OVERHANG = NEAR_OFFSET + 8;

/** The log of the chunk size for a memory that is declared with this many pages. */
export function chunkShift(pages: number): number {
  return 32 - Math.clz32((Math.max(1, pages) * PAGE_BYTES) / CHUNKS - 1);
}

/** The bits of the chunks that a range lies in. */
export function chunksOf(start: number, length: number, shift: number): number {
  return length > 0 ? ((2 << ((start + length - 1) >>> shift)) - (1 << (start >>> shift))) | 0 : 0;
}

/** A larger chunk is kept without its zeros, or a few scattered bytes would make a second copy of all memory. */
const WHOLE_BYTES = 32 << 10;
/** Fewer zero words than this do not end a run. */
const GAP_WORDS = 16;

/** What is not zero in a chunk: the first word and the length of each run, and then its words. */
class Runs {
  private readonly runs: Int32Array;

  constructor(
    words: Int32Array,
    private readonly start: number,
    private readonly end: number,
    blank: boolean,
  ) {
    const bounds: number[] = [];
    let size = 0;
    for (let at = blank ? end : start; at < end; at++) {
      if (words[at] === 0) continue;
      const first = at;
      let last = at;
      for (; at < end && at - last < GAP_WORDS; at++) if (words[at] !== 0) last = at;
      bounds.push(first, last + 1);
      size += 3 + last - first;
      at = last;
    }
    this.runs = new Int32Array(size);
    for (let i = 0, to = 0; i < bounds.length; i += 2) {
      this.runs[to++] = bounds[i];
      this.runs[to++] = bounds[i + 1] - bounds[i];
      for (let at = bounds[i]; at < bounds[i + 1]; at++) this.runs[to++] = words[at];
    }
  }

  restore(memory: Uint8Array): void {
    const { runs } = this;
    const words = new Int32Array(memory.buffer);
    memory.fill(0, 4 * this.start, 4 * this.end);
    for (let from = 0; from < runs.length; ) {
      const [first, length] = [runs[from++], runs[from++]];
      if (length > 2 * GAP_WORDS) words.set(runs.subarray(from, from + length), first);
      else for (let i = 0; i < length; i++) words[first + i] = runs[from + i];
      from += length;
    }
  }
}

const zeros = new Uint8Array(WHOLE_BYTES + OVERHANG);

export class Snapshot {
  private readonly images: (Uint8Array | Runs)[] = [];
  /** False when the start function grew memory beyond the chunks. Bits then mean nothing, and all is restored. */
  private readonly tracked: boolean;
  private written = 0;
  /** The range that `restoreWith` last wrote. It is not among the chunks in `written`. */
  private callStart = 0;
  private callLength = 0;

  /** Only the chunks in `written` and their neighbours are read, since reading a page makes the system map it. */
  constructor(
    memory: Uint8Array<ArrayBuffer>,
    private readonly shift: number,
    written: number,
  ) {
    this.tracked = memory.length <= CHUNKS << shift;
    const size = this.tracked ? 1 << shift : memory.length;
    const words = new Int32Array(memory.buffer);
    const filled = this.tracked ? written | (written << 1) | (written >>> 1) : ALL_CHUNKS;
    let used = Math.min(words.length, ((CHUNKS - Math.clz32(filled)) * size) / 4);
    if (size <= WHOLE_BYTES) while (used > 0 && words[used - 1] === 0) used--;
    const kept = memory.slice(0, size <= WHOLE_BYTES ? 4 * used + size + OVERHANG : 0);
    for (let start = 0; start < memory.length; start += size) {
      const end = Math.min(start + size + OVERHANG, memory.length);
      if (size > WHOLE_BYTES)
        this.images.push(new Runs(words, start / 4, end / 4, (filled & (1 << (start / size))) === 0));
      else this.images.push(start < 4 * used ? kept.subarray(start, end) : zeros.subarray(0, end - start));
    }
  }

  /** Notes a write by the host. */
  note(start: number, length: number): void {
    this.written |= chunksOf(start, length, this.shift);
  }

  noteChunks(bits: number): void {
    this.written |= bits;
  }

  /** Restores memory, and writes a call there. What the last call's bytes changed needs no restoring if these cover it. */
  restoreWith(memory: Uint8Array, call: Uint8Array, start: number): void {
    const { length } = call;
    if (this.written !== 0 || !this.tracked || start !== this.callStart || length < this.callLength)
      this.restore(memory);
    this.callStart = start;
    this.callLength = length;
    memory.set(call, start);
  }

  restore(memory: Uint8Array): void {
    const { images, shift } = this;
    this.note(this.callStart, this.callLength);
    this.callLength = 0;
    let dirty = this.tracked ? this.written : 1;
    this.written = 0;
    for (; dirty !== 0; dirty &= dirty - 1) {
      const chunk = 31 - Math.clz32(dirty & -dirty);
      if (chunk >= images.length) return;
      const image = images[chunk];
      if (image instanceof Runs) image.restore(memory);
      else memory.set(image, chunk << shift);
    }
  }
}
