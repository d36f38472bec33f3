import { GUEST_EXPORTS, INITIALIZE } from "./admit.js";
import { addBudgets } from "./meter.js";
import { chunkShift } from "./snapshot.js";
import { F64, I32, I64 } from "./wasm/cursor.js";
import { Emitter } from "./wasm/emitter.js";
import { Extension } from "./wasm/extension.js";
import { addBodies } from "./wasm/instrument.js";
import { EXTERNAL, type Export, type Module, SECTION } from "./wasm/module.js";
import { Op } from "./wasm/op.js";

export const TALLY_PREFIX = "proviso.tally.";

/** What a harnessed predicate module exports. Gas crosses as `f64`, which is exact here and needs no `bigint`. */
export interface Harnessed {
  readonly memory: WebAssembly.Memory;
  cabi_realloc(old: number, oldSize: number, align: number, size: number): number;
  evaluate(entry: number, call: number, length: number): number;
  readonly "proviso.stack": WebAssembly.Global;
  /** In a fenced module: the pages of memory that the guest sees. */
  readonly "proviso.fence"?: WebAssembly.Global;
  /** The module's start function, if any, which the engine then does not run by itself. */
  readonly "proviso.start"?: () => void;
  /** The export `_initialize`, if there is one and the protocol runs it. */
  readonly "proviso.initialize"?: () => void;
  /** Remembers the mutable globals. */
  "proviso.save"(): void;
  /**
   * Restores them, and sets both budgets and the price of growth. Gives the chunks of memory written since it was last
   * called, as bits.
   */
  "proviso.begin"(gas: number, pagePrice: number): number;
  /** Subtracts gas and gives what remains. */
  "proviso.charge"(gas: number): number;
}

export interface Build {
  /** Whether the module checks every access itself, against a size that can shrink again: wasm/routines.ts. */
  readonly fenced: boolean;
  /** Whether each function tallies its gas. */
  readonly profiling: boolean;
}

/**
 * The metered module, with what lets the host reuse an instance quickly: writes are noted, and there are functions that
 * the module's own code cannot reach. Its signatures are erased. Its custom sections and other exports are dropped,
 * since engines act on some of the first and compile a wrapper for each of the second.
 */
export function harness(module: Module, { fenced, profiling }: Build): Uint8Array<ArrayBuffer> {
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
  const dirty = extension.global(I32);
  const pagePrice = extension.global(I64, protocol.instructionPrices.growPage);
  const fence = fenced ? exported("proviso.fence", extension.global(I32, pages)) : undefined;
  const tallies = profiling
    ? module.bodies.map((_, i) => exported(TALLY_PREFIX + (module.importedFunctions + i), extension.global(I64)))
    : undefined;
  addBodies(extension, { dirty, shift: chunkShift(pages), pagePrice, fence, tallies });

  const save = new Emitter();
  const begin = new Emitter();
  const keep = (type: number, index: number): void => {
    const saved = extension.global(type);
    save.op(Op.GlobalGet, index).op(Op.GlobalSet, saved);
    begin.op(Op.GlobalGet, saved).op(Op.GlobalSet, index);
  };
  for (const [index, { type, mutable }] of module.globals.entries()) if (mutable) keep(type, index);
  if (fence !== undefined) keep(I32, fence);
  begin.op(Op.LocalGet, 0).op(Op.I64TruncF64S).op(Op.GlobalSet, gas);
  begin.op(Op.LocalGet, 1).op(Op.I64ExtendI32U).op(Op.GlobalSet, pagePrice);
  begin.op(Op.I32Const, protocol.callLimits.stack).op(Op.GlobalSet, gas + 1);
  begin.op(Op.GlobalGet, dirty).op(Op.I32Const, 0).op(Op.GlobalSet, dirty);
  const charge = new Emitter().op(Op.GlobalGet, gas).op(Op.LocalGet, 0).list(Op.I64TruncF64S, Op.I64Sub);
  charge.op(Op.GlobalSet, gas).op(Op.GlobalGet, gas).op(Op.F64ConvertI64S);

  const add = (name: keyof Harnessed, params: number[], results: number[], code: Emitter): void =>
    extension.export(name, EXTERNAL.function, extension.function({ params, results }, code));
  add("proviso.save", [], [], save);
  add("proviso.begin", [F64, I32], [I32], begin);
  add("proviso.charge", [F64], [F64], charge);
  if (module.start !== undefined) extension.export("proviso.start", EXTERNAL.function, module.start);
  const initialize = protocol.runsInitialize ? module.exports.get(INITIALIZE) : undefined;
  if (initialize) extension.export("proviso.initialize", EXTERNAL.function, initialize.index);
  for (const name of GUEST_EXPORTS) {
    const { kind, index } = module.exports.get(name) as Export;
    extension.export(name, kind, index);
  }
  return extension.emit();
}
