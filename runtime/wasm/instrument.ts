import type { Protocol } from "../protocol.js";
import { F32, F64, I32, I64 } from "./cursor.js";
import { type Emitter, OP, VOID } from "./emitter.js";
import type { Body, Bounds, Module, Site } from "./module.js";
import { ACCESS_TYPES, FIRST_LOAD } from "./opcodes.js";

/** What the stack global holds after a trap that metering raised. The gas global is negative once gas has run out. */
export const STACK_EXHAUSTED = -1;
export const ALLOCATION_FAILED = -2;

/** The locals that metering adds after a function's own, as groups of one. */
const LOCAL_TYPES = [I64, I64, I32, I32, I32, I32, F32, F64];
const [GAS, AMOUNT, STACK, OPERAND, ADDRESS, SOURCE, FLOAT32, FLOAT64] = LOCAL_TYPES.keys();
const SCRATCH: Record<number, number> = { [I32]: OPERAND, [I64]: AMOUNT, [F32]: FLOAT32, [F64]: FLOAT64 };

/**
 * No function is left shorter than this. An inlined callee's slots join its caller's native frame, where the stack rule
 * has not counted them, and JavaScript engines have no switch for inlining: they only spare functions over 500 bytes.
 */
const UNINLINED_BYTES = 640;

/** Bookkeeping for this host alone. It changes neither results nor gas. */
export interface Probes {
  /** A global in which each write sets the bit for its address, shifted right by `shift`. */
  readonly dirty?: { readonly global: number; readonly shift: number };
  /** A global that holds the price of a page of growth, which the host raises for a call that growing would bankrupt. */
  readonly pagePrice?: number;
  /** A global that adds up this function's gas. */
  readonly tally?: number;
}

/** Copies one function, with gas, the stack limit and canonical NaNs added. */
export class Instrumenter {
  private readonly prices: Protocol["instructionPrices"];
  private readonly gas: number;
  private readonly stack: number;

  constructor(
    private readonly out: Emitter,
    private readonly module: Module,
    private readonly body: Body,
    private readonly probes: Probes,
  ) {
    this.prices = module.protocol.instructionPrices;
    this.gas = module.globals.length;
    this.stack = this.gas + 1;
  }

  write(): void {
    const { out, body } = this;
    const { bytes } = this.module;
    out.u32(body.localGroups + LOCAL_TYPES.length).append(bytes, body.localsStart, body.codeStart);
    for (const type of LOCAL_TYPES) out.list(1, type);
    this.charge(body.entry.cost, false);
    out.op(OP.globalGet, this.stack).op(OP.i32Const, body.frameSlots).op(OP.i32Sub);
    this.local(OP.localTee, STACK);
    this.trapIfNegative(STACK_EXHAUSTED);
    let copied = body.codeStart;
    for (const site of body.sites) {
      out.append(bytes, copied, site.start);
      this.site(site);
      copied = site.end;
    }
    out.append(bytes, copied, body.end - 1);
    if (out.length < UNINLINED_BYTES) out.op(OP.return).repeat(OP.nop, UNINLINED_BYTES - out.length);
    out.op(OP.end);
  }

  private site({ kind, start, end, region, offset }: Site): void {
    const { out } = this;
    if (kind === "grow") {
      this.grow(this.module.memory as Bounds);
      return;
    }
    // Only a call changes the gas behind the local's back, so a loop without calls reads the global once, beforehand.
    if (kind === "loop" && !region.calls && region.parent?.calls) {
      out.op(OP.globalGet, this.gas);
      this.local(OP.localSet, GAS);
    } else if (kind === "call") this.local(OP.localGet, STACK).op(OP.globalSet, this.stack);
    else if (kind === "bulk") {
      this.local(OP.localTee, OPERAND).op(OP.i64ExtendU).op(OP.i64Const, this.prices.bulkShift).op(OP.i64ShrU);
      this.chargeOperand();
      this.noteRange();
      this.local(OP.localGet, OPERAND);
    } else if (kind === "store") this.noteStore(SCRATCH[ACCESS_TYPES[this.module.bytes[start] - FIRST_LOAD]], offset);
    out.append(this.module.bytes, start, end);
    if (kind === "loop") this.charge(region.cost, !region.calls);
    else if (kind === "call") {
      // The global is back at its value on entry whenever this function returns, by whichever path.
      this.local(OP.localGet, STACK).op(OP.i32Const, this.body.frameSlots).op(OP.i32Add).op(OP.globalSet, this.stack);
    } else if (kind === "nan32") this.canonicalNaN(FLOAT32, [OP.f32Const, 0, 0, 0xc0, 0x7f], OP.f32Eq);
    else if (kind === "nan64") this.canonicalNaN(FLOAT64, [OP.f64Const, 0, 0, 0, 0, 0, 0, 0xf8, 0x7f], OP.f64Eq);
  }

