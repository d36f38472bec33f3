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

// Only one function is read at a time, and most are so short that making these anew would take longer than reading.
const ROOM = Math.max(...PROTOCOLS.map(({ moduleLimits }) => moduleLimits.operands)) + 1;
export const entries: Uint16Array = new Uint16Array(ROOM);
const sources = new Array<Source>(ROOM).fill(undefined);
/** The offset at which each operand was on top, or -1. */
export const made: Int32Array = new Int32Array(ROOM);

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
    if (types.length === 1) this.push(types[0]);
    else {
      for (let i = 0; i < types.length; i++) {
        this.push(types[i], undefined, true);
        made[this.height - 1] = -1;
      }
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
    let i = types.length - 1;
    if (!erased) for (; i >= 0 && this.height > this.floor && entries[this.height - 1] === types[i]; i--) this.height--;
    const first = this.sites.list.length;
    for (; i >= 0; i--) this.pop(types[i], erased);
    if (erased) this.sites.reverseSince(first);
  }

  drop(): void {
    this.pop(ANY, this.height > this.floor && (entries[this.height - 1] & ERASED) !== 0);
  }

  peekAll(types: readonly number[]): void {
    for (let i = 0; i < types.length; i++) this.peek(i, types[types.length - 1 - i]);
  }

  /** What follows cannot be reached. */
  abandon(): void {
    this.height = this.floor;
    this.reachable = false;
  }

  private convert(at: number, erased: boolean): void {
    const { sites } = this;
    if (made[at] >= 0) {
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
