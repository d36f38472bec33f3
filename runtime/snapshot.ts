/*
 * Putting memory back after a call, without touching what the call left alone.
 *
 * Memory is cut into at most 32 chunks, and every write sets its chunk's bit in one word. In a memory of one page a
 * chunk is 2 KiB, so a store at 5000 sets bit 2, and the next call begins by restoring bytes 4096 to 6206: a store
 * notes only its address, and not its width or a small offset, so each chunk is restored with the 63 bytes after it.
 */
import { PAGE_BYTES } from "./wasm/module.js";
import { NEAR_OFFSET } from "./wasm/probes.js";

const CHUNKS = 32;
const OVERHANG = NEAR_OFFSET + 7;

/** The log of the chunk size for a memory that is declared with this many pages. */
export function chunkShift(pages: number): number {
  return 32 - Math.clz32((Math.max(1, pages) * PAGE_BYTES) / CHUNKS - 1);
}

let zeros = new Uint8Array(0);

export class Snapshot {
  private readonly images: Uint8Array[] = [];
  /** False when the start function grew memory beyond the chunks. Bits then mean nothing, and all is restored. */
  private readonly tracked: boolean;
  private hostWrites = 0;

  constructor(
    memory: Uint8Array<ArrayBuffer>,
    private readonly shift: number,
  ) {
    const size = 1 << shift;
    this.tracked = memory.length <= CHUNKS * size;
    if (zeros.length < size + OVERHANG) zeros = new Uint8Array(size + OVERHANG);
    const words = new Int32Array(memory.buffer);
    let used = words.length;
    while (used > 0 && words[used - 1] === 0) used--;
    const kept = memory.slice(0, 4 * used + size + OVERHANG);
    for (let start = 0; start < memory.length; start += size) {
      const length = Math.min(size + OVERHANG, memory.length - start);
      this.images.push(start < 4 * used ? kept.subarray(start, start + length) : zeros.subarray(0, length));
    }
  }

  /** Notes a write by the host. */
  note(start: number, length: number): void {
    if (length > 0) this.hostWrites |= (2 << ((start + length - 1) >>> this.shift)) - (1 << (start >>> this.shift));
  }

  /** After a call whose notes cannot be trusted. */
  noteAll(): void {
    this.hostWrites = -1;
  }

  restore(memory: Uint8Array, guestWrites: number): void {
    const { images, shift } = this;
    let dirty = guestWrites | this.hostWrites;
    this.hostWrites = 0;
    if (!this.tracked) {
      for (let chunk = 0; chunk < images.length; chunk++) memory.set(images[chunk], chunk << shift);
      return;
    }
    for (; dirty !== 0; dirty &= dirty - 1) {
      const chunk = 31 - Math.clz32(dirty & -dirty);
      if (chunk < images.length) memory.set(images[chunk], chunk << shift);
    }
  }
}
