/*
 * Which functions an engine may inline. Metering pads all the others until they are too long for that.
 *
 * An inlined callee's slots join its caller's native frame, where the stack rule has not counted them. That does no harm
 * if the caller is on the stack only once, and the slots are few. So a function stays short only if no recursion and no
 * table leads to it, and if the slots of all such functions, counted once for each call of them, fit an allowance.
 */
import { EXTERNAL, type Module } from "./module.js";

/** A host function's call of `cabi_realloc` can put a function on the stack a second time, and so double this. */
const ALLOWANCE = 8000;
/** One function may take only so much of it. Many small ones save more bytes than one that is called often. */
const MOST_FOR_ONE = 250;

/** By function index: the slots that inlining the function adds to a caller, or 0 if it must be padded. */
export function inlinedSlots({ bodies, functions, importedFunctions, exports, tabled }: Module): Int32Array {
  const calls = new Int32Array(functions.length);
  for (let i = 0; i < bodies.length; i++) {
    const { callees } = bodies[i];
    for (let n = 0; n < callees.length; n++) calls[callees[n]]++;
  }

  // Each function joins the order once all its callers have. Those in a cycle or below one never do.
  const waiting = calls.slice();
  for (const index of tabled) waiting[index]++;
  const order: number[] = [];
  for (let index = importedFunctions; index < functions.length; index++) if (waiting[index] === 0) order.push(index);
  for (let i = 0; i < order.length; i++) {
    const { callees, long } = bodies[order[i] - importedFunctions];
    // Inlining would bring traps back into a long function, where they are slow to find.
    if (long) continue;
    for (let n = 0; n < callees.length; n++) {
      if (--waiting[callees[n]] === 0 && callees[n] >= importedFunctions) order.push(callees[n]);
    }
  }

  // The harness calls exports.
  for (const { kind, index } of exports.values()) if (kind === EXTERNAL.function) calls[index]++;
  const slots = new Int32Array(functions.length);
  let left = ALLOWANCE;
  for (let i = order.length - 1; i >= 0; i--) {
    const index = order[i];
    const { callees, frameSlots } = bodies[index - importedFunctions];
    let own = frameSlots;
    for (let n = 0; n < callees.length; n++) own += slots[callees[n]];
    const added = own * calls[index];
    if (added > MOST_FOR_ONE || added > left) continue;
    left -= added;
    slots[index] = own;
  }
  return slots;
}
