/*
 * Small functions that metering adds, to stand in for single instructions.
 *
 * `memory.copy`, `memory.fill` and `memory.grow` always become calls. They need much added code, and an optimiser may
 * give each one native stack of its own, which the stack rule has not counted.
 *
 * In a long function, and everywhere in a fenced module, so does every other instruction that can trap. An engine finds
 * a trap's place by a search through its whole function, and a bad address by a search through every function of the
 * process. A routine is short, and checks its address itself. Checks for NaN and saturating conversions become calls
 * there too, since a long run of them takes a compiler much time and memory.
 */
import { F32, I32 } from "./cursor.js";
import { Emitter } from "./emitter.js";
import type { Extension } from "./extension.js";
import type { Bounds, FunctionType, Module } from "./module.js";
import { Op, Prefixed, VOID } from "./op.js";
import { ACCESS_TYPES, ACCESS_WIDTHS, NUMERIC, type Numeric, SATURATING } from "./opcodes.js";
import { ALLOCATION_FAILED, type Probes } from "./probes.js";
import { keyOf, shownFunction } from "./signatures.js";

const PAGE_SHIFT = 16;
/** No guest function is shown with this type, so an indirect call of it always traps, and in the engine's own words. */
const NO_FUNCTION: FunctionType = { params: [F32, F32, F32], results: [] };

/** Each method gives a routine's index, and writes it if it is new. Where gas is tallied, each tally has its own. */
export class Routines {
  private readonly module: Module;
  private readonly gas: number;
  private readonly indices = new Map<number, number>();
  private readonly written: [FunctionType, Emitter][] = [];
  private signatures: Signatures | undefined;

  constructor(
    private readonly extension: Extension,
    private readonly probes: Probes | undefined,
  ) {
    this.module = extension.module;
    this.gas = this.module.globals.length;
  }

  /** Call it after the module's own bodies have been added, and before any other function is. */
  finish(): void {
    for (const [type, code] of this.written) this.extension.function(type, code.uninlined());
  }

  /** Takes what the instruction takes. */
  bulk(number: number, tally: number | undefined): number {
    const [TARGET, SOURCE, LENGTH] = [0, 1, 2];
    const copies = number === Prefixed.MemoryCopy;
    return this.routine(Op.Prefix + number, tally, [I32, I32, I32], [], (out) => {
      const { probes } = this;
      const { bulkShift } = this.module.protocol.instructionPrices;
      this.charge(out, tally, () =>
        out.op(Op.LocalGet, LENGTH).op(Op.I32Const, bulkShift).list(Op.I32ShrU, Op.I64ExtendI32U),
      );
      if (probes?.fence !== undefined) {
        this.checkRange(out, TARGET, LENGTH, 0);
        if (copies) this.checkRange(out, SOURCE, LENGTH, 0);
      }
      if (probes?.dirty !== undefined) {
        // The bits from the first to the last are (2 << last) - (1 << first).
        out.op(Op.I32Const, 2).op(Op.LocalGet, TARGET).op(Op.LocalGet, LENGTH).op(Op.I32Add);
        out.op(Op.I32Const, 1).op(Op.I32Sub).op(Op.I32Const, probes.shift).list(Op.I32ShrU, Op.I32Shl);
        out.bitOf(TARGET, probes.shift).op(Op.I32Sub).orInto(Op.GlobalGet, probes.dirty);
      }
      out.op(Op.LocalGet, TARGET).op(Op.LocalGet, SOURCE).op(Op.LocalGet, LENGTH).list(Op.Prefix, number, 0);
      if (copies) out.byte(0);
    });
  }

  /** Growth past the cap gives -1 without asking the engine. Within it, -1 can only mean that the machine failed. */
  grow(tally: number | undefined): number {
    const PAGES = 0;
    return this.routine(Op.MemoryGrow, tally, [I32], [I32], (out) => {
      const { probes, module } = this;
      const { instructionPrices: prices, moduleLimits } = module.protocol;
      const memory = module.memory as Bounds;
      const cap = Math.min(memory.max ?? Number.POSITIVE_INFINITY, moduleLimits.memoryPages);
      this.size(out.op(Op.LocalGet, PAGES).op(Op.I64ExtendI32U)).list(Op.I64ExtendI32U, Op.I64Add);
      out.op(Op.I64Const, cap).op(Op.I64GtU).when().op(Op.I32Const, -1).list(Op.Return, Op.End);
      this.charge(out, tally, () => {
        out.op(Op.LocalGet, PAGES).op(Op.I64ExtendI32U);
        if (probes) out.op(Op.GlobalGet, probes.pagePrice);
        else out.op(Op.I64Const, prices.growPage);
        return out.op(Op.I64Mul).op(Op.I64Const, prices.grow).op(Op.I64Add);
      });
      if (probes?.fence !== undefined) this.moveFence(out, probes.fence);
      else {
        out.op(Op.LocalGet, PAGES).op(Op.MemoryGrow, 0);
        // An imported memory may have a lower maximum than the import declares.
        if (!memory.imported) this.checkGrowth(out.op(Op.LocalTee, PAGES)).op(Op.LocalGet, PAGES);
      }
    });
  }

