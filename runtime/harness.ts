import { INITIALIZE } from "./admit.js";
import { addBudgets } from "./meter.js";
import { ALL_CHUNKS, chunkShift, chunksOf } from "./snapshot.js";
import { F64, I32, I64 } from "./wasm/cursor.js";
import { Emitter } from "./wasm/emitter.js";
import { Extension } from "./wasm/extension.js";
import { addBodies } from "./wasm/instrument.js";
import { EXTERNAL, type Export, type Module, SECTION } from "./wasm/module.js";
import { Op } from "./wasm/op.js";

export const TALLY_PREFIX = "proviso.tally.";
const REPORT_SHIFT = 32;
export const REPORT_SCALE: number = 2 ** REPORT_SHIFT;
/** Less gas than this leaves a report within the 53 bits that an `f64` holds exactly. */
const LITTLE_GAS = 1 << 19;
/** Node 20 is slow to make a global that is no `i32`. After so many, a copy is kept as two that are. */
const MOST_WIDE_COPIES = 32;

/** What a harnessed predicate module exports. Gas crosses as `f64`, which is exact here and needs no `bigint`. */
export interface Harnessed {
  readonly memory: WebAssembly.Memory;
  cabi_realloc(old: number, oldSize: number, align: number, size: number): number;
  readonly "proviso.stack": WebAssembly.Global;
  /** In a fenced module: the pages of memory that the guest sees. */
  readonly "proviso.fence"?: WebAssembly.Global;
  /** The module's start function, if any, which the engine then does not run by itself. */
  readonly "proviso.start"?: () => void;
  /** The export `_initialize`, if there is one and the protocol runs it. */
  readonly "proviso.initialize"?: () => void;
  /** Remembers the mutable globals. Gives the chunks of memory that data segments and the start function wrote. */
  "proviso.save"(): number;
  /** Restores them, sets both budgets and the price of growth, and calls `cabi_realloc` for so many bytes. */
  "proviso.begin"(gas: number, pagePrice: number, length: number): number;
  /**
   * Calls `evaluate`, and reports in one number, since each call from JavaScript takes as long as a small predicate. The
   * low 32 bits are the chunks of memory that were written. If the result is 0 or 1 and little gas was used, the bits
   * above hold 1 + the result + twice that gas.
   */
  "proviso.evaluate"(entry: number, call: number, length: number): number;
  /**
   * `proviso.begin` and then `proviso.evaluate`, in one call. It is there only if `cabi_realloc` never reads or writes
   * memory, so that it cannot tell whether the call was written before it ran.
   */
  readonly "proviso.run"?: (entry: number, gas: number, pagePrice: number, length: number) => number;
  /** What `evaluate` last gave. */
  "proviso.result"(): number;
  /** Subtracts gas and gives what remains. */
  "proviso.charge"(gas: number): number;
}

export interface Build {
  /** Whether the module checks every access itself, against a size that can shrink again: wasm/routines.ts. */
  readonly fenced: boolean;
  /** Whether it notes its writes. If not, all its memory is restored for each call. */
  readonly noting: boolean;
  /** Whether each function tallies its gas. */
  readonly profiling: boolean;
}

/**
 * The metered module, with what lets the host reuse an instance quickly: writes are noted, and there are functions that
 * the module's own code cannot reach. Its signatures are erased. Its custom sections and other exports are dropped,
 * since engines act on some of the first and compile a wrapper for each of the second.
 */
