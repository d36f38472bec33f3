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
import type { Body, FunctionType, Module, Site } from "./module.js";
import {
  ACCESS_TYPES,
  ACCESS_WIDTHS,
  FIRST_LOAD,
  FIRST_STORE,
  featureOf,
  featureOfPrefixed,
  LAST_STORE,
  NUMERIC,
  type Numeric,
  SATURATING,
} from "./opcodes.js";
import { ANY, Operands } from "./operands.js";

const NO_VALUES: FunctionType = { params: [], results: [] };
const BULK_OPERANDS = [I32, I32, I32];

/** The types of the current function's parameters and locals. Five bytes can declare thousands, so it is not rebuilt. */
const variableTypes = new Uint8Array(
  Math.max(...PROTOCOLS.map(({ moduleLimits }) => moduleLimits.parameters + moduleLimits.locals)),
);

export function readBody(cursor: Cursor, module: Module, type: FunctionType): Body {
  const { protocol } = module;
  cursor.limit("functionBytes", cursor.end - cursor.at);
  variableTypes.set(type.params);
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
  const pass = new Pass(cursor, module, variables, type.results);
  pass.run(locals * protocol.instructionPrices.slot);
  const slots = variables + pass.operands.peak;
  const { frameSlots, instructionsPerSlot } = protocol.callLimits;
  return {
    localGroups,
    localsStart,
    codeStart,
    end: cursor.end,
    variables,
    entry: pass.region,
    sites: pass.sites,
    // An optimiser keeps values that no local names: results that it will reuse, and inputs of work that it puts off.
    frameSlots: frameSlots + slots + Math.max(Math.floor(pass.instructions / instructionsPerSlot), pass.fetched),
    // Compilers track every slot across every edge of the control flow.
    complexity: cursor.limit("functionComplexity", (slots + protocol.complexity.edgeSlots) * pass.edges),
  };
}

