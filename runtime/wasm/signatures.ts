/*
 * V8 keeps every distinct signature until the process ends, and aborts at about a million. So an engine is shown only
 * signatures of one family, which has under a thousand members.
 *
 * A list of types that is not in the family is erased: each value travels as the bits of an `i64`, and zeros pad the
 * list to the next of a few lengths. So (f32, i32, f64) -> (i32, f32, f32) is shown as (i64 × 4) -> (i64 × 4).
 */
import { I32, I64 } from "./cursor.js";
import type { FunctionType } from "./module.js";

const LENGTHS = [2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128];
/** The host calls, and is called by, functions that take only `i32`, and so never sees an erased list. */
export const MOST_PLAIN_I32 = 10;

export function erasesParams(types: readonly number[]): boolean {
  return types.length > 2 && (types.length > MOST_PLAIN_I32 || types.some((type) => type !== I32));
}

/** For results, and for a block's parameters: the lists that put their values on the operand stack all at once. */
export function erasesValues(types: readonly number[]): boolean {
  return types.length > 1;
}

/** How many zeros follow an erased list. */
export function paddingOf(types: readonly number[]): number {
  let i = 0;
  while (LENGTHS[i] < types.length) i++;
  return LENGTHS[i] - types.length;
}

function shown(types: readonly number[], erased: boolean): readonly number[] {
  return erased ? new Array<number>(types.length + paddingOf(types)).fill(I64) : types;
}

export function shownFunction({ params, results }: FunctionType): FunctionType {
  return { params: shown(params, erasesParams(params)), results: shown(results, erasesValues(results)) };
}

export function shownBlock({ params, results }: FunctionType): FunctionType {
  return { params: shown(params, erasesValues(params)), results: shown(results, erasesValues(results)) };
}

/** Equal for equal signatures. */
export function keyOf({ params, results }: FunctionType): string {
  return String.fromCharCode(...params, 0, ...results);
}