export function harness(module: Module, { fenced, noting, profiling }: Build): Uint8Array<ArrayBuffer> {
  const { protocol } = module;
  const pages = module.memory?.min ?? 0;
  const extension = new Extension(module);
  extension.drop(SECTION.export, SECTION.start, SECTION.custom);
  extension.eraseTypes();
  const gas = module.globals.length;
  addBudgets(extension);
  const exported = (name: string, global: number): number => {
    extension.export(name, EXTERNAL.global, global);
    return global;
  };
  const shift = chunkShift(pages);
  const { memoryFrom, memoryReach } = module;
  const dirty = extension.global(I32, noting ? chunksOf(memoryFrom, memoryReach - memoryFrom, shift) : ALL_CHUNKS);
  const pagePrice = extension.global(I64, protocol.instructionPrices.growPage);
  const fence = fenced ? exported("proviso.fence", extension.global(I32, pages)) : undefined;
  const tallies = profiling
    ? module.bodies.map((_, i) => exported(TALLY_PREFIX + (module.importedFunctions + i), extension.global(I64)))
    : undefined;
  addBodies(extension, { dirty: noting ? dirty : undefined, shift, pagePrice, fence, tallies });

  const save = new Emitter();
  const begin = new Emitter();
  let wideCopies = 0;
  const keep = (type: number, index: number): void => {
    if (type !== I32 && ++wideCopies > MOST_WIDE_COPIES) {
      const [low, high] = [extension.global(I32), extension.global(I32)];
      save.op(Op.GlobalGet, index).erase(type).op(Op.I32WrapI64).op(Op.GlobalSet, low);
      save
        .op(Op.GlobalGet, index)
        .erase(type)
        .op(Op.I64Const, 32)
        .list(Op.I64ShrU, Op.I32WrapI64)
        .op(Op.GlobalSet, high);
      begin.op(Op.GlobalGet, high).op(Op.I64ExtendI32U).op(Op.I64Const, 32).op(Op.I64Shl);
      begin.op(Op.GlobalGet, low).list(Op.I64ExtendI32U, Op.I64Add).unerase(type).op(Op.GlobalSet, index);
      return;
    }
    const saved = extension.global(type);
    save.op(Op.GlobalGet, index).op(Op.GlobalSet, saved);
    begin.op(Op.GlobalGet, saved).op(Op.GlobalSet, index);
  };
  for (const [index, { type }] of module.globals.entries()) if (module.setGlobals.has(index)) keep(type, index);
  if (fence !== undefined) keep(I32, fence);
  const exportOf = (name: string): number => (module.exports.get(name) as Export).index;
  const [budget, result] = [extension.global(I64), extension.global(I32)];
  begin.op(Op.LocalGet, 0).op(Op.I64TruncF64S).op(Op.GlobalSet, gas).op(Op.GlobalGet, gas).op(Op.GlobalSet, budget);
  begin.op(Op.LocalGet, 1).op(Op.I64ExtendI32U).op(Op.GlobalSet, pagePrice);
  begin.op(Op.I32Const, protocol.callLimits.stack).op(Op.GlobalSet, gas + 1);
  begin.op(Op.I32Const, noting ? 0 : ALL_CHUNKS).op(Op.GlobalSet, dirty);
  begin
    .op(Op.I32Const, 0)
    .op(Op.I32Const, 0)
    .op(Op.I32Const, 1)
    .op(Op.LocalGet, 2)
    .op(Op.Call, exportOf("cabi_realloc"));

  const evaluate = new Emitter().op(Op.LocalGet, 0).op(Op.LocalGet, 1).op(Op.LocalGet, 2);
  const used = (): Emitter => evaluate.op(Op.GlobalGet, budget).op(Op.GlobalGet, gas).op(Op.I64Sub);
  evaluate.op(Op.Call, exportOf("evaluate")).op(Op.GlobalSet, result);
  used().op(Op.I64Const, 1).op(Op.I64Shl).op(Op.GlobalGet, result).list(Op.I64ExtendI32U, Op.I64Add);
  evaluate.op(Op.I64Const, 1).op(Op.I64Add).op(Op.I64Const, REPORT_SHIFT).op(Op.I64Shl).op(Op.I64Const, 0);
  used()
    .op(Op.I64Const, LITTLE_GAS)
    .op(Op.I64LtS)
    .op(Op.GlobalGet, result)
    .op(Op.I32Const, 2)
    .list(Op.I32LtU, Op.I32And);
  evaluate.op(Op.Select).op(Op.GlobalGet, dirty).list(Op.I64ExtendI32U, Op.I64Add, Op.F64ConvertI64S);

  const charge = new Emitter().op(Op.GlobalGet, gas).op(Op.LocalGet, 0).list(Op.I64TruncF64S, Op.I64Sub);
  charge.op(Op.GlobalSet, gas).op(Op.GlobalGet, gas).op(Op.F64ConvertI64S);

  const add = (name: keyof Harnessed, params: number[], results: number[], code: Emitter): number => {
    const index = extension.function({ params, results }, code);
    extension.export(name, EXTERNAL.function, index);
    return index;
  };
  add("proviso.save", [], [I32], save.op(Op.GlobalGet, dirty));
  const begins = add("proviso.begin", [F64, I32, I32], [I32], begin);
  const evaluates = add("proviso.evaluate", [I32, I32, I32], [F64], evaluate);
  if (!reachesMemory(module, exportOf("cabi_realloc"))) {
    const run = new Emitter().op(Op.LocalGet, 0).op(Op.LocalGet, 1).op(Op.LocalGet, 2).op(Op.LocalGet, 3);
    add("proviso.run", [I32, F64, I32, I32], [F64], run.op(Op.Call, begins).op(Op.LocalGet, 3).op(Op.Call, evaluates));
  }
  add("proviso.result", [], [I32], new Emitter().op(Op.GlobalGet, result));
  add("proviso.charge", [F64], [F64], charge);
  if (module.start !== undefined) extension.export("proviso.start", EXTERNAL.function, module.start);
  const initialize = protocol.runsInitialize ? module.exports.get(INITIALIZE) : undefined;
  if (initialize) extension.export("proviso.initialize", EXTERNAL.function, initialize.index);
  extension.export("cabi_realloc", EXTERNAL.function, exportOf("cabi_realloc"));
  extension.export("memory", EXTERNAL.memory, 0);
  return extension.emit();
}

/** Whether a function, or one that it calls, may read or write memory. */
function reachesMemory({ bodies, importedFunctions }: Module, first: number): boolean {
  const reached = new Set([first]);
  for (const index of reached) {
    if (index < importedFunctions) continue;
    const { usesMemory, callees } = bodies[index - importedFunctions];
    if (usesMemory) return true;
    for (const callee of callees) reached.add(callee);
  }
  return false;
}
