import { LIVE_INSTANCES } from "#platform";
import { admit, INITIALIZE } from "./admit.js";
import { BoundedCache } from "./bounded-cache.js";
import { copyBytes } from "./bytes.js";
import { type Build, harness } from "./harness.js";
import type { Context } from "./host-functions.js";
import { type Fees, Instance, type Outcome } from "./instance.js";
import { parseUnmetered } from "./meter.js";
import type { Output } from "./output.js";
import type { Protocol } from "./protocol.js";
import { Tuning, withoutStackTraces } from "./tuning.js";
import { type Module, PAGE_BYTES } from "./wasm/module.js";

interface Live {
  readonly owner: Sandbox;
  compiled: WebAssembly.Module;
  weight: number;
  /** Undefined after a call that left it beyond restoring. */
  instance: Instance | undefined;
}

const LIVE_BYTES = 256 << 20;
/** What an instance weighs however small its memory is. */
const INSTANCE_WEIGHT = LIVE_BYTES / LIVE_INSTANCES;
/** What an engine keeps of a compiled function beside its code, and of each of its positions. */
const FUNCTION_WEIGHT = 1024;
const POSITION_WEIGHT = 128;
const live = new BoundedCache<Sandbox, Live>(LIVE_BYTES);
/** What `live` last gave, if nothing has been put there since. */
let last: Live | undefined;
/** Compilation usually follows admission at once, and then need not parse the module again. */
let lastParsed: Module | undefined;

/** A predicate module that one protocol admits. Its compiled code and instance come and go; no result depends on that. */
export class Sandbox {
  readonly bytes: Uint8Array;
  readonly manifest: string;
  readonly names: readonly string[];
  /** What compiling and instantiating cost, beyond what the module's bytes have paid, and apart from its start function. */
  readonly structureGas: number;
  /** Whether it exports `_initialize`, which its protocol does not run. */
  readonly skipsInitialize: boolean;
  /** The pages of its declared initial memory. */
  readonly pages: number;
  private readonly entries: Map<string, number>;
  private readonly fees: Fees;
  private readonly tuning: Tuning;
  private lastName = "";
  private lastEntry: number | undefined;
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
    const instanceGas = instanceGasOf(module);
    this.structureGas = Math.max(0, instanceGas + compilingGasOf(module) - this.bytes.length * loadPrices.prepaidByte);
    this.fees = { entry: callPrices.call + module.globals.length * callPrices.resetGlobal, instance: instanceGas };
    const loadGas = loadPrices.module + this.bytes.length * loadPrices.byte + this.structureGas;
    this.tuning = new Tuning(module, instanceGas, loadGas, build);
    lastParsed = module;
  }

  entryOf(name: string): number | undefined {
    if (name !== this.lastName) {
      this.lastEntry = this.entries.get(name);
      this.lastName = name;
    }
    return this.lastEntry;
  }

  /** Runs the start function, once. The module is admitted only if the verdict is "true". */
  start(): Outcome {
    this.startOutcome ??= this.instance().started;
    return this.startOutcome;
  }

  /** `input` holds the call's MessagePack. Call `start` first. */
  call(entry: number, input: Output, gasLimit: number, context: Context): Outcome {
    const { tuning } = this;
    const slot = this.slot();
    const instance = slot.instance ?? this.instance();
    const start = tuning.timed ? performance.now() : 0;
    // It is put back only after a call that ends well. A `finally` could itself overflow the native stack.
    slot.instance = undefined;
    const outcome = tuning.untraced
      ? callUntraced(instance, entry, input, gasLimit, context)
      : instance.call(entry, input, gasLimit, context);
    if (instance.surplus <= tuning.sparePages * PAGE_BYTES) slot.instance = instance;
    const changed = instance.strayed
      ? tuning.afterStray(outcome.gasUsed, start && (performance.now() - start) * 1e6)
      : tuning.afterCall(outcome.gasUsed, instance.size / PAGE_BYTES);
    if (changed) keep(Object.assign(slot, this.compile()));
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
      if (live.get(this) === undefined) keep(slot);
    };
  }

  instance(): Instance {
    const slot = this.slot();
    slot.instance ??= new Instance(slot.compiled, this.pages, this.fees, this.protocol);
    return slot.instance;
  }

  private slot(): Live {
    if (this.pinned) return this.pinned;
    if (last?.owner === this) return last;
    last = live.get(this);
    return last ?? keep(this.compile());
  }

  private compile(): Live {
    const { protocol, tuning } = this;
    const module = lastParsed?.bytes === this.bytes ? lastParsed : parseUnmetered(this.bytes, protocol);
    lastParsed = undefined;
    const code = harness(module, tuning.build);
    const compiled = new WebAssembly.Module(code);
    const instance = new Instance(compiled, this.pages, this.fees, protocol);
    const growth = tuning.sparePages * PAGE_BYTES;
    let weight = INSTANCE_WEIGHT + 2 * instance.size + growth + 4 * code.length;
    for (const { positions } of module.bodies) weight += FUNCTION_WEIGHT + positions * POSITION_WEIGHT;
    return { owner: this, compiled, instance, weight };
  }
}

function keep(slot: Live): Live {
  last = undefined;
  live.set(slot.owner, slot, slot.weight);
  return slot;
}

function callUntraced(instance: Instance, ...args: Parameters<Instance["call"]>): Outcome {
  return withoutStackTraces(() => instance.call(...args));
}

function instanceGasOf({ protocol, memory, table, elements, dataSegments, functions, globals }: Module): number {
  const prices = protocol.loadPrices;
  const parts = (table?.min ?? 0) + elements + dataSegments + functions.length + globals.length;
  return prices.instance + (memory?.min ?? 0) * prices.instancePage + parts * prices.instanceElement;
}

function compilingGasOf({ protocol, types, globals, bodies, complexity }: Module): number {
  const prices = protocol.loadPrices;
  let gas = types.length * prices.type + bodies.length * prices.function + complexity * prices.complexity;
  gas += globals.length * prices.dear;
  for (const { dear, slots } of bodies) {
    gas += dear * (prices.dear + Math.floor(slots / protocol.complexity.widthSlots) * prices.dearWidth);
  }
  return gas;
}
