import { admit } from "./admit.js";
import { BoundedCache } from "./bounded-cache.js";
import { copyBytes } from "./bytes.js";
import { harness } from "./harness.js";
import type { Context } from "./host-functions.js";
import { Instance, type Outcome } from "./instance.js";
import { parseUnmetered } from "./meter.js";
import type { Output } from "./output.js";
import { PROFILE } from "./profile.js";
import { type Module, PAGE_BYTES } from "./wasm/module.js";

const { callPrices, loadPrices } = PROFILE;

interface Live {
  readonly compiled: WebAssembly.Module;
  /** Undefined after a call that left it beyond restoring. */
  instance: Instance | undefined;
}

/** Each instance reserves gigabytes of address space, so it weighs a mebibyte however small its memory is. */
const INSTANCE_WEIGHT = 1 << 20;
const live = new BoundedCache<Sandbox, Live>(256 << 20);
/** Compilation usually follows admission at once, and then need not parse the module again. */
let lastParsed: Module | undefined;

/** An admitted predicate module. Its compiled code and instance come and go; no result depends on that. */
export class Sandbox {
  readonly bytes: Uint8Array;
  readonly manifest: string;
  readonly names: readonly string[];
  /** What compiling and instantiating cost, apart from the module's size and its start function. */
  readonly structureGas: number;
  private readonly entries: Map<string, number>;
  private readonly instanceGas: number;
  private readonly globalsGas: number;
  private startOutcome: Outcome | undefined;
  private pinned: Live | undefined;

  /** Throws `AdmissionError`. Nothing is compiled yet. */
  constructor(
    wasm: Uint8Array,
    private readonly profiling = false,
  ) {
    const { module, manifest, names } = admit(wasm instanceof Uint8Array ? copyBytes(wasm) : wasm);
    this.bytes = module.bytes;
    this.manifest = manifest;
    this.names = Object.freeze(names);
    this.entries = new Map(names.map((name, entry) => [name, entry]));
    const elements = (module.table?.min ?? 0) + module.elements + module.dataSegments;
    this.instanceGas =
      loadPrices.instance +
      (module.memory?.min ?? 0) * loadPrices.instancePage +
      (elements + module.imports.length + module.exports.size) * loadPrices.instanceElement;
    this.structureGas =
      this.instanceGas + module.bodies.length * loadPrices.function + module.complexity * loadPrices.complexity;
    this.globalsGas = module.globals.length * callPrices.resetGlobal;
    lastParsed = module;
  }

  entryOf(name: string): number | undefined {
    return this.entries.get(name);
  }

  /** Runs the start function, once. The module is admitted only if the verdict is "true". */
  start(): Outcome {
    this.startOutcome ??= this.instance().started;
    return this.startOutcome;
  }

  /** `input` holds the call's MessagePack. Call `start` first. */
  call(entry: number, input: Output, gasLimit: number, context: Context): Outcome {
    const instance = this.instance();
    const entryGas = callPrices.call + this.globalsGas + (instance.size / PAGE_BYTES) * callPrices.resetPage;
    let sound = false;
    try {
      const regrowGas = this.instanceGas + instance.started.gasUsed;
      const outcome = instance.call(entry, input, gasLimit, context, entryGas, regrowGas);
      sound = !instance.grown;
      return outcome;
    } finally {
      if (!sound) ((this.pinned ?? live.get(this)) as Live).instance = undefined;
    }
  }

  /** Keeps the compiled code and the instance for as long as this sandbox lives. */
  pin(): void {
    this.instance();
    this.pinned ??= live.get(this);
  }

  instance(): Instance {
    const found = this.pinned ?? live.get(this);
    if (found?.instance) return found.instance;
    const compiled = found?.compiled ?? this.compile();
    const instance = new Instance(compiled);
    if (found) found.instance = instance;
    else live.set(this, { compiled, instance }, INSTANCE_WEIGHT + 2 * instance.size + 16 * this.bytes.length);
    return instance;
  }

  private compile(): WebAssembly.Module {
    const module = lastParsed?.bytes === this.bytes ? lastParsed : parseUnmetered(this.bytes);
    lastParsed = undefined;
    return new WebAssembly.Module(harness(module, this.profiling));
  }
}
