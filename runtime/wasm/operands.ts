import { PROTOCOLS } from "../protocol.js";
import { type Cursor, I64 } from "./cursor.js";
import { Kind, type Site, type Sites } from "./site.js";

/** The type of an operand that unreachable code pops. It matches every type. */
export const ANY = 0;

/** Where a float came from: the site that would make it a canonical NaN, or the index of a local. */
export type Source = Site | number | undefined;

/** An entry is a type, with these flags. */
const TYPE = 0xff;
const ERASED = 0x100;
const SOURCED = 0x200;
/** It came with others at once, and so never was on top. */
const LISTED = 0x400;

// Only one function is read at a time, and most are so short that making these anew would take longer than reading.
const ROOM = Math.max(...PROTOCOLS.map(({ moduleLimits }) => moduleLimits.operands)) + 1;
export const entries: Uint16Array = new Uint16Array(ROOM);
const sources = new Array<Source>(ROOM).fill(undefined);
/** The offset at which each operand was on top. */
export const made: Int32Array = new Int32Array(ROOM);

/*
 * Two bytes of code can push or pop 128 values, and a module that is refused pays only for its bytes. So a long list is
 * pushed as one copy of its entries, and compared two entries at a time.
 */
const LONG_LIST = 8;
const pairsOf = (list: Uint16Array): DataView => new DataView(list.buffer);
const entryPairs = pairsOf(entries);
const SAME_TYPES = pairsOf(Uint16Array.of(TYPE, TYPE)).getInt32(0, true);
const SAME_FORMS = pairsOf(Uint16Array.of(TYPE | ERASED, TYPE | ERASED)).getInt32(0, true);

interface ListImage {
  readonly entries: Uint16Array;
  readonly pairs: DataView;
}

const images = new WeakMap<readonly number[], ListImage>();

function imageOf(types: readonly number[]): ListImage {
  let image = images.get(types);
  if (image === undefined) {
    const list = new Uint16Array(new ArrayBuffer(2 * types.length));
    for (let i = 0; i < types.length; i++) list[i] = types[i] | ERASED | LISTED;
    image = { entries: list, pairs: pairsOf(list) };
    images.set(types, image);
  }
  return image;
}

/**
 * The operand stack of the specification's validation algorithm.
 *
 * It also follows which operands are erased (signatures.ts). One that is wanted in the other form is converted just
 * after the instruction that made it, when it was on top. Values that came several at once never were on top, but they
 * are erased, and only an instruction with few operands wants them otherwise. So code is added for each instruction,
 * and never for each value of a long list.
 */
