import type { Cursor } from "./cursor.js";
import type { Site } from "./module.js";

/** The type of an operand that unreachable code pops. It matches every type. */
export const ANY = 0;

/** The operand stack of the specification's validation algorithm. */
export class Operands {
  height = 0;
  peak = 0;
  /** The height at which the innermost block began, and whether its end can be reached from here. */
  floor = 0;
  reachable = true;
  /** After `pop`: the site that would make that operand a canonical NaN. */
  source: Site | undefined;
  private readonly types: number[] = [];
  private readonly sources: (Site | undefined)[] = [];

  constructor(private readonly cursor: Cursor) {}

  push(type: number, source?: Site): void {
    this.types[this.height] = type;
    this.sources[this.height++] = source;
    if (this.height > this.peak) this.peak = this.cursor.limit("operands", this.height);
  }

  pushAll(types: readonly number[]): void {
    for (const type of types) this.push(type);
  }

  pop(expected: number): number {
    const type = this.peek(0, expected);
    this.source = this.height > this.floor ? this.sources[--this.height] : undefined;
    return type;
  }

  popAll(types: readonly number[]): void {
    for (let i = types.length - 1; i >= 0; i--) this.pop(types[i]);
  }

  peekAll(types: readonly number[]): void {
    for (let i = 0; i < types.length; i++) this.peek(i, types[types.length - 1 - i]);
  }

  /** What follows cannot be reached. */
  abandon(): void {
    this.height = this.floor;
    this.reachable = false;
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
