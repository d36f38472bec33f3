/*
 * One pass over a function: it checks types, prices each region, and notes the sites where metering adds code.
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
import { PROTOCOLS, type Protocol } from "../protocol.js";
import { type Block, carried, type OpenRegion } from "./block.js";
import { type Cursor, F32, F64, I32, I64 } from "./cursor.js";
import type { Body, FunctionType, Module } from "./module.js";
import { NaNs } from "./nans.js";
import { Op, Prefixed, VOID } from "./op.js";
import {
  ACCESS_TYPES,
  ACCESS_WIDTHS,
  featureOf,
  featureOfPrefixed,
  NUMERIC,
  type Numeric,
  SATURATING,
} from "./opcodes.js";
import { ANY, Operands } from "./operands.js";
import { erasesParams, erasesValues, paddingOf } from "./signatures.js";
import { Kind, LOWERS, RESTORES, type Site, Sites } from "./site.js";

const NO_VALUES: FunctionType = { params: [], results: [] };
const BULK_OPERANDS = [I32, I32, I32];
const FEW_STORES = 3;
/** Finding a trap among more positions could take longer than its gas pays for. */
const LONG_POSITIONS = 4000;
/**
 * A check for NaN is twenty times the size of its instruction, and a saturating conversion is among the slowest to
 * compile. Only so many of them in a module are written in place: a check counts 1, and a conversion this much.
 */
const MOST_SWELLING = 50_000;
const SATURATION_SWELLING = 100;

/** The types of the current function's parameters and locals. Five bytes can declare thousands, so it is not rebuilt. */
const variableTypes = new Uint8Array(
  Math.max(...PROTOCOLS.map(({ moduleLimits }) => moduleLimits.parameters + moduleLimits.locals)),
);

