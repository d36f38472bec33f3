/*
 * The instructions that branch or call.
 *
 * Gas is charged on entering a function and at each loop head, in advance, for the dearest path through that region.
 * Between two charges control only moves forward, so the path is found by carrying a running price and taking the
 * larger at each join:
 *
 *     local.get 0      1
 *     if               4      the price at the fork
 *       call $f        10     the first arm
 *     else             11     leaves 11 for the join; the second arm starts again from 4
 *       loop ... end   5      a region of its own: only `loop` counts here
 *     end              11     the larger of 11 and 6
 *     end              12     the function's charge
 */
import { type Block, blockAt, carried } from "./block.js";
import { I32 } from "./cursor.js";
import type { FunctionType } from "./module.js";
import { Op, VOID } from "./op.js";
import type { Pass } from "./pass.js";
import { erasesParams, erasesValues, paddingOf } from "./signatures.js";
import { Kind, LOWERS, RESTORES, type Site } from "./site.js";

const NO_VALUES: FunctionType = { params: [], results: [] };

export function readControl(pass: Pass, opcode: number): void {
  const { cursor, module } = pass;
  if (opcode === Op.Nop) {
    pass.pay(pass.prices.basic);
    return;
  }
  if (opcode !== Op.Call) pass.lastCall = undefined;
  if (opcode !== Op.Unreachable) pass.edges++;
  if (opcode === Op.End) end(pass);
  else if (opcode === Op.Block || opcode === Op.Loop || opcode === Op.If) begin(pass, opcode);
  else if (opcode === Op.Else) otherwise(pass);
  else if (opcode === Op.Br || opcode === Op.BrIf) branch(pass, target(pass), opcode);
  else if (opcode === Op.Return) branch(pass, pass.blocks[0], opcode);
  else if (opcode === Op.BrTable) branchTable(pass);
  else if (opcode === Op.Call) {
    const callee = cursor.index(module.functions.length, "function");
    pass.callees.push(callee);
    call(pass, module.functions[callee], false);
  } else if (opcode === Op.CallIndirect) {
    pass.usesMemory = true;
    const type = module.types[cursor.index(module.types.length, "type")];
    cursor.index(module.table ? 1 : 0, "table");
    pass.operands.pop(I32);
    pass.dear++;
    call(pass, type, true);
  } else if (opcode === Op.Unreachable) {
    pass.pay(pass.prices.basic);
    pass.positions++;
    if (pass.everyTrap) pass.mark(Kind.Trap);
    abandon(pass);
  } else pass.unknown(opcode);
}

function call(pass: Pass, { params, results }: FunctionType, indirect: boolean): void {
  const { prices, lastCall } = pass;
  pass.pay((indirect ? prices.callIndirect : prices.call) + (params.length + results.length) * prices.slot);
  const erased = erasesParams(params);
  take(pass, params, erased, indirect ? Kind.PadBelow : Kind.Pad);
  if (lastCall) lastCall.value &= ~RESTORES;
  pass.lastCall = pass.mark(indirect ? Kind.CallIndirect : Kind.Call, lastCall ? RESTORES : LOWERS | RESTORES);
  if (results.length > 0) leave(pass, results);
  pass.fetched += results.length;
  // Protocol 2 prices exactly the parameters that are erased, so the family of signatures cannot change without it.
  if (erased) pass.dear += params.length;
  pass.region.calls = true;
  pass.calls += indirect ? 2 : 1;
  pass.positions += indirect ? 4 : 1;
}

function blockType(pass: Pass): FunctionType {
  const { cursor, module } = pass;
  const first = cursor.byte();
  if (first === VOID) return NO_VALUES;
  cursor.at--;
  if (first > VOID && first < 0x80) return { params: NO_VALUES.params, results: [cursor.valueType()] };
  return module.types[cursor.signed(33)] ?? cursor.invalid("a block's type does not exist");
}

function begin(pass: Pass, opcode: number): void {
  const { cursor, operands, sites, start } = pass;
  const type = blockType(pass);
  const { params } = type;
  const kind = opcode === Op.Block ? "block" : opcode === Op.Loop ? "loop" : "if";
  pass.pay((kind === "if" ? pass.prices.branch : pass.prices.basic) + params.length * pass.prices.slot);
  if (kind === "if") pass.operands.pop(I32);
  cursor.limit("blockDepth", pass.blocks.length);
  if (params.length > 0) take(pass, params, erasesValues(params), kind === "if" ? Kind.PadBelow : Kind.Pad);
  pass.blocks.push(blockAt(kind, type, pass.region, operands));
  operands.floor = operands.height;
  operands.reachable = true;
  if (kind === "loop") {
    cursor.limit("loops", ++pass.loops);
    pass.edges += pass.module.protocol.complexity.extraEdges;
    pass.positions += 2;
    const depth = cursor.limit("loopDepth", pass.region.depth + 1);
    pass.region = { cost: 0, running: 0, depth, calls: false, parent: pass.region };
    sites.add(Kind.BeforeLoop, start, start, 0, pass.region);
  }
  if (params.length > 0) {
    if (erasesValues(params)) sites.add(Kind.BlockType, start + 1, cursor.at, 0, type);
    leave(pass, params);
  }
  if (kind === "loop") sites.add(Kind.Turn, cursor.at, cursor.at, 0, pass.region);
}

