/* The instructions that neither branch nor call. */
import { F32, F64, I32, I64 } from "./cursor.js";
import { NaNs } from "./nans.js";
import { Op, Prefixed } from "./op.js";
import { ACCESS_TYPES, ACCESS_WIDTHS, featureOfPrefixed, NUMERIC, type Numeric, SATURATING } from "./opcodes.js";
import { ANY } from "./operands.js";
import { FEW_STORES, type Pass, variableTypes } from "./pass.js";
import { Kind, type Site } from "./site.js";

const BULK_OPERANDS = [I32, I32, I32];
const SATURATION_SWELLING = 100;

export function readValueInstruction(pass: Pass, opcode: number): void {
  const row = NUMERIC[opcode];
  if (row) numeric(pass, row);
  else if (opcode >= Op.LocalGet && opcode <= Op.LocalTee) local(pass, opcode);
  else if (opcode >= Op.I32Load && opcode <= Op.I64Store32) access(pass, opcode);
  else if (opcode === Op.Prefix) prefixed(pass, pass.cursor.u32());
  else simple(pass, opcode);
}

function nansOf(pass: Pass): NaNs {
  pass.nans ??= new NaNs();
  return pass.nans;
}

function mayTrap(pass: Pass, positions: number): void {
  pass.positions += positions;
  pass.lastCall = undefined;
}

function numeric(pass: Pass, { operand, arity, result, price, makesNaN, ignoresNaNBits, traps }: Numeric): void {
  const { operands } = pass;
  pass.pay(price === "basic" ? pass.prices.basic : pass.prices[price]);
  for (let i = 0; i < arity; i++) {
    operands.pop(operand);
    if (ignoresNaNBits) nansOf(pass).ignore(operands.source);
  }
  if (price !== "basic" && price !== "multiply") pass.dear++;
  if (traps) {
    // A division can trap in two ways.
    mayTrap(pass, arity);
    if (pass.everyTrap) pass.mark(Kind.Trap);
  }
  if (makesNaN) {
    pass.positions++;
    pass.swelling++;
  }
  operands.push(result, makesNaN ? pass.mark(Kind.NaN, result) : undefined);
}

function local(pass: Pass, opcode: number): void {
  const { operands } = pass;
  pass.pay(pass.prices.basic);
  const index = pass.cursor.index(pass.variables, "local");
  const type = variableTypes[index];
  const erased = index < pass.erasedParams;
  const float = type === F32 || type === F64;
  if (opcode !== Op.LocalGet) {
    operands.pop(type, erased);
    if (float) nansOf(pass).write(index, operands.source);
  }
  if (pass.localShift > 0 && !erased) pass.mark(Kind.Local, index + pass.localShift);
  if (opcode !== Op.LocalSet) operands.push(type, float ? nansOf(pass).read(index) : undefined, erased);
}

function simple(pass: Pass, opcode: number): void {
  const { cursor, operands } = pass;
  pass.pay(pass.prices.basic);
  if (opcode === Op.I32Const || opcode === Op.I64Const) {
    cursor.signed(opcode === Op.I32Const ? 32 : 64);
    operands.push(opcode === Op.I32Const ? I32 : I64);
  } else if (opcode === Op.GlobalGet || opcode === Op.GlobalSet) {
    const index = cursor.index(pass.module.globals.length, "global");
    const { type, mutable } = pass.module.globals[index];
    if (opcode === Op.GlobalGet) fetch(pass, type);
    else {
      if (!mutable) cursor.invalid("a constant global is set");
      operands.pop(type);
      pass.module.setGlobals.add(index);
    }
  } else if (opcode === Op.F32Const || opcode === Op.F64Const) {
    cursor.skip(opcode === Op.F32Const ? 4 : 8);
    operands.push(opcode === Op.F32Const ? F32 : F64);
  } else if (opcode === Op.Drop) operands.drop();
  else if (opcode === Op.Select) {
    operands.pop(I32);
    const second = operands.pop(ANY);
    operands.push(operands.pop(second) || second);
  } else if (opcode === Op.MemorySize || opcode === Op.MemoryGrow) {
    memoryIndex(pass);
    if (opcode === Op.MemoryGrow) {
      operands.pop(I32);
      routine(pass, Kind.Grow);
      pass.module.grows = true;
      cursor.limit("growths", ++pass.growths);
      pass.edges += pass.module.protocol.complexity.extraEdges;
    } else if (pass.everyTrap) pass.mark(Kind.Size);
    fetch(pass, I32);
  } else pass.unknown(opcode);
}

/** An instruction that always becomes a call of a routine. */
function routine(pass: Pass, kind: Site["kind"]): void {
  pass.mark(kind);
  pass.region.calls = true;
  pass.calls++;
  pass.positions++;
  pass.lastCall = undefined;
}

function fetch(pass: Pass, type: number): void {
  pass.fetched++;
  pass.operands.push(type);
}

function memoryIndex(pass: Pass): void {
  if (pass.cursor.byte() !== 0) pass.cursor.refuse("multi-memory");
  if (!pass.module.memory) pass.cursor.invalid("there is no memory");
}

function access(pass: Pass, opcode: number): void {
  const { cursor, operands } = pass;
  if (!pass.module.memory) cursor.invalid("there is no memory");
  pass.usesMemory = true;
  const alignment = cursor.u32();
  if (alignment >> 6 === 1) cursor.refuse("multi-memory");
  if (alignment > ACCESS_WIDTHS[opcode - Op.I32Load]) cursor.invalid("an alignment is too large");
  const offset = cursor.u32();
  const type = ACCESS_TYPES[opcode - Op.I32Load];
  const store = opcode >= Op.I32Store;
  pass.pay(store ? pass.prices.store : pass.prices.load);
  if (store) operands.pop(type);
  operands.pop(I32);
  pass.dear++;
  mayTrap(pass, 1);
  // An offset is kept as 32 signed bits, which is how a constant is written.
  if (store || pass.everyTrap) pass.mark(store ? Kind.Store : Kind.Load, offset | 0);
  if (store) pass.stores += pass.region.depth > 0 ? FEW_STORES + 1 : 1;
  else fetch(pass, type);
}

function prefixed(pass: Pass, number: number): void {
  const row = SATURATING[number];
  if (row) {
    numeric(pass, row);
    pass.positions++;
    pass.swelling += SATURATION_SWELLING;
    if (pass.everyTrap) pass.mark(Kind.Saturation, number);
  } else if (number === Prefixed.MemoryCopy || number === Prefixed.MemoryFill) {
    memoryIndex(pass);
    if (number === Prefixed.MemoryCopy) memoryIndex(pass);
    pass.usesMemory = true;
    pass.pay(pass.prices.bulk);
    pass.operands.popAll(BULK_OPERANDS, false);
    routine(pass, number === Prefixed.MemoryCopy ? Kind.Copy : Kind.Fill);
    pass.edges++;
  } else {
    const feature = featureOfPrefixed(number);
    if (feature) pass.cursor.refuse(feature);
    pass.cursor.invalid(`0xfc ${number} is no instruction`);
  }
}
