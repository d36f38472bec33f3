import { LIVE_INSTANCES } from "#platform";
import { admit, INITIALIZE } from "./admit.js";
import { BoundedCache } from "./bounded-cache.js";
import { copyBytes } from "./bytes.js";
import { harness } from "./harness.js";
import type { Context } from "./host-functions.js";
import { Instance, type Outcome } from "./instance.js";
import { parseUnmetered } from "./meter.js";
import type { Output } from "./output.js";
import type { Protocol } from "./protocol.js";
import { type Module, PAGE_BYTES } from "./wasm/module.js";

interface Live {
  readonly compiled: WebAssembly.Module;
  readonly weight: number;
  /** Undefined after a call that left it beyond restoring. */
  instance: Instance | undefined;
}

const LIVE_BYTES = 256 << 20;
/** What an instance weighs however small its memory is. */
const INSTANCE_WEIGHT = LIVE_BYTES / LIVE_INSTANCES;
const live = new BoundedCache<Sandbox, Live>(LIVE_BYTES);
/** Compilation usually follows admission at once, and then need not parse the module again. */
let lastParsed: Module | undefined;

/** A predicate module that one protocol admits. Its compiled code and instance come and go; no result depends on that. */
export class Sandbox {
  readonly bytes: Uint8Array;
  readonly manifest: string;
  readonly names: readonly string[];
  /** What compiling and instantiating cost, apart from the module's size and its start function. */
  readonly structureGas: number;
  /** Whether it exports `_initialize`, which its protocol does not run. */
  readonly skipsInitialize: boolean;
  private readonly entries: Map<string, number>;
  private readonly pages: number;
  private readonly instanceGas: number;
  private readonly globalsGas: number;
  private startOutcome: Outcome | undefined;
  private pinned: Live | undefined;

  /** Throws `AdmissionError`. Nothing is compiled yet. */
  constructor(
    wasm: Uint8Array,
    readonly protocol: Protocol,
    private readonly profiling = false,
  ) {
    const { module, manifest, names } = admit(wasm instanceof Uint8Array ? copyBytes(wasm) : wasm, protocol);
    const { callPrices, loadPrices } = protocol;
    this.skipsInitialize = !protocol.runsInitialize && module.exports.has(INITIALIZE);
    this.bytes = module.bytes;
    this.manifest = manifest;
    this.names = Object.freeze(names);
    this.entries = new Map(names.map((name, entry) => [name, entry]));
    this.pages = module.memory?.min ?? 0;
    const { table, elements, dataSegments, functions, globals } = module;
    const parts = (table?.min ?? 0) + elements + dataSegments + functions.length + globals.length;
    this.instanceGas = loadPrices.instance + this.pages * loadPrices.instancePage + parts * loadPrices.instanceElement;
    this.structureGas =
      this.instanceGas +
      module.types.length * loadPrices.type +
      module.bodies.length * loadPrices.function +
      module.complexity * loadPrices.complexity;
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
    const slot = this.slot();
    const instance = slot.instance ?? this.instance();
    const { callPrices } = this.protocol;
    const entryGas = callPrices.call + this.globalsGas + (instance.size / PAGE_BYTES) * callPrices.resetPage;
    // It is put back only after a call that ends well. A `finally` could itself overflow the native stack.
    slot.instance = undefined;
    const outcome = instance.call(
      entry,
      input,
      gasLimit,
      context,
      entryGas,
      this.instanceGas + instance.started.gasUsed,
    );
    if (!instance.grown) slot.instance = instance;
    return outcome;
  }

  /** Keeps the compiled code and the instance for as long as this sandbox lives. */
  pin(): void {
    this.pinned = this.slot();
  }

  /** Gives a function that holds the compiled code and the instance, and that puts them back if they were evicted. */
  hold(): () => void {
    const slot = this.slot();
    return () => {
      if (live.get(this) === undefined) live.set(this, slot, slot.weight);
    };
  }

  instance(): Instance {
    const slot = this.slot();
    slot.instance ??= new Instance(slot.compiled, this.pages, this.protocol);
    return slot.instance;
  }

  private slot(): Live {
    const found = this.pinned ?? live.get(this);
    if (found) return found;
    const module = lastParsed?.bytes === this.bytes ? lastParsed : parseUnmetered(this.bytes, this.protocol);
    lastParsed = undefined;
    const code = harness(module, this.profiling);
    const compiled = new WebAssembly.Module(code);
    const instance = new Instance(compiled, this.pages, this.protocol);
    const slot = { compiled, instance, weight: INSTANCE_WEIGHT + 2 * instance.size + 4 * code.length };
    live.set(this, slot, slot.weight);
    return slot;
  }
}
