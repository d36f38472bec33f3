import type { FunctionType, Region } from "./module.js";
import type { Operands } from "./operands.js";

export interface OpenRegion extends Region {
  /** The price of the dearest path from the head to here. It stands still inside a nested loop. */
  running: number;
  /** How many loops it lies in, itself included. */
  readonly depth: number;
}

export interface Block {
  kind: "block" | "loop" | "if" | "else";
  readonly type: FunctionType;
  /** The region, and the operand stack's floor and reachability, around the block. */
  readonly outer: OpenRegion;
  readonly floor: number;
  readonly reachable: boolean;
  /** The running price at the block's start, and the dearest on any branch to its end. */
  readonly fork: number;
  join: number;
  /** The offset of the last `br_table` that checked this block as a target. */
  checkedAt: number;
  /** Once the rest of this arm cannot be reached: the offset of that rest, and how many sites lie before it. */
  deadFrom: number;
  liveSites: number;
}

/** A block that opens here. */
export function blockAt(kind: Block["kind"], type: FunctionType, outer: OpenRegion, operands: Operands): Block {
  const { floor, reachable } = operands;
  return { kind, type, outer, floor, reachable, fork: outer.running, join: 0, checkedAt: 0, deadFrom: 0, liveSites: 0 };
}

/** The types that a branch to the block takes along. */
export function carried(block: Block): readonly number[] {
  return block.kind === "loop" ? block.type.params : block.type.results;
}
