/*
 * Everything that a block knows of one address, found by one look-up. The table is written by hand because it is also
 * searched by an address's bytes, with no string made, and because the engine's own map reads every key on a bucket's
 * chain, which misses the processor's cache once a block has thousands.
 */
import { asciiText } from "#platform";
import { isAddress, parentOf } from "../address.js";
import type { Account, Write } from "../state.js";
import { sortedOrder } from "./sort.js";

export class Slot {
  /** The last write of a committed transaction. */
  write: Write | undefined = undefined;
  /** The latest write of a transaction that is under way. */
  guess: Write | undefined = undefined;
  /** The first transaction that cannot have seen a wrong guess here. */
  wrongUntil = 0;
  /** The latest transaction that read it, and the latest that triggers its guard. */
  reader = -1;
  triggeredBy = -1;
  parent: Slot | undefined = undefined;
  /** Set while the batch that is being packed holds its account as it is now. */
  packed: Packed | undefined = undefined;

  constructor(readonly address: string) {}
}

export interface Packed {
  readonly account: Account | undefined;
  /** The slots that its guard could read. */
  named: Slot[] | undefined;
}

/** A hash sums each character times its own factor. The factors are random, so nobody can choose addresses that collide. */
const FACTORS = Int32Array.from({ length: 256 }, () => Math.random() * 2 ** 32);
const LEAST_BITS = 6;
const LEAST_SWEEP = 1 << 16;

function finished(sum: number): number {
  const mixed = Math.imul(sum ^ (sum >>> 15), 0x9e3779b1);
  return mixed ^ (mixed >>> 16);
}

function hashOf(address: string): number {
  let sum = 0;
  for (let i = 0; i < address.length; i++) sum = (sum + Math.imul(FACTORS[i & 255], address.charCodeAt(i))) | 0;
  return finished(sum);
}

function spells(address: string, bytes: Uint8Array, start: number, size: number): boolean {
  if (address.length !== size) return false;
  for (let i = 0; i < size; i++) if (address.charCodeAt(i) !== bytes[start + i]) return false;
  return true;
}

export class Slots {
  private slots: Slot[] = [];
  /** Open addressing, in pairs: a hash, and its slot's position counted from 1. */
  private table = new Int32Array(2 << LEAST_BITS);
  private sweepAt = LEAST_SWEEP;

  find(address: string): Slot | undefined {
    return this.search(address, hashOf(address));
  }

  of(address: string): Slot {
    const hash = hashOf(address);
    return this.search(address, hash) ?? this.add(address, hash);
  }

  /** Undefined unless the bytes are an address. */
  at(bytes: Uint8Array, start: number, size: number): Slot | undefined {
    let sum = 0;
    for (let i = 0; i < size; i++) sum = (sum + Math.imul(FACTORS[i & 255], bytes[start + i])) | 0;
    const hash = finished(sum);
    const { table, slots } = this;
    const mask = table.length - 2;
    for (let at = hash & mask; table[at + 1] !== 0; at = (at + 2) & mask) {
      if (table[at] === hash && spells(slots[table[at + 1] - 1].address, bytes, start, size)) {
        return slots[table[at + 1] - 1];
      }
    }
    const address = asciiText(bytes, start, start + size);
    return isAddress(address) ? this.add(address, hash) : undefined;
  }

  parentOf(slot: Slot): Slot | undefined {
    if (slot.parent === undefined) {
      const address = parentOf(slot.address);
      if (address !== undefined) slot.parent = this.of(address);
    }
    return slot.parent;
  }

  /** The last write to each address, sorted. */
  writes(): Write[] {
    const { slots } = this;
    const [addresses, writes] = [new Array<string>(slots.length), new Array<Write>(slots.length)];
    let count = 0;
    for (let i = 0; i < slots.length; i++) {
      const { address, write } = slots[i];
      if (write === undefined) continue;
      addresses[count] = address;
      writes[count++] = write;
    }
    addresses.length = count;
    const [order, sorted] = [sortedOrder(addresses), new Array<Write>(count)];
    for (let i = 0; i < count; i++) sorted[i] = writes[order[i]];
    return sorted;
  }

  /** Whether it is time to sweep. */
  get crowded(): boolean {
    return this.slots.length >= this.sweepAt;
  }

  /** Now and then, forgets the unwritten addresses that no transaction from this index on has used. Call it between batches. */
  sweep(oldest: number): void {
    if (!this.crowded) return;
    const kept = this.slots.filter(({ write, reader }) => write !== undefined || reader >= oldest);
    this.sweepAt = LEAST_SWEEP + 2 * kept.length;
    if (kept.length > this.slots.length - LEAST_SWEEP / 2) return;
    this.slots = [];
    this.table.fill(0);
    for (const slot of kept) {
      slot.parent = undefined;
      enter(this.table, hashOf(slot.address), this.slots.push(slot));
    }
  }

  private search(address: string, hash: number): Slot | undefined {
    const { table, slots } = this;
    const mask = table.length - 2;
    for (let at = hash & mask; table[at + 1] !== 0; at = (at + 2) & mask) {
      if (table[at] === hash && slots[table[at + 1] - 1].address === address) return slots[table[at + 1] - 1];
    }
    return undefined;
  }

  private add(address: string, hash: number): Slot {
    const slot = new Slot(address);
    const position = this.slots.push(slot);
    if (4 * position > this.table.length) {
      const old = this.table;
      this.table = new Int32Array(4 * old.length);
      for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) enter(this.table, old[at], old[at + 1]);
    }
    enter(this.table, hash, position);
    return slot;
  }
}

function enter(table: Int32Array, hash: number, position: number): void {
  const mask = table.length - 2;
  let at = hash & mask;
  while (table[at + 1] !== 0) at = (at + 2) & mask;
  table[at] = hash;
  table[at + 1] = position;
}
