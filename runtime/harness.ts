import { addMetering } from "./meter.js";
import { PROFILE } from "./profile.js";
import { F32, F64, I32, I64 } from "./wasm/cursor.js";
import { Emitter, OP } from "./wasm/emitter.js";
import { EXTERNAL, type Module, SECTION } from "./wasm/module.js";

/** What a harnessed predicate module exports. Gas crosses as `f64`, which is exact here and needs no `bigint`. */
export interface Harnessed {
  readonly memory: WebAssembly.Memory;
  cabi_realloc(old: number, oldSize: number, align: number, size: number): number;
  evaluate(entry: number, call: number, length: number): number;
  readonly "proviso.stack": WebAssembly.Global;
  /** The module's start function, if any, which the engine then does not run by itself. */
  readonly "proviso.start"?: () => void;
  /** Remembers the mutable globals. */
  "proviso.save"(): void;
  /** Restores them, and sets both budgets. */
  "proviso.begin"(gas: number): void;
  /** Subtracts gas and gives what remains. */
  "proviso.charge"(gas: number): number;
}

const ZERO: Record<number, number[]> = {
  [I32]: [OP.i32Const, 0],
  [I64]: [OP.i64Const, 0],
  [F32]: [OP.f32Const, 0, 0, 0, 0],
  [F64]: [OP.f64Const, 0, 0, 0, 0, 0, 0, 0, 0],
};

/**
 * The metered module, with functions that let the host reuse an instance quickly. The module's own code is exactly what
 * `meter` gives, and cannot reach them. Custom sections are dropped, since some are hints that engines act on.
 */
export function harness(module: Module, profiling: boolean): Uint8Array<ArrayBuffer> {
  const extension = addMetering(module, profiling);
  const gas = module.globals.length;
  const save = new Emitter();
  const begin = new Emitter();
  module.globals.forEach(({ type, mutable }, index) => {
    if (!mutable) return;
    const saved = extension.global(type, (out) => out.list(...ZERO[type]));
    save.op(OP.globalGet, index).op(OP.globalSet, saved);
    begin.op(OP.globalGet, saved).op(OP.globalSet, index);
  });
  begin.op(OP.localGet, 0).op(OP.i64TruncF64).op(OP.globalSet, gas);
  begin.op(OP.i32Const, PROFILE.callLimits.stack).op(OP.globalSet, gas + 1);
  const charge = new Emitter().op(OP.globalGet, gas).op(OP.localGet, 0).list(OP.i64TruncF64, OP.i64Sub);
  charge.op(OP.globalSet, gas).op(OP.globalGet, gas).op(OP.f64ConvertI64);

  extension.export("proviso.save", EXTERNAL.function, extension.function([], [], save));
  extension.export("proviso.begin", EXTERNAL.function, extension.function([F64], [], begin));
  extension.export("proviso.charge", EXTERNAL.function, extension.function([F64], [F64], charge));
  if (module.start !== undefined) extension.export("proviso.start", EXTERNAL.function, module.start);
  return extension.emit([SECTION.code, SECTION.start, SECTION.custom]);
}