/** With `everyTrap`, each instruction that can trap is a site. */
export function readBody(cursor: Cursor, module: Module, type: FunctionType, everyTrap = false): Body {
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
  const pass = new Pass(cursor, module, type, variables, everyTrap);
  pass.run(locals * protocol.instructionPrices.slot);
  const slots = variables + pass.operands.peak;
  module.swelling += pass.swelling;
  const long = pass.positions > LONG_POSITIONS || (pass.swelling > 0 && module.swelling > MOST_SWELLING);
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
    sites: long && !everyTrap ? [] : pass.sites.finish(),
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

class Pass {
  readonly sites = new Sites();
  readonly operands: Operands;
  region: OpenRegion = { cost: 0, running: 0, depth: 0, calls: false, parent: undefined };
  instructions = 0;
  edges = 0;
  /** Values that come from memory, globals and calls. */
  fetched = 0;
  dear = 0;
  calls = 0;
  readonly callees: number[] = [];
  usesMemory = false;
  positions = 0;
  swelling = 0;
  /** One in a loop counts as more than a few. */
  stores = 0;
  private readonly prices: Protocol["instructionPrices"];
  private readonly blocks: Block[] = [];
  private readonly erasedParams: number;
  /** How far the padding of erased parameters moves the locals. */
  private readonly shift: number;
  private nans: NaNs | undefined;
  /** The last call, if nothing since can trap or branch. No one can then see `proviso.stack` before the next call. */
  private lastCall: Site | undefined;
  private start = 0;
  private growths = 0;
  private loops = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly module: Module,
    private readonly type: FunctionType,
    private readonly variables: number,
    private readonly everyTrap: boolean,
  ) {
    this.operands = new Operands(cursor, this.sites);
    this.prices = module.protocol.instructionPrices;
    this.erasedParams = erasesParams(type.params) ? type.params.length : 0;
    this.shift = this.erasedParams > 0 ? paddingOf(type.params) : 0;
  }

  run(entryPrice: number): void {
    const { cursor, operands } = this;
    this.pay(entryPrice);
    this.open("block", { params: NO_VALUES.params, results: this.type.results });
    while (this.blocks.length > 0) {
      this.start = cursor.at;
      operands.nextInstruction(this.start);
      this.instructions++;
      const opcode = cursor.byte();
      const numeric = NUMERIC[opcode];
      if (numeric) this.numeric(numeric);
      else if (opcode >= Op.LocalGet && opcode <= Op.LocalTee) this.local(opcode);
      else if (opcode <= Op.CallIndirect) this.control(opcode);
      else if (opcode >= Op.I32Load && opcode <= Op.I64Store32) this.access(opcode);
      else if (opcode === Op.Prefix) this.prefixed(cursor.u32());
      else this.simple(opcode);
    }
    cursor.finish();
    this.nans?.finish();
  }

  private pay(price: number): void {
    const { region } = this;
    region.running += price;
    if (region.running > region.cost) region.cost = region.running;
  }

  private mark(kind: Site["kind"], value = 0): Site {
    return this.sites.add(kind, this.start, this.cursor.at, value);
  }

  /** Notes the zeros that follow an erased list which this instruction takes. */
  private pad(kind: Site["kind"], types: readonly number[], erased = erasesValues(types)): void {
    if (erased) this.sites.add(kind, this.start, this.start, paddingOf(types));
  }

  /** The same, for a list that it leaves. */
  private unpad(types: readonly number[]): void {
    if (!erasesValues(types)) return;
    this.dear += types.length;
    this.sites.add(Kind.Unpad, this.cursor.at, this.cursor.at, paddingOf(types));
  }

  private mayTrap(positions: number): void {
    this.positions += positions;
    this.lastCall = undefined;
  }

  private unknown(opcode: number): never {
    const feature = featureOf(opcode);
    return feature ? this.cursor.refuse(feature) : this.cursor.invalid(`0x${opcode.toString(16)} is no instruction`);
  }

  private floats(): NaNs {
    this.nans ??= new NaNs();
    return this.nans;
  }

  private numeric({ operand, arity, result, price, makesNaN, ignoresNaNBits, traps }: Numeric): void {
    const { operands } = this;
    this.pay(price === "basic" ? this.prices.basic : this.prices[price]);
    for (let i = 0; i < arity; i++) {
      operands.pop(operand);
      if (ignoresNaNBits) this.floats().ignore(operands.source);
    }
    if (price !== "basic" && price !== "multiply") this.dear++;
    if (traps) {
      // A division can trap in two ways.
      this.mayTrap(arity);
      if (this.everyTrap) this.mark(Kind.Trap);
    }
    if (makesNaN) {
      this.positions++;
      this.swelling++;
    }
    operands.push(result, makesNaN ? this.mark(Kind.NaN, result) : undefined);
  }

  private local(opcode: number): void {
    const { operands } = this;
    this.pay(this.prices.basic);
    const index = this.cursor.index(this.variables, "local");
    const type = variableTypes[index];
    const erased = index < this.erasedParams;
    const float = type === F32 || type === F64;
    if (opcode !== Op.LocalGet) {
      operands.pop(type, erased);
      if (float) this.floats().write(index, operands.source);
    }
    if (this.shift > 0 && !erased) this.mark(Kind.Local, index + this.shift);
    if (opcode !== Op.LocalSet) operands.push(type, float ? this.floats().read(index) : undefined, erased);
  }

  private simple(opcode: number): void {
    const { cursor, operands } = this;
    this.pay(this.prices.basic);
    if (opcode === Op.I32Const || opcode === Op.I64Const) {
      cursor.signed(opcode === Op.I32Const ? 32 : 64);
      operands.push(opcode === Op.I32Const ? I32 : I64);
    } else if (opcode === Op.GlobalGet || opcode === Op.GlobalSet) {
      const index = cursor.index(this.module.globals.length, "global");
      const { type, mutable } = this.module.globals[index];
      if (opcode === Op.GlobalGet) this.fetch(type);
      else {
        if (!mutable) cursor.invalid("a constant global is set");
        operands.pop(type);
        this.module.setGlobals.add(index);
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
      this.memoryIndex();
      if (opcode === Op.MemoryGrow) {
        operands.pop(I32);
        this.routine(Kind.Grow);
        this.module.grows = true;
        cursor.limit("growths", ++this.growths);
        this.edges += this.module.protocol.complexity.extraEdges;
      } else if (this.everyTrap) this.mark(Kind.Size);
      this.fetch(I32);
    } else this.unknown(opcode);
  }

  /** An instruction that always becomes a call of a routine. */
  private routine(kind: Site["kind"]): void {
    this.mark(kind);
    this.region.calls = true;
    this.calls++;
    this.positions++;
    this.lastCall = undefined;
  }

  private fetch(type: number): void {
    this.fetched++;
    this.operands.push(type);
  }

  private memoryIndex(): void {
    if (this.cursor.byte() !== 0) this.cursor.refuse("multi-memory");
    if (!this.module.memory) this.cursor.invalid("there is no memory");
  }

  private access(opcode: number): void {
    const { cursor, operands } = this;
    if (!this.module.memory) cursor.invalid("there is no memory");
    this.usesMemory = true;
    const alignment = cursor.u32();
    if (alignment >> 6 === 1) cursor.refuse("multi-memory");
    if (alignment > ACCESS_WIDTHS[opcode - Op.I32Load]) cursor.invalid("an alignment is too large");
    const offset = cursor.u32();
    const type = ACCESS_TYPES[opcode - Op.I32Load];
    const store = opcode >= Op.I32Store;
    this.pay(store ? this.prices.store : this.prices.load);
    if (store) operands.pop(type);
    operands.pop(I32);
    this.dear++;
    this.mayTrap(1);
    // An offset is kept as 32 signed bits, which is how a constant is written.
    if (store || this.everyTrap) this.mark(store ? Kind.Store : Kind.Load, offset | 0);
    if (store) this.stores += this.region.depth > 0 ? FEW_STORES + 1 : 1;
    else this.fetch(type);
  }

  private prefixed(number: number): void {
    const numeric = SATURATING[number];
    if (numeric) {
      this.numeric(numeric);
      this.positions++;
      this.swelling += SATURATION_SWELLING;
      if (this.everyTrap) this.mark(Kind.Saturation, number);
    } else if (number === Prefixed.MemoryCopy || number === Prefixed.MemoryFill) {
      this.memoryIndex();
      if (number === Prefixed.MemoryCopy) this.memoryIndex();
      this.usesMemory = true;
      this.pay(this.prices.bulk);
      this.operands.popAll(BULK_OPERANDS, false);
      this.routine(number === Prefixed.MemoryCopy ? Kind.Copy : Kind.Fill);
      this.edges++;
    } else {
      const feature = featureOfPrefixed(number);
      if (feature) this.cursor.refuse(feature);
      this.cursor.invalid(`0xfc ${number} is no instruction`);
    }
  }

  private control(opcode: number): void {
    const { cursor, module } = this;
    if (opcode === Op.Nop) {
      this.pay(this.prices.basic);
      return;
    }
    if (opcode !== Op.Call) this.lastCall = undefined;
    if (opcode !== Op.Unreachable) this.edges++;
    if (opcode === Op.End) this.end();
    else if (opcode === Op.Block || opcode === Op.Loop || opcode === Op.If) this.begin(opcode);
    else if (opcode === Op.Else) this.otherwise();
    else if (opcode === Op.Br || opcode === Op.BrIf) this.branch(this.target(), opcode);
    else if (opcode === Op.Return) this.branch(this.blocks[0], opcode);
    else if (opcode === Op.BrTable) this.branchTable();
    else if (opcode === Op.Call) {
      const callee = cursor.index(module.functions.length, "function");
      this.callees.push(callee);
      this.call(module.functions[callee], false);
    } else if (opcode === Op.CallIndirect) {
      this.usesMemory = true;
      const type = module.types[cursor.index(module.types.length, "type")];
      cursor.index(module.table ? 1 : 0, "table");
      this.operands.pop(I32);
      this.dear++;
      this.call(type, true);
    } else if (opcode === Op.Unreachable) {
      this.pay(this.prices.basic);
      this.positions++;
      if (this.everyTrap) this.mark(Kind.Trap);
      this.abandon();
    } else this.unknown(opcode);
  }

  private call({ params, results }: FunctionType, indirect: boolean): void {
    const { prices, lastCall } = this;
    this.pay((indirect ? prices.callIndirect : prices.call) + (params.length + results.length) * prices.slot);
    const erased = erasesParams(params);
    this.operands.popAll(params, erased);
    this.pad(indirect ? Kind.PadBelow : Kind.Pad, params, erased);
    if (lastCall) lastCall.value &= ~RESTORES;
    this.lastCall = this.mark(indirect ? Kind.CallIndirect : Kind.Call, lastCall ? RESTORES : LOWERS | RESTORES);
    this.unpad(results);
    this.operands.pushAll(results);
    this.fetched += results.length;
    // Protocol 2 prices exactly the parameters that are erased, so the family of signatures cannot change without it.
    if (erased) this.dear += params.length;
    this.region.calls = true;
    this.calls += indirect ? 2 : 1;
    this.positions += indirect ? 4 : 1;
  }

  private blockType(): FunctionType {
    const { cursor, module } = this;
    const first = cursor.byte();
    if (first === VOID) return NO_VALUES;
    cursor.at--;
    if (first > VOID && first < 0x80) return { params: NO_VALUES.params, results: [cursor.valueType()] };
    return module.types[cursor.signed(33)] ?? cursor.invalid("a block's type does not exist");
  }

  private begin(opcode: number): void {
    const { cursor, sites, start } = this;
    const type = this.blockType();
    const { params } = type;
    const kind = opcode === Op.Block ? "block" : opcode === Op.Loop ? "loop" : "if";
    this.pay((kind === "if" ? this.prices.branch : this.prices.basic) + params.length * this.prices.slot);
    if (kind === "if") this.operands.pop(I32);
    cursor.limit("blockDepth", this.blocks.length);
    this.open(kind, type);
    this.pad(kind === "if" ? Kind.PadBelow : Kind.Pad, params);
    if (kind === "loop") {
      cursor.limit("loops", ++this.loops);
      this.edges += this.module.protocol.complexity.extraEdges;
      this.positions += 2;
      const depth = cursor.limit("loopDepth", this.region.depth + 1);
      this.region = { cost: 0, running: 0, depth, calls: false, parent: this.region };
      sites.add(Kind.BeforeLoop, start, start, 0, this.region);
    }
    if (erasesValues(params)) sites.add(Kind.BlockType, start + 1, cursor.at, 0, type);
    this.unpad(params);
    if (kind === "loop") sites.add(Kind.Turn, cursor.at, cursor.at, 0, this.region);
  }

  private open(kind: Block["kind"], type: FunctionType): void {
    const { operands, region } = this;
    operands.popAll(type.params, erasesValues(type.params));
    const { floor, reachable } = operands;
    const fork = region.running;
    this.blocks.push({
      kind,
      type,
      outer: region,
      floor,
      reachable,
      fork,
      join: 0,
      checkedAt: 0,
      deadFrom: 0,
      liveSites: 0,
    });
    operands.floor = operands.height;
    operands.reachable = true;
    operands.pushAll(type.params);
  }

  /** Checks that the arm that ends here leaves exactly the block's results. */
  private checkArm({ type }: Block): void {
    const { operands } = this;
    operands.popAll(type.results, erasesValues(type.results));
    if (operands.height !== operands.floor) this.cursor.invalid("a block leaves too many operands");
  }

  private closeArm(block: Block): void {
    const { sites } = this;
    this.checkArm(block);
    if (this.operands.reachable) this.pad(Kind.Pad, block.type.results);
    else {
      sites.list.length = block.liveSites;
      if (block.deadFrom < this.start) sites.add(Kind.Dead, block.deadFrom, this.start);
    }
  }

  private secondArm(block: Block): void {
    block.kind = "else";
    block.join = Math.max(block.join, this.region.running);
    this.region.running = block.fork;
    this.operands.reachable = true;
    this.operands.pushAll(block.type.params);
  }

  private otherwise(): void {
    const block = this.blocks[this.blocks.length - 1];
    if (block.kind !== "if") this.cursor.invalid("an else has no if");
    this.pay(this.prices.basic + block.type.results.length * this.prices.slot);
    this.closeArm(block);
    this.secondArm(block);
    this.unpad(block.type.params);
  }

  private end(): void {
    const block = this.blocks.pop() as Block;
    const { operands } = this;
    const { results } = block.type;
    this.pay(this.prices.basic + results.length * this.prices.slot);
    this.closeArm(block);
    if (block.kind === "if") {
      this.secondArm(block);
      this.checkArm(block);
    }
    if (this.blocks.length > 0) this.unpad(results);
    block.outer.calls ||= this.region.calls;
    this.region = block.outer;
    this.region.running = Math.max(this.region.running, block.join);
    operands.floor = block.floor;
    operands.reachable = block.reachable;
    operands.pushAll(results);
  }

  private target(): Block {
    return this.blocks[this.blocks.length - 1 - this.cursor.index(this.blocks.length, "label")];
  }

  private reach(block: Block): void {
    if (block.kind !== "loop") block.join = Math.max(block.join, block.outer.running);
    // There an engine may look whether to optimise the function.
    if (block.kind === "loop" || block === this.blocks[0]) this.positions++;
  }

  private abandon(): void {
    if (this.operands.reachable) {
      const block = this.blocks[this.blocks.length - 1];
      block.deadFrom = this.cursor.at;
      block.liveSites = this.sites.list.length;
    }
    this.operands.abandon();
    this.region.running = 0;
  }

  private branch(block: Block, opcode: number): void {
    const values = carried(block);
    const conditional = opcode === Op.BrIf;
    this.pay(this.prices.branch + values.length * this.prices.slot);
    if (conditional) this.operands.pop(I32);
    this.operands.popAll(values, erasesValues(values));
    this.pad(conditional ? Kind.PadBelow : Kind.Pad, values);
    if (opcode === Op.Return) this.mark(Kind.Return, this.blocks.length - 1);
    this.reach(block);
    if (conditional) {
      this.unpad(values);
      this.operands.pushAll(values);
    } else this.abandon();
  }

  private branchTable(): void {
    const { cursor, operands } = this;
    const count = cursor.limit("branchTargets", cursor.u32());
    operands.pop(I32);
    let first: readonly number[] | undefined;
    for (let i = 0; i <= count; i++) {
      const block = this.target();
      if (block.checkedAt === this.start) continue;
      block.checkedAt = this.start;
      const values = carried(block);
      if (first === undefined) {
        first = values;
        this.pay(this.prices.branchTable + values.length * this.prices.slot);
      }
      if (values.length !== first.length) cursor.invalid("the targets of a br_table take different values");
      operands.peekAll(values);
      this.reach(block);
    }
    const values = first as readonly number[];
    operands.popAll(values, erasesValues(values));
    this.pad(Kind.PadBelow, values);
    this.edges += count;
    this.abandon();
  }
}
