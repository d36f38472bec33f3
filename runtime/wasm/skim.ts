/*
 * A fast path for the commonest instructions, which are two thirds of a usual module. A new process reads its first
 * modules in the engine's interpreter, where each call and each property costs more than these instructions' checks.
 *
 * It reads only what is valid and needs no site. At anything else it stops, having changed nothing for that instruction,
 * and values.ts or control.ts reads it in full.
 */
import { I32, I64 } from "./cursor.js";
import { Op } from "./op.js";
import { ACCESS_TYPES, ACCESS_WIDTHS, NUMERIC } from "./opcodes.js";
import { entries, made } from "./operands.js";
import { type Pass, variableTypes } from "./pass.js";

const { LocalGet, LocalSet, LocalTee, GlobalGet, I32Load, I32Store, I32Const, I64Const } = Op;
/** The last byte of a number is below this. */
const MORE = 0x80;
/** No constant of so few bytes is too large. */
const SHORT_CONSTANT = 4;

export function skim(pass: Pass): void {
  const { cursor, operands, prices } = pass;
  const { bytes, end } = cursor;
  const { floor, most } = operands;
  const { basic } = prices;
  const variables = pass.erasedParams > 0 ? 0 : pass.variables;
  let { at } = cursor;
  let { height, peak } = operands;
  let count = 0;
  let surcharge = 0;
  for (; at + 1 < end && height < most; count++) {
    const opcode = bytes[at];
    const next = bytes[at + 1];
    // An entry that is a bare type has no flags: it is neither erased nor a float that may be a NaN.
    const top = height > floor ? entries[height - 1] : 0;
    let result: number;
    if (opcode >= LocalGet && opcode <= LocalTee) {
      if (next >= variables || next >= MORE) break;
      result = variableTypes[next];
      if (result < I64 || (opcode !== LocalGet && top !== result)) break;
      at += 2;
      if (opcode !== LocalGet) height--;
      if (opcode === LocalSet) continue;
    } else if (opcode === I32Const || opcode === I64Const) {
      let last = at + 1;
      while (last < end && bytes[last] >= MORE) last++;
      if (last >= end || last - at > SHORT_CONSTANT) break;
      result = opcode === I32Const ? I32 : I64;
      at = last + 1;
    } else if (opcode > I64Const) {
      const row = NUMERIC[opcode];
      if (row === undefined || row.price !== "basic" || top !== row.operand) break;
      if (row.arity === 2 && (height - 1 <= floor || entries[height - 2] !== top)) break;
      result = row.result;
      height -= row.arity;
      at++;
    } else if (opcode === GlobalGet) {
      const { globals } = pass.module;
      if (next >= globals.length || next >= MORE) break;
      result = globals[next].type;
      pass.fetched++;
      at += 2;
    } else if (opcode >= I32Load && opcode < I32Store) {
      if (top !== I32 || next > ACCESS_WIDTHS[opcode - I32Load] || at + 2 >= end || bytes[at + 2] >= MORE) break;
      if (pass.module.memory === undefined || pass.everyTrap) break;
      pass.usesMemory = true;
      result = ACCESS_TYPES[opcode - I32Load];
      surcharge += prices.load - basic;
      pass.dear++;
      pass.positions++;
      pass.fetched++;
      pass.lastCall = undefined;
      height--;
      at += 3;
    } else break;
    entries[height] = result;
    made[height++] = at;
    if (height > peak) peak = height;
  }
  cursor.at = at;
  operands.height = height;
  operands.peak = peak;
  pass.instructions += count;
  pass.pay(count * basic + surcharge);
}