/** Checks that the arm that ends here leaves exactly the block's results. */
function checkArm(pass: Pass, { type }: Block): void {
  const { operands } = pass;
  if (type.results.length > 0) operands.popAll(type.results, erasesValues(type.results));
  if (operands.height !== operands.floor) pass.cursor.invalid("a block leaves too many operands");
}

function closeArm(pass: Pass, block: Block): void {
  const { sites } = pass;
  checkArm(pass, block);
  if (pass.operands.reachable) {
    if (erasesValues(block.type.results)) sites.add(Kind.Pad, pass.start, pass.start, paddingOf(block.type.results));
  } else {
    sites.list.length = block.liveSites;
    if (block.deadFrom < pass.start) sites.add(Kind.Dead, block.deadFrom, pass.start);
  }
}

function secondArm(pass: Pass, block: Block): void {
  block.kind = "else";
  block.join = Math.max(block.join, pass.region.running);
  pass.region.running = block.fork;
  pass.operands.reachable = true;
  if (block.type.params.length > 0) pass.operands.pushAll(block.type.params);
}

function otherwise(pass: Pass): void {
  const block = pass.blocks[pass.blocks.length - 1];
  if (block.kind !== "if") pass.cursor.invalid("an else has no if");
  pass.pay(pass.prices.basic + block.type.results.length * pass.prices.slot);
  closeArm(pass, block);
  secondArm(pass, block);
  if (erasesValues(block.type.params)) unpad(pass, block.type.params);
}

function end(pass: Pass): void {
  const block = pass.blocks.pop() as Block;
  const { operands } = pass;
  const { results } = block.type;
  pass.pay(pass.prices.basic + results.length * pass.prices.slot);
  closeArm(pass, block);
  if (block.kind === "if") {
    secondArm(pass, block);
    checkArm(pass, block);
  }
  if (erasesValues(results) && pass.blocks.length > 0) unpad(pass, results);
  block.outer.calls ||= pass.region.calls;
  pass.region = block.outer;
  pass.region.running = Math.max(pass.region.running, block.join);
  operands.floor = block.floor;
  operands.reachable = block.reachable;
  if (results.length > 0) operands.pushAll(results);
}

function target(pass: Pass): Block {
  return pass.blocks[pass.blocks.length - 1 - pass.cursor.index(pass.blocks.length, "label")];
}

function reach(pass: Pass, block: Block): void {
  if (block.kind !== "loop") block.join = Math.max(block.join, block.outer.running);
  // There an engine may look whether to optimise the function.
  if (block.kind === "loop" || block === pass.blocks[0]) pass.positions++;
}

function abandon(pass: Pass): void {
  if (pass.operands.reachable) {
    const block = pass.blocks[pass.blocks.length - 1];
    block.deadFrom = pass.cursor.at;
    block.liveSites = pass.sites.list.length;
  }
  pass.operands.abandon();
  pass.region.running = 0;
}

function branch(pass: Pass, block: Block, opcode: number): void {
  const values = carried(block);
  const conditional = opcode === Op.BrIf;
  pass.pay(pass.prices.branch + values.length * pass.prices.slot);
  if (conditional) pass.operands.pop(I32);
  if (values.length > 0) take(pass, values, erasesValues(values), conditional ? Kind.PadBelow : Kind.Pad);
  if (opcode === Op.Return) pass.mark(Kind.Return, pass.blocks.length - 1);
  reach(pass, block);
  if (conditional) leave(pass, values);
  else abandon(pass);
}

function branchTable(pass: Pass): void {
  const { cursor, operands } = pass;
  const count = cursor.limit("branchTargets", cursor.u32());
  operands.pop(I32);
  let first: readonly number[] | undefined;
  for (let i = 0; i <= count; i++) {
    const block = target(pass);
    if (block.checkedAt === pass.start) continue;
    block.checkedAt = pass.start;
    const values = carried(block);
    if (first === undefined) {
      first = values;
      pass.pay(pass.prices.branchTable + values.length * pass.prices.slot);
    }
    if (values.length !== first.length) cursor.invalid("the targets of a br_table take different values");
    operands.peekAll(values);
    reach(pass, block);
  }
  const values = first as readonly number[];
  take(pass, values, erasesValues(values), Kind.PadBelow);
  pass.edges += count;
  abandon(pass);
}

/** Pops a list that this instruction takes. If it is erased, notes the zeros that follow it. */
function take(pass: Pass, types: readonly number[], erased: boolean, padding: Site["kind"]): void {
  pass.operands.popAll(types, erased);
  if (erased) pass.sites.add(padding, pass.start, pass.start, paddingOf(types));
}

/** Notes the zeros that follow an erased list which this instruction leaves. */
function unpad(pass: Pass, types: readonly number[]): void {
  pass.dear += types.length;
  pass.sites.add(Kind.Unpad, pass.cursor.at, pass.cursor.at, paddingOf(types));
}

/** Pushes a list that this instruction leaves. */
function leave(pass: Pass, types: readonly number[]): void {
  if (types.length === 1) pass.operands.push(types[0]);
  else if (erasesValues(types)) {
    unpad(pass, types);
    pass.operands.pushAll(types);
  }
}