  /** Takes what the instruction takes, and then its offset. */
  access(opcode: number): number {
    const type = ACCESS_TYPES[opcode - Op.I32Load];
    const stores = opcode >= Op.I32Store;
    const [ADDRESS, VALUE, OFFSET] = [0, 1, stores ? 2 : 1];
    return this.routine(opcode, undefined, stores ? [I32, type, I32] : [I32, I32], stores ? [] : [type], (out) => {
      const { dirty, shift } = this.probes as Probes;
      this.checkRange(out, ADDRESS, OFFSET, 1 << ACCESS_WIDTHS[opcode - Op.I32Load]);
      out.op(Op.LocalGet, ADDRESS).op(Op.LocalGet, OFFSET).op(Op.I32Add).op(Op.LocalTee, ADDRESS);
      if (stores && dirty !== undefined) out.bitOf(ADDRESS, shift).orInto(Op.GlobalGet, dirty);
      if (stores) out.op(Op.LocalGet, VALUE);
      out.list(opcode, 0, 0);
    });
  }

  /** For `unreachable`, a division or a conversion. */
  trapping(opcode: number): number {
    const numeric = NUMERIC[opcode];
    const params = numeric ? new Array<number>(numeric.arity).fill(numeric.operand) : [];
    return this.routine(opcode, undefined, params, numeric ? [numeric.result] : [], (out) => {
      for (const index of params.keys()) out.op(Op.LocalGet, index);
      out.op(opcode);
    });
  }

  saturating(number: number): number {
    const { operand, result } = SATURATING[number] as Numeric;
    return this.routine(Op.Prefix + number, undefined, [operand], [result], (out) => {
      out.op(Op.LocalGet, 0).op(Op.Prefix, number);
    });
  }

  canonicalNaN(type: number): number {
    return this.routine(type === F32 ? Op.F32Const : Op.F64Const, undefined, [type], [type], (out) => {
      out.op(Op.LocalGet, 0).canonicalNaN(type, 0);
    });
  }

  /** Whether the engine would let an indirect call of this type reach a function of another. */
  isMistakable(type: number): boolean {
    return this.known().mistakable[type];
  }

  /** Given a slot of the table, gives it back if its function has this type, and otherwise traps. */
  checkSlot(out: Emitter, type: number): void {
    const { ids } = this.known();
    const [SLOT, EXPECTED] = [0, 1];
    const check = this.routine(Op.CallIndirect, undefined, [I32, I32], [I32], (code) => {
      const { tableFunctions, functions, types } = this.module;
      const idOf = new Map(types.map((each, index) => [each, ids[index]]));
      const labels = new Map<number, number>();
      const targets = Array.from(tableFunctions, (index) => {
        if (index === undefined) return undefined;
        const id = idOf.get(functions[index]) as number;
        if (!labels.has(id)) labels.set(id, labels.size);
        return labels.get(id);
      });
      for (let block = 0; block <= labels.size; block++) code.op(Op.Block, VOID);
      code.op(Op.LocalGet, SLOT).op(Op.BrTable, targets.length);
      for (const label of targets) code.u32(label ?? labels.size);
      code.u32(labels.size);
      for (const [id, label] of labels) {
        code
          .op(Op.End)
          .op(Op.LocalGet, EXPECTED)
          .op(Op.I32Const, id)
          .op(Op.I32Ne)
          .op(Op.BrIf, labels.size - 1 - label);
        code.op(Op.LocalGet, SLOT).op(Op.Return);
      }
      code.op(Op.End);
      for (const _ of NO_FUNCTION.params) code.op(Op.F32Const).repeat(0, 4);
      code.op(Op.LocalGet, SLOT).op(Op.CallIndirect, this.extension.type(NO_FUNCTION)).list(0, Op.Unreachable);
    });
    out.op(Op.I32Const, ids[type]).op(Op.Call, check);
  }

