import { GUEST_EXPORTS, INITIALIZE } from "./admit.js";
import { addBodies, addBudgets } from "./meter.js";
import { chunkShift } from "./snapshot.js";
import { F64, I32, I64 } from "./wasm/cursor.js";
import { Emitter, OP } from "./wasm/emitter.js";
import { Extension } from "./wasm/extension.js";
import { EXTERNAL, type Export, type Module, SECTION } from "./wasm/module.js";

export const TALLY_PREFIX = "proviso.tally.";

/** What a harnessed predicate module exports. Gas crosses as `f64`, which is exact here and needs no `bigint`. */
export interface Harnessed {
  readonly memory: WebAssembly.Memory;
  cabi_realloc(old: number, oldSize: number, align: number, size: number): number;
  evaluate(entry: number, call: number, length: number): number;
  readonly "proviso.stack": WebAssembly.Global;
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

/**
 * The metered module, with what lets the host reuse an instance quickly: writes are noted, and there are functions that
 * the module's own code cannot reach. Its custom sections and other exports are dropped, since engines act on some
 * of the first and compile a wrapper for each of the second.
 */
export function harness(module: Module, profiling: boolean): Uint8Array<ArrayBuffer> {
  const { protocol } = module;
  const extension = new Extension(module);
  const gas = module.globals.length;
  addBudgets(extension);
  const dirty = { global: extension.global(I32), shift: chunkShift(module.memory?.min ?? 0) };
  const pagePrice = extension.global(I64, protocol.instructionPrices.growPage);
  addBodies(extension, (index) => {
    if (!profiling) return { dirty, pagePrice };
    const tally = extension.global(I64);
    extension.export(TALLY_PREFIX + index, EXTERNAL.global, tally);
    return { dirty, pagePrice, tally };
  });

  const save = new Emitter();
  const begin = new Emitter();
  module.globals.forEach(({ type, mutable }, index) => {
    if (!mutable) return;
    const saved = extension.global(type);
    save.op(OP.globalGet, index).op(OP.globalSet, saved);
    begin.op(OP.globalGet, saved).op(OP.globalSet, index);
  });
  begin.op(OP.localGet, 0).op(OP.i64TruncF64).op(OP.globalSet, gas);
  begin.op(OP.localGet, 1).op(OP.i64ExtendU).op(OP.globalSet, pagePrice);
  begin.op(OP.i32Const, protocol.callLimits.stack).op(OP.globalSet, gas + 1);
  begin.op(OP.globalGet, dirty.global).op(OP.i32Const, 0).op(OP.globalSet, dirty.global);
  const charge = new Emitter().op(OP.globalGet, gas).op(OP.localGet, 0).list(OP.i64TruncF64, OP.i64Sub);
  charge.op(OP.globalSet, gas).op(OP.globalGet, gas).op(OP.f64ConvertI64);

  extension.export("proviso.save", EXTERNAL.function, extension.function([], [], save));
  extension.export("proviso.begin", EXTERNAL.function, extension.function([F64, I32], [I32], begin));
  extension.export("proviso.charge", EXTERNAL.function, extension.function([F64], [F64], charge));
  if (module.start !== undefined) extension.export("proviso.start", EXTERNAL.function, module.start);
  const initialize = protocol.runsInitialize ? module.exports.get(INITIALIZE) : undefined;
  if (initialize) extension.export("proviso.initialize", EXTERNAL.function, initialize.index);
  for (const name of GUEST_EXPORTS) {
    const { kind, index } = module.exports.get(name) as Export;
    extension.export(name, kind, index);
  }
  return extension.emit([SECTION.code, SECTION.export, SECTION.start, SECTION.custom]);
}