export class Operands {
  height = 0;
  peak = 0;
  /** The height at which the innermost block began, and whether its end can be reached from here. */
  floor = 0;
  reachable = true;
  /** After `pop`: that operand's source. */
  source: Source;
  /** The offset and the height at which this instruction began, and what its `UneraseBelow` site holds. */
  private start = 0;
  private top = 0;
  private below: number[] | undefined;
  /** The last list of several values that was pushed, and the height that it reached. */
  private lastList: readonly number[] | undefined;
  private lastListHeight = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly sites: Sites,
    /** The limit on its height. */
    readonly most: number,
  ) {}

  nextInstruction(start: number): void {
    this.start = start;
    this.top = this.height;
    this.below = undefined;
  }

  push(type: number, source?: Source, erased = false): void {
    const at = this.height++;
    entries[at] = type | (erased ? ERASED : 0) | (source === undefined ? 0 : SOURCED);
    if (source !== undefined) sources[at] = source;
    made[at] = this.cursor.at;
    if (at >= this.peak) this.peak = at < this.most ? at + 1 : this.cursor.limit("operands", at + 1);
  }

  pushAll(types: readonly number[]): void {
    const { length } = types;
    if (length > 1) {
      this.lastList = types;
      this.lastListHeight = this.height + length;
    }
    if (length === 1) this.push(types[0]);
    else if (length < LONG_LIST || this.height + length > this.most) {
      for (let i = 0; i < length; i++) this.push(types[i] | LISTED, undefined, true);
    } else {
      entries.set(imageOf(types).entries, this.height);
      this.height += length;
      if (this.height > this.peak) this.peak = this.height;
    }
  }

  pop(expected: number, erased = false): number {
    this.source = undefined;
    if (this.height <= this.floor) return this.peek(0, expected);
    const entry = entries[this.height - 1];
    if (entry === expected && !erased) {
      this.height--;
      return expected;
    }
    const type = this.peek(0, expected);
    const at = --this.height;
    if (entry & SOURCED) this.source = sources[at];
    if (((entry & ERASED) !== 0) !== erased && type !== I64) this.convert(at, erased);
    return type;
  }

  popAll(types: readonly number[], erased: boolean): void {
    let left = types.length;
    if (!erased) {
      for (; left > 0 && this.height > this.floor && entries[this.height - 1] === types[left - 1]; left--)
        this.height--;
    }
    if (erased && this.endsWithLastList(types)) {
      this.height -= left;
      return;
    }
    const first = this.sites.list.length;
    const pairs = erased && left >= LONG_LIST ? imageOf(types).pairs : undefined;
    // Below its floor, unreachable code finds whatever it asks for.
    while (left > 0 && (this.reachable || this.height > this.floor)) {
      const matched = pairs ? this.matching(pairs, left, this.height, SAME_FORMS) : 0;
      if (matched === 0) this.pop(types[--left], erased);
      this.height -= matched;
      left -= matched;
    }
    if (erased) this.sites.reverseSince(first);
  }

  drop(): void {
    this.pop(ANY, this.height > this.floor && (entries[this.height - 1] & ERASED) !== 0);
  }

  peekAll(types: readonly number[]): void {
    const { length } = types;
    const pairs = length >= LONG_LIST ? imageOf(types).pairs : undefined;
    for (let depth = 0; depth < length && (this.reachable || this.height - depth > this.floor); ) {
      const matched = pairs ? this.matching(pairs, length - depth, this.height - depth, SAME_TYPES) : 0;
      if (matched === 0) this.peek(depth, types[length - 1 - depth]);
      depth += matched || 1;
    }
  }

  /** What follows cannot be reached. */
  abandon(): void {
    this.height = this.floor;
    this.reachable = false;
  }

  /** No part of the last list can have changed while its top entry stands, and only a later list could imitate that. */
  private endsWithLastList(types: readonly number[]): boolean {
    const { height } = this;
    if (types !== this.lastList || height !== this.lastListHeight) return false;
    return height - types.length >= this.floor && (entries[height - 1] & LISTED) !== 0;
  }

  /** How many entries, going down in twos from `height`, agree under a mask with a list's, going down from `count`. */
  private matching(pairs: DataView, count: number, height: number, mask: number): number {
    const most = Math.min(count, height - this.floor) & ~1;
    const last = 2 * (count - most);
    const distance = 2 * (height - count);
    let at = 2 * count - 4;
    while (at >= last && ((entryPairs.getInt32(at + distance, true) ^ pairs.getInt32(at, true)) & mask) === 0) at -= 4;
    return count - 2 - at / 2;
  }

  private convert(at: number, erased: boolean): void {
    const { sites } = this;
    if (sites.overflowed) return;
    if ((entries[at] & LISTED) === 0) {
      sites.insert(erased ? Kind.Erase : Kind.Unerase, made[at], entries[at] & TYPE);
      return;
    }
    if (!this.below) {
      this.below = [];
      sites.add(Kind.UneraseBelow, this.start, this.start, 0, this.below);
    }
    for (let above = this.top - 1 - this.below.length; above > at; above--) this.below.push(entries[above] & TYPE);
    this.below.push(-(entries[at] & TYPE));
  }

  private peek(depth: number, expected: number): number {
    if (this.height - depth <= this.floor) {
      if (this.reachable) this.cursor.invalid("an instruction lacks an operand");
      return ANY;
    }
    const type = entries[this.height - depth - 1] & TYPE;
    if (type !== expected && type !== ANY && expected !== ANY) this.cursor.invalid("an operand has the wrong type");
    return type;
  }
}
