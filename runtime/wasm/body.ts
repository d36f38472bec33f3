/*
 * One pass over a function: it checks types, prices each region, and notes the sites where metering adds code.
 * control.ts reads the instructions that branch or call, values.ts the others, and skim.ts is a fast path for values.ts.
 */
import { readControl } from "./control.js";
import type { Cursor } from "./cursor.js";
import type { Body, FunctionType, Module } from "./module.js";
import { Op } from "./op.js";
import { FEW_STORES, Pass, variableTypes } from "./pass.js";
import { skim } from "./skim.js";
import { readValueInstruction } from "./values.js";

/** Finding a trap among more positions could take longer than its gas pays for. */
const LONG_POSITIONS = 4000;
/**
 * A check for NaN is twenty times the size of its instruction, and a saturating conversion is among the slowest to
 * compile. Only so many of them in a module are written in place: see `Pass.swelling`.
 */
const MOST_SWELLING = 50_000;

/** Admission keeps no more sites than this. The collector is slow to move many, and a refused module pays little. */
const MOST_KEPT_SITES = 8000;

/** Why a function is read: to admit it; for the sites that admission did not keep; or for those and every trap too. */
export type Reading = "admission" | "sites" | "every trap";

export function readBody(cursor: Cursor, module: Module, type: FunctionType, reading: Reading = "admission"): Body {
  const admitting = reading === "admission";
  const { protocol } = module;
  const start = cursor.at;
  cursor.limit("functionBytes", cursor.end - start);
  for (let i = 0; i < type.params.length; i++) variableTypes[i] = type.params[i];
  const localGroups = cursor.u32();
  const localsStart = cursor.at;
  let locals = 0;
  for (let group = 0; group < localGroups; group++) {
    const count = cursor.u32();
    const first = type.params.length + locals;
    locals = cursor.limit("locals", locals + count);
    variableTypes.fill(cursor.valueType(), first, first + count);
  }
  const variables = type.params.length + locals;
  const codeStart = cursor.at;
  const siteRoom = admitting ? MOST_KEPT_SITES - module.keptSites : Number.POSITIVE_INFINITY;
  const pass = new Pass(cursor, module, type, variables, reading === "every trap", siteRoom);
  pass.pay(locals * protocol.instructionPrices.slot);
  readCode(pass);
  const slots = variables + pass.operands.peak;
  module.swelling += pass.swelling;
  const long = pass.positions > LONG_POSITIONS || (pass.swelling > 0 && module.swelling > MOST_SWELLING);
  const sites = long && admitting ? undefined : pass.sites.finish();
  if (admitting) module.keptSites += sites?.length ?? 0;
  const { frameSlots, instructionsPerSlot } = protocol.callLimits;
  return {
    type,
    start,
    localGroups,
    localsStart,
    codeStart,
    end: cursor.end,
    variables,
    entry: pass.region,
    sites,
    long,
    // An optimiser keeps values that no local names: results that it will reuse, and inputs of work that it puts off.
    frameSlots: frameSlots + slots + Math.max(Math.floor(pass.instructions / instructionsPerSlot), pass.fetched),
    // Compilers track every slot across every edge of the control flow.
    complexity: cursor.limit("functionComplexity", (slots + protocol.complexity.edgeSlots) * pass.edges),
    slots,
    dear: pass.dear,
    calls: pass.calls,
    callees: pass.callees,
    usesMemory: pass.usesMemory,
    positions: pass.positions,
    storesOften: pass.stores > FEW_STORES,
  };
}

function readCode(pass: Pass): void {
  const { cursor, operands, blocks } = pass;
  while (blocks.length > 0) {
    if (cursor.bytes[cursor.at] >= Op.LocalGet) skim(pass);
    pass.start = cursor.at;
    pass.instructions++;
    operands.nextInstruction(cursor.at);
    const opcode = cursor.byte();
    if (opcode <= Op.CallIndirect) readControl(pass, opcode);
    else readValueInstruction(pass, opcode);
  }
  cursor.finish();
  pass.nans?.finish();
}