  private local(opcode: number, local: number): Emitter {
    return this.out.op(opcode, this.body.variables + local);
  }

  /** Subtracts a price, or with none the local `AMOUNT`. The global is always written, so a trap loses no gas. */
  private charge(price: number | undefined, localIsCurrent: boolean): void {
    const { out } = this;
    const { tally } = this.probes;
    const amount = (): Emitter => (price === undefined ? this.local(OP.localGet, AMOUNT) : out.op(OP.i64Const, price));
    if (tally !== undefined) amount().op(OP.globalGet, tally).op(OP.i64Add).op(OP.globalSet, tally);
    if (localIsCurrent) this.local(OP.localGet, GAS);
    else out.op(OP.globalGet, this.gas);
    amount().op(OP.i64Sub);
    this.local(OP.localTee, GAS).op(OP.globalSet, this.gas);
    this.local(OP.localGet, GAS).op(OP.i64Const, 0).op(OP.i64LtS).list(OP.if, VOID, OP.unreachable, OP.end);
  }

  private chargeOperand(): void {
    this.local(OP.localSet, AMOUNT);
    this.charge(undefined, false);
  }

  private trapIfNegative(signal: number): void {
    this.out.op(OP.i32Const, 0).list(OP.i32LtS, OP.if, VOID);
    this.out.op(OP.i32Const, signal).op(OP.globalSet, this.stack).list(OP.unreachable, OP.end);
  }

  /** Growth past the cap gives -1 without asking the engine. Within it, -1 can only mean that the machine failed. */
  private grow(memory: Bounds): void {
    const { out } = this;
    const { pagePrice } = this.probes;
    const cap = Math.min(memory.max ?? Number.POSITIVE_INFINITY, this.module.protocol.moduleLimits.memoryPages);
    this.local(OP.localTee, OPERAND).list(OP.i64ExtendU, OP.memorySize, 0, OP.i64ExtendU, OP.i64Add);
    out.op(OP.i64Const, cap).list(OP.i64GtU, OP.if, I32).op(OP.i32Const, -1).op(OP.else);
    this.local(OP.localGet, OPERAND).op(OP.i64ExtendU);
    if (pagePrice === undefined) out.op(OP.i64Const, this.prices.growPage);
    else out.op(OP.globalGet, pagePrice);
    out.op(OP.i64Mul).op(OP.i64Const, this.prices.grow).op(OP.i64Add);
    this.chargeOperand();
    this.local(OP.localGet, OPERAND).op(OP.memoryGrow, 0);
    // An imported memory may have a lower maximum than the import declares.
    if (!memory.imported) {
      this.local(OP.localTee, OPERAND);
      this.trapIfNegative(ALLOCATION_FAILED);
      this.local(OP.localGet, OPERAND);
    }
    out.op(OP.end);
  }

  /** Notes where a store starts. If the address wraps, the store traps and writes nothing. */
  private noteStore(value: number, offset: number): void {
    const { out } = this;
    const { dirty } = this.probes;
    if (!dirty) return;
    this.local(OP.localSet, value);
    this.local(OP.localTee, ADDRESS).op(OP.i32Const, 1);
    this.local(OP.localGet, ADDRESS);
    if (offset !== 0) out.op(OP.i32Const, offset | 0).op(OP.i32Add);
    out.op(OP.i32Const, dirty.shift).list(OP.i32ShrU, OP.i32Shl);
    out.op(OP.globalGet, dirty.global).op(OP.i32Or).op(OP.globalSet, dirty.global);
    this.local(OP.localGet, value);
  }

  /** Notes a copy or fill of `OPERAND` bytes: the bits from its first to its last are (2 << last) - (1 << first). */
  private noteRange(): void {
    const { out } = this;
    const { dirty } = this.probes;
    if (!dirty) return;
    this.local(OP.localSet, SOURCE);
    this.local(OP.localTee, ADDRESS).op(OP.i32Const, 2);
    this.local(OP.localGet, ADDRESS);
    this.local(OP.localGet, OPERAND).op(OP.i32Add).op(OP.i32Const, 1).op(OP.i32Sub);
    out.op(OP.i32Const, dirty.shift).list(OP.i32ShrU, OP.i32Shl).op(OP.i32Const, 1);
    this.local(OP.localGet, ADDRESS).op(OP.i32Const, dirty.shift).list(OP.i32ShrU, OP.i32Shl, OP.i32Sub);
    out.op(OP.globalGet, dirty.global).op(OP.i32Or).op(OP.globalSet, dirty.global);
    this.local(OP.localGet, SOURCE);
  }

  private canonicalNaN(local: number, constant: number[], equal: number): void {
    this.local(OP.localTee, local).list(...constant);
    this.local(OP.localGet, local);
    this.local(OP.localGet, local).list(equal, OP.select);
  }
}