  /** Writes what `memory.size` becomes. */
  size(out: Emitter): Emitter {
    const fence = this.probes?.fence;
    return fence === undefined ? out.op(Op.MemorySize, 0) : out.op(Op.GlobalGet, fence);
  }

  private routine(
    name: number,
    tally: number | undefined,
    params: number[],
    results: number[],
    write: (out: Emitter) => void,
  ): number {
    const key = name + 512 * (tally ?? 0);
    let index = this.indices.get(key);
    if (index === undefined) {
      const out = new Emitter(1024);
      write(out);
      index = this.module.functions.length + this.written.push([{ params, results }, out]) - 1;
      this.indices.set(key, index);
    }
    return index;
  }

  private charge(out: Emitter, tally: number | undefined, amount: () => Emitter): void {
    if (tally !== undefined) amount().op(Op.GlobalGet, tally).op(Op.I64Add).op(Op.GlobalSet, tally);
    out.op(Op.GlobalGet, this.gas);
    amount().op(Op.I64Sub).op(Op.GlobalSet, this.gas);
    out.op(Op.GlobalGet, this.gas).op(Op.I64Const, 0).op(Op.I64LtS).when().list(Op.Unreachable, Op.End);
  }

  /** Traps if the sum of two locals and a constant lies beyond memory. A bad fill says so, and raises no signal. */
  private checkRange(out: Emitter, first: number, second: number, extra: number): void {
    out.op(Op.LocalGet, first).op(Op.I64ExtendI32U).op(Op.LocalGet, second).list(Op.I64ExtendI32U, Op.I64Add);
    out.op(Op.I64Const, extra).op(Op.I64Add);
    this.size(out).op(Op.I64ExtendI32U).op(Op.I64Const, PAGE_SHIFT).list(Op.I64Shl, Op.I64GtU).when();
    out.op(Op.I32Const, -1).op(Op.I32Const, 0).op(Op.I32Const, 1).list(Op.Prefix, Prefixed.MemoryFill, 0);
    out.list(Op.Unreachable, Op.End);
  }

  private checkGrowth(out: Emitter): Emitter {
    out.op(Op.I32Const, 0).op(Op.I32LtS).when();
    return out
      .op(Op.I32Const, ALLOCATION_FAILED)
      .op(Op.GlobalSet, this.gas + 1)
      .list(Op.Unreachable, Op.End);
  }

  /** Clears the pages that an earlier call left beyond the fence, and asks the engine only for the rest. */
  private moveFence(out: Emitter, fence: number): void {
    const PAGES = 0;
    const spare = (): Emitter => out.op(Op.MemorySize, 0).op(Op.GlobalGet, fence).op(Op.I32Sub);
    const lacks = (): Emitter => spare().op(Op.LocalGet, PAGES).op(Op.I32LtU);
    out.op(Op.GlobalGet, fence).op(Op.I32Const, PAGE_SHIFT).op(Op.I32Shl).op(Op.I32Const, 0);
    spare().op(Op.LocalGet, PAGES);
    lacks().op(Op.Select).op(Op.I32Const, PAGE_SHIFT).list(Op.I32Shl, Op.Prefix, Prefixed.MemoryFill, 0);
    lacks().when().op(Op.LocalGet, PAGES);
    this.checkGrowth(spare().op(Op.I32Sub).op(Op.MemoryGrow, 0)).op(Op.End);
    out.op(Op.GlobalGet, fence).op(Op.GlobalGet, fence).op(Op.LocalGet, PAGES).op(Op.I32Add).op(Op.GlobalSet, fence);
  }

  private known(): Signatures {
    this.signatures ??= signaturesOf(this.module.types);
    return this.signatures;
  }
}

/** For each of a module's types: a number that equal types share, and whether it is shown like one that differs. */
interface Signatures {
  readonly ids: readonly number[];
  readonly mistakable: readonly boolean[];
}

function signaturesOf(types: readonly FunctionType[]): Signatures {
  const firsts = new Map<string, number>();
  const distinct = new Map<string, number>();
  const shown = types.map((type) => keyOf(shownFunction(type)));
  const ids = types.map((type, index) => {
    const key = keyOf(type);
    if (!firsts.has(key)) {
      firsts.set(key, index);
      distinct.set(shown[index], (distinct.get(shown[index]) ?? 0) + 1);
    }
    return firsts.get(key) as number;
  });
  return { ids, mistakable: shown.map((key) => (distinct.get(key) as number) > 1) };
}
