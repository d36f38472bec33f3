// A bump allocator. Memory is restored after every call, so nothing is ever collected, and no collector can free what
// the host has just written. The compiler takes these functions as AssemblyScript's runtime (sdk/build/program.ts).
import { hostFail } from "./host";

/** An object's class id and size lie just before it, where AssemblyScript's library reads them. */
const HEADER: usize = 8;
/** More than any memory holds, and little enough that no sum below wraps. */
const TOO_LARGE: usize = 1 << 30;

/** Memory goes on for this long after any block, so a reader may load a whole word for a few bytes. */
const SLACK: usize = 8;

let top: usize = (__heap_base + 7) & ~7;
let limit: usize = ((<usize>memory.size()) << 16) - SLACK;
/** The latest block, which alone can be resized or freed in place. */
let latest: usize = 0;

function grow(): void {
  if (memory.grow(<i32>((top - limit + 0xffff) >> 16)) < 0) {
    // "out of memory" in ASCII: a string would have to be encoded, and there is no room left for that.
    hostFail(memory.data<u8>([111, 117, 116, 32, 111, 102, 32, 109, 101, 109, 111, 114, 121]), 13);
    unreachable();
  }
  limit = ((<usize>memory.size()) << 16) - SLACK;
}

export function allocate(size: usize): usize {
  latest = top;
  top += (min(size, TOO_LARGE) + 7) & ~7;
  if (top > limit) grow();
  return latest;
}

export function reallocate(block: usize, size: usize): usize {
  // Blocks do not record their size, but this one ends at `top` or before.
  const kept = min(size, top - block);
  if (block == latest) top = block;
  const moved = allocate(size);
  if (moved != block) memory.copy(moved, block, kept);
  return moved;
}

export function free(block: usize): void {
  if (block == latest) top = block;
}

/** Frees everything from this address on. */
export function rewind(end: usize): void {
  latest = top = (end + 7) & ~7;
}

export function allocateObject(size: usize, id: u32): usize {
  const block = allocate(min(size, TOO_LARGE) + HEADER);
  store<u64>(block, ((<u64>size) << 32) | id);
  return block + HEADER;
}

export function reallocateObject(object: usize, size: usize): usize {
  const block = reallocate(object - HEADER, min(size, TOO_LARGE) + HEADER);
  store<u32>(block, <u32>size, 4);
  return block + HEADER;
}

/** A collector's write barrier, which the compiler calls whether or not there is one. */
export function link(_parent: usize, _child: usize, _expectMultiple: bool): void {}