class Pass {
  readonly operands: Operands;
  readonly sites: Site[] = [];
  region: OpenRegion = { cost: 0, running: 0, depth: 0, calls: false, parent: undefined };
  instructions = 0;
  edges = 0;
  /** Values that come from memory, globals and calls. */
  fetched = 0;
  private readonly prices: Protocol["instructionPrices"];
  private readonly blocks: Block[] = [];
  private start = 0;
  private growths = 0;
  private loops = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly module: Module,
    private readonly variables: number,
    private readonly results: readonly number[],
  ) {
    this.operands = new Operands(cursor);
    this.prices = module.protocol.instructionPrices;
  }

  run(entryPrice: number): void {
    const { cursor } = this;
    this.pay(entryPrice);
    this.open("block", { params: [], results: this.results });
    while (this.blocks.length > 0) {
      this.start = cursor.at;
      this.instructions++;
      const opcode = cursor.byte();
      const numeric = NUMERIC[opcode];
      if (numeric) this.numeric(numeric);
      else if (opcode <= 0x11) this.control(opcode);
      else if (opcode >= FIRST_LOAD && opcode <= LAST_STORE) this.access(opcode);
      else if (opcode === 0xfc) this.prefixed(cursor.u32());
      else this.simple(opcode);
    }
    cursor.finish();
  }

  private pay(price: number): void {
    const { region } = this;
    region.running += price;
    if (region.running > region.cost) region.cost = region.running;
  }

  private mark(kind: Site["kind"]): Site {
    const site = { kind, start: this.start, end: this.cursor.at, region: this.region, offset: 0 };
    this.sites.push(site);
    return site;
  }

  private unknown(opcode: number): never {
    const feature = featureOf(opcode);
    return feature ? this.cursor.refuse(feature) : this.cursor.invalid(`0x${opcode.toString(16)} is no instruction`);
  }

  private numeric({ operand, arity, result, price, makesNaN, ignoresNaNBits }: Numeric): void {
    const { operands } = this;
    this.pay(this.prices[price]);
    for (let i = 0; i < arity; i++) {
      operands.pop(operand);
      if (ignoresNaNBits && operands.source) operands.source.kind = "none";
    }
    operands.push(result, makesNaN ? this.mark(result === F32 ? "nan32" : "nan64") : undefined);
  }

  private simple(opcode: number): void {
    const { cursor, operands } = this;
    this.pay(this.prices.basic);
    if (opcode >= 0x20 && opcode <= 0x22) {
      const type = variableTypes[cursor.index(this.variables, "local")];
      if (opcode !== 0x20) operands.pop(type);
      if (opcode !== 0x21) operands.push(type);
    } else if (opcode === 0x23 || opcode === 0x24) {
      const global = this.module.globals[cursor.index(this.module.globals.length, "global")];
      if (opcode === 0x23) this.fetch(global.type);
      else if (global.mutable) operands.pop(global.type);
      else cursor.invalid("a constant global is set");
    } else if (opcode === 0x41 || opcode === 0x42) {
      cursor.signed(opcode === 0x41 ? 32 : 64);
      operands.push(opcode === 0x41 ? I32 : I64);
    } else if (opcode === 0x43 || opcode === 0x44) {
      cursor.skip(opcode === 0x43 ? 4 : 8);
      operands.push(opcode === 0x43 ? F32 : F64);
    } else if (opcode === 0x1a) operands.pop(ANY);
    else if (opcode === 0x1b) {
      operands.pop(I32);
      const second = operands.pop(ANY);
      operands.push(operands.pop(second) || second);
    } else if (opcode === 0x3f || opcode === 0x40) {
      this.memoryIndex();
      if (opcode === 0x40) {
        operands.pop(I32);
        this.mark("grow");
        cursor.limit("growths", ++this.growths);
        this.edges += this.module.protocol.complexity.extraEdges;
      }
      this.fetch(I32);
    } else this.unknown(opcode);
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
    const alignment = cursor.u32();
    if (alignment >> 6 === 1) cursor.refuse("multi-memory");
    if (alignment > ACCESS_WIDTHS[opcode - FIRST_LOAD]) cursor.invalid("an alignment is too large");
    const offset = cursor.u32();
    const type = ACCESS_TYPES[opcode - FIRST_LOAD];
    const store = opcode >= FIRST_STORE;
    this.pay(store ? this.prices.store : this.prices.load);
    if (store) operands.pop(type);
    operands.pop(I32);
    if (store) this.mark("store").offset = offset;
    else this.fetch(type);
  }

  private prefixed(number: number): void {
    const numeric = SATURATING[number];
    if (numeric) this.numeric(numeric);
    else if (number === 10 || number === 11) {
      this.memoryIndex();
      if (number === 10) this.memoryIndex();
      this.pay(this.prices.bulk);
      this.operands.popAll(BULK_OPERANDS);
      this.mark("bulk");
      this.edges++;
    } else {
      const feature = featureOfPrefixed(number);
      if (feature) this.cursor.refuse(feature);
      this.cursor.invalid(`0xfc ${number} is no instruction`);
    }
  }

  private control(opcode: number): void {
    const { cursor, module } = this;
    if (opcode > 0x01) this.edges++;
    if (opcode <= 0x01) {
      this.pay(this.prices.basic);
      if (opcode === 0x00) this.abandon();
    } else if (opcode <= 0x04) this.begin(opcode === 0x02 ? "block" : opcode === 0x03 ? "loop" : "if");
    else if (opcode === 0x05) this.otherwise();
    else if (opcode === 0x0b) this.end();
    else if (opcode === 0x0c || opcode === 0x0d) this.branch(this.target(), opcode === 0x0d);
    else if (opcode === 0x0e) this.branchTable();
    else if (opcode === 0x0f) this.branch(this.blocks[0], false);
    else if (opcode === 0x10)
      this.call(module.functions[cursor.index(module.functions.length, "function")], this.prices.call);
    else if (opcode === 0x11) {
      const type = module.types[cursor.index(module.types.length, "type")];
      cursor.index(module.table ? 1 : 0, "table");
      this.operands.pop(I32);
      this.call(type, this.prices.callIndirect);
    } else this.unknown(opcode);
  }

  private call({ params, results }: FunctionType, price: number): void {
    this.pay(price + (params.length + results.length) * this.prices.slot);
    this.operands.popAll(params);
    this.operands.pushAll(results);
    this.fetched += results.length;
    this.region.calls = true;
    this.mark("call");
  }

  private blockType(): FunctionType {
    const { cursor, module } = this;
    const first = cursor.byte();
    if (first === 0x40) return NO_VALUES;
    cursor.at--;
    if (first > 0x40 && first < 0x80) return { params: [], results: [cursor.valueType()] };
    return module.types[cursor.signed(33)] ?? cursor.invalid("a block's type does not exist");
  }

  private begin(kind: "block" | "loop" | "if"): void {
    const type = this.blockType();
    this.pay((kind === "if" ? this.prices.branch : this.prices.basic) + type.params.length * this.prices.slot);
    if (kind === "if") this.operands.pop(I32);
    this.cursor.limit("blockDepth", this.blocks.length);
    this.open(kind, type);
    if (kind === "loop") {
      this.cursor.limit("loops", ++this.loops);
      this.edges += this.module.protocol.complexity.extraEdges;
      const depth = this.cursor.limit("loopDepth", this.region.depth + 1);
      this.region = { cost: 0, running: 0, depth, calls: false, parent: this.region };
      this.mark("loop");
    }
  }

  private open(kind: Block["kind"], type: FunctionType): void {
    const { operands, region } = this;
    operands.popAll(type.params);
    const { floor, reachable } = operands;
    this.blocks.push({ kind, type, outer: region, floor, reachable, fork: region.running, join: 0, checkedAt: 0 });
    operands.floor = operands.height;
    operands.reachable = true;
    operands.pushAll(type.params);
  }

  /** Checks that the arm that ends here leaves exactly the block's results. */
  private closeArm(block: Block): void {
    const { operands } = this;
    operands.popAll(block.type.results);
    if (operands.height !== operands.floor) this.cursor.invalid("a block leaves too many operands");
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
  }

  private end(): void {
    const block = this.blocks.pop() as Block;
    const { operands } = this;
    this.pay(this.prices.basic + block.type.results.length * this.prices.slot);
    this.closeArm(block);
    if (block.kind === "if") {
      this.secondArm(block);
      this.closeArm(block);
    }
    block.outer.calls ||= this.region.calls;
    this.region = block.outer;
    this.region.running = Math.max(this.region.running, block.join);
    operands.floor = block.floor;
    operands.reachable = block.reachable;
    operands.pushAll(block.type.results);
  }

  private target(): Block {
    return this.blocks[this.blocks.length - 1 - this.cursor.index(this.blocks.length, "label")];
  }

  private reach(block: Block): void {
    if (block.kind !== "loop") block.join = Math.max(block.join, block.outer.running);
  }

  private abandon(): void {
    this.operands.abandon();
    this.region.running = 0;
  }

  private branch(block: Block, conditional: boolean): void {
    const values = carried(block);
    this.pay(this.prices.branch + values.length * this.prices.slot);
    if (conditional) this.operands.pop(I32);
    this.operands.popAll(values);
    this.reach(block);
    if (conditional) this.operands.pushAll(values);
    else this.abandon();
  }

  private branchTable(): void {
    const { cursor, operands } = this;
    const count = cursor.limit("branchTargets", cursor.u32());
    operands.pop(I32);
    let arity = -1;
    for (let i = 0; i <= count; i++) {
      const block = this.target();
      if (block.checkedAt === this.start) continue;
      block.checkedAt = this.start;
      const values = carried(block);
      if (arity < 0) {
        arity = values.length;
        this.pay(this.prices.branchTable + arity * this.prices.slot);
      }
      if (values.length !== arity) cursor.invalid("the targets of a br_table take different values");
      operands.peekAll(values);
      this.reach(block);
    }
    this.edges += count;
    this.abandon();
  }
}
