import { type Cursor, I64 } from "./cursor.js";
import { Kind, type Site, type Sites } from "./site.js";

/** The type of an operand that unreachable code pops. It matches every type. */
export const ANY = 0;

/** Where a float came from: the site that would make it a canonical NaN, or the index of a local. */
export type Source = Site | number | undefined;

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
  private readonly types: number[] = [];
  private readonly sources: Source[] = [];
  private readonly erased: boolean[] = [];
  /** The offset at which each was on top, or -1. */
  private readonly made: number[] = [];
  /** The offset and the height at which this instruction began, and what its `UneraseBelow` site holds. */
  private start = 0;
  private top = 0;
  private below: number[] | undefined;

  constructor(
    private readonly cursor: Cursor,
    private readonly sites: Sites,
  ) {}

  nextInstruction(start: number): void {
    this.start = start;
    this.top = this.height;
    this.below = undefined;
  }

  push(type: number, source?: Source, erased = false): void {
    const at = this.height++;
    this.types[at] = type;
    this.sources[at] = source;
    this.erased[at] = erased;
    this.made[at] = this.cursor.at;
    if (at >= this.peak) this.peak = this.cursor.limit("operands", this.height);
  }

  pushAll(types: readonly number[]): void {
    if (types.length === 1) this.push(types[0]);
    else {
      for (let i = 0; i < types.length; i++) {
        this.push(types[i], undefined, true);
        this.made[this.height - 1] = -1;
      }
    }
  }

  pop(expected: number, erased = false): number {
    const type = this.peek(0, expected);
    if (this.height > this.floor) {
      const at = --this.height;
      this.source = this.sources[at];
      if (this.erased[at] !== erased && type !== I64) this.convert(at, erased);
    } else this.source = undefined;
    return type;
  }

  popAll(types: readonly number[], erased: boolean): void {
    for (let i = types.length - 1; i >= 0; i--) this.pop(types[i], erased);
  }

  drop(): void {
    this.pop(ANY, this.height > this.floor && this.erased[this.height - 1]);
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
    const { types, sites } = this;
    if (this.made[at] >= 0) {
      sites.insert(erased ? Kind.Erase : Kind.Unerase, this.made[at], types[at]);
      return;
    }
    if (!this.below) {
      this.below = [];
      sites.add(Kind.UneraseBelow, this.start, this.start, 0, this.below);
    }
    for (let above = this.top - 1 - this.below.length; above > at; above--) this.below.push(types[above]);
    this.below.push(-types[at]);
  }

  private peek(depth: number, expected: number): number {
    if (this.height - depth <= this.floor) {
      if (this.reachable) this.cursor.invalid("an instruction lacks an operand");
      return ANY;
    }
    const type = this.types[this.height - depth - 1];
    if (type !== expected && type !== ANY && expected !== ANY) this.cursor.invalid("an operand has the wrong type");
    return type;
  }
}
