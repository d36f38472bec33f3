import type { FunctionType, Region } from "./module.js";

/** What metering does at a site. The comment says what the site's `value` is. */
export const Kind = {
  /** Nothing, after all. */
  None: 0,
  /** Code that cannot be reached, and is left out. */
  Dead: 1,
  /** The point before a `loop`, and the one after. */
  BeforeLoop: 2,
  Turn: 3,
  /** `LOWERS` and `RESTORES`. */
  Call: 4,
  /** The same. */
  CallIndirect: 5,
  /** How many blocks lie around it. */
  Return: 6,
  Copy: 7,
  Fill: 8,
  Grow: 9,
  /** The constant offset. */
  Store: 10,
  /** An instruction that may give a NaN: the type of its result. */
  NaN: 11,

  // The rest matter only to this host's own engine. These four are noted only where traps may move into routines.
  /** The constant offset. */
  Load: 12,
  /** A division, a conversion or `unreachable`. */
  Trap: 13,
  /** A saturating conversion: its number. */
  Saturation: 14,
  Size: 15,

  // These erase signatures.
  /** The top operand is erased: its type. */
  Erase: 16,
  /** The top operand gets its type back. */
  Unerase: 17,
  /** Some operands below the top get theirs back. */
  UneraseBelow: 18,
  /** Zeros follow an erased list: how many. */
  Pad: 19,
  /** The same, under a condition or an index. */
  PadBelow: 20,
  /** They are dropped. */
  Unpad: 21,
  /** A block's type, which is shown otherwise than a function's. */
  BlockType: 22,
  /** An instruction on a local that padding has moved: its new index. */
  Local: 23,
} as const;

/** Whether a call must lower `proviso.stack` by its caller's frame beforehand, and whether it must restore it after. */
export const LOWERS = 1;
export const RESTORES = 2;

/** A place in a function that metering adds code to: an instruction at `bytes[start..end]`, or a point between two. */
export interface Site {
  kind: (typeof Kind)[keyof typeof Kind];
  readonly start: number;
  readonly end: number;
  value: number;
  /** A loop's region; a block's type; or for `UneraseBelow` the types from the top down, negated where the operand is erased. */
  readonly detail: Region | FunctionType | number[] | undefined;
}

/** It stands for every site that has no room. Nothing reads what is written to it. */
const DISCARDED: Site = { kind: Kind.None, start: 0, end: 0, value: 0, detail: undefined };

/** The sites of one function. */
export class Sites {
  readonly list: Site[] = [];
  private inserted = false;
  overflowed = false;

  constructor(private readonly room: number) {}

  add(kind: Site["kind"], start: number, end: number, value = 0, detail?: Site["detail"]): Site {
    if (this.list.length >= this.room) {
      this.overflowed = true;
      return DISCARDED;
    }
    const site = { kind, start, end, value, detail };
    this.list.push(site);
    return site;
  }

  /** A point that may lie before sites which were added already. */
  insert(kind: Site["kind"], at: number, value: number): void {
    this.inserted = true;
    this.add(kind, at, at, value);
  }

  /** Operands are popped last first. Turning their sites round often leaves nothing to sort. */
  reverseSince(first: number): void {
    const { list } = this;
    for (let i = first, j = list.length - 1; i < j; i++, j--) {
      const site = list[i];
      list[i] = list[j];
      list[j] = site;
    }
  }

  /** In the order of the code. Those at one point stay in the order in which they were added. Undefined if some had no room. */
  finish(): readonly Site[] | undefined {
    if (this.overflowed) return undefined;
    const { list } = this;
    if (!this.inserted || list.every((site, i) => i === 0 || list[i - 1].end <= site.start)) return list;
    return list.sort((a, b) => a.start - b.start || a.end - b.end);
  }
}
