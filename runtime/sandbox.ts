import { LIVE_INSTANCES } from "#platform";
import { admit, INITIALIZE } from "./admit.js";
import { BoundedCache } from "./bounded-cache.js";
import { copyBytes } from "./bytes.js";
import { type Build, harness } from "./harness.js";
import type { Context } from "./host-functions.js";
import { Instance, type Outcome } from "./instance.js";
import { parseUnmetered } from "./meter.js";
import type { Output } from "./output.js";
import type { Protocol } from "./protocol.js";
import { type Module, PAGE_BYTES } from "./wasm/module.js";

interface Live {
  compiled: WebAssembly.Module;
  weight: number;
  /** Undefined after a call that left it beyond restoring. */
  instance: Instance | undefined;
}

const LIVE_BYTES = 256 << 20;
/** What an instance weighs however small its memory is. */
const INSTANCE_WEIGHT = LIVE_BYTES / LIVE_INSTANCES;
/** What an engine keeps of a compiled function, beside its code. */
const FUNCTION_WEIGHT = 1024;
const live = new BoundedCache<Sandbox, Live>(LIVE_BYTES);
/** Compilation usually follows admission at once, and then need not parse the module again. */
let lastParsed: Module | undefined;

/** V8 gives each new instance this much for each call in a function that it enters, and frees it late. */
const BYTES_PER_CALL = 16;
/** An error's stack trace searches each function in it for a place. With more positions in one, gas would not pay. */
const TRACED_POSITIONS = 1000;
/** A call that strays outside memory is slow if it takes this many nanoseconds for each unit of gas. */
const SLOW_RATE = 4;
/** The most that one call adds to the time lost, in nanoseconds, since the machine may just have been busy. */
const MOST_LOST = 250_000;

/** A predicate module that one protocol admits. Its compiled code and instance come and go; no result depends on that. */
export class Sandbox {
  readonly bytes: Uint8Array;
  readonly manifest: string;
  readonly names: readonly string[];
  /** What compiling and instantiating cost, apart from the module's size and its start function. */
  readonly structureGas: number;
  /** Whether it exports `_initialize`, which its protocol does not run. */
  readonly skipsInitialize: boolean;
  /** The pages of its declared initial memory. */
  readonly pages: number;
  private readonly entries: Map<string, number>;
  /** How far an instance may grow and still be used again, behind its fence. */
  private readonly sparePages: number;
  private readonly instanceGas: number;
  private readonly globalsGas: number;
  private readonly build: { -readonly [Key in keyof Build]: Build[Key] };
  private readonly untraced: boolean;
  /** The nanoseconds lost to slow calls that strayed outside memory. Undefined until one has strayed. */
  private lost: number | undefined;
  private strayed = false;
  private startOutcome: Outcome | undefined;
  private pinned: Live | undefined;

  /** Throws `AdmissionError`. Nothing is compiled yet. No outcome depends on `build`. */
  constructor(
    wasm: Uint8Array,
    readonly protocol: Protocol,
    build: Partial<Build> = {},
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
    let [calls, positions, dearGas] = [0, 0, 0];
    for (const body of module.bodies) {
      calls += body.calls;
      positions = Math.max(positions, body.positions);
      const width = Math.floor(body.slots / protocol.complexity.widthSlots);
      dearGas += body.dear * (loadPrices.dear + width * loadPrices.dearWidth);
    }
    this.structureGas =
      this.instanceGas +
      dearGas +
      module.types.length * loadPrices.type +
      module.bodies.length * loadPrices.function +
      module.complexity * loadPrices.complexity;
    this.globalsGas = module.globals.length * callPrices.resetGlobal;
    // A new instance may leave no more bytes behind than the growth that spoilt the last one paid gas.
    const unpaid = module.grows ? calls * BYTES_PER_CALL - this.instanceGas : 0;
    this.sparePages = Math.ceil(Math.max(0, unpaid) / protocol.instructionPrices.growPage);
    this.build = { profiling: build.profiling === true, fenced: build.fenced === true || this.sparePages > 0 };
    this.untraced = positions > TRACED_POSITIONS;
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
    if (this.untraced || this.lost !== undefined) return this.callAwkward(entry, input, gasLimit, context);
    return this.run(entry, input, gasLimit, context);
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

  private run(entry: number, input: Output, gasLimit: number, context: Context): Outcome {
    const slot = this.slot();
    const instance = slot.instance ?? this.instance();
    const { callPrices } = this.protocol;
    const entryGas = callPrices.call + this.globalsGas + (instance.size / PAGE_BYTES) * callPrices.resetPage;
    const regrowGas = this.instanceGas + instance.started.gasUsed;
    // It is put back only after a call that ends well. A `finally` could itself overflow the native stack.
    slot.instance = undefined;
    const outcome = instance.call(entry, input, gasLimit, context, entryGas, regrowGas);
    if (instance.surplus <= this.sparePages * PAGE_BYTES) slot.instance = instance;
    if (instance.strayed) this.lost ??= 0;
    this.strayed = instance.strayed;
    return outcome;
  }

  /**
   * V8 looks up a bad address among all the functions of the process, which other modules can make very many. Once that
   * has lost about as much time as compiling takes, the module is compiled again, to check its own addresses.
   */
  private callAwkward(entry: number, input: Output, gasLimit: number, context: Context): Outcome {
    const start = performance.now();
    const run = (): Outcome => this.run(entry, input, gasLimit, context);
    const outcome = this.untraced ? withoutStackTraces(run) : run();
    if (!this.strayed || this.build.fenced) return outcome;
    const excess = (performance.now() - start) * 1e6 - SLOW_RATE * outcome.gasUsed;
    this.lost = Math.max(0, (this.lost ?? 0) + Math.min(excess, MOST_LOST));
    if (this.lost > this.structureGas + this.bytes.length * this.protocol.loadPrices.byte + 2 * MOST_LOST) {
      const slot = this.slot();
      this.build.fenced = true;
      Object.assign(slot, this.compile());
      live.set(this, slot, slot.weight);
    }
    return outcome;
  }

  private slot(): Live {
    const found = this.pinned ?? live.get(this);
    if (found) return found;
    const slot = this.compile();
    live.set(this, slot, slot.weight);
    return slot;
  }

  private compile(): Live {
    const { protocol, build } = this;
    const module = lastParsed?.bytes === this.bytes ? lastParsed : parseUnmetered(this.bytes, protocol);
    lastParsed = undefined;
    const code = harness(module, build);
    const compiled = new WebAssembly.Module(code);
    const instance = new Instance(compiled, this.pages, protocol);
    const growth = this.sparePages * PAGE_BYTES;
    const weight =
      INSTANCE_WEIGHT + 2 * instance.size + growth + 4 * code.length + FUNCTION_WEIGHT * module.bodies.length;
    return { compiled, instance, weight };
  }
}

/** Engines that have `Error.stackTraceLimit` take no trace at all when it is not a number. */
function withoutStackTraces<T>(task: () => T): T {
  const limit = Error.stackTraceLimit;
  if (limit === undefined || !Reflect.set(Error, "stackTraceLimit", undefined)) return task();
  try {
    return task();
  } finally {
    Error.stackTraceLimit = limit;
  }
}
