import { asciiText } from "#platform";
import { utf8Text } from "./bytes.js";
import { type Harnessed, REPORT_SCALE } from "./harness.js";
import { type Context, type Guest, hostFunctions } from "./host-functions.js";
import type { Output } from "./output.js";
import type { Protocol } from "./protocol.js";
import { ALL_CHUNKS, chunkShift, Snapshot } from "./snapshot.js";
import { PAGE_BYTES } from "./wasm/module.js";
import { ALLOCATION_FAILED, STACK_EXHAUSTED } from "./wasm/probes.js";

export type Verdict = "true" | "false" | "failed" | "out-of-gas";

/** `verdict` and `gasUsed` are the same on every machine. The rest is for people, and is the guest's own text. */
export interface Outcome {
  verdict: Verdict;
  gasUsed: number;
  reason?: string;
  logs?: string[];
}

/** What a module's calls pay beside their own work, before its start function has had a say. */
export interface Fees {
  /** On entry, apart from the pages of memory. */
  readonly entry: number;
  /** After growth, apart from the start function. */
  readonly instance: number;
}

/** Thrown through the guest to end its call. It is no `Error`, so it costs no stack trace. */
const HALT = Symbol("halt");

/** The allocator's answer is remembered for calls of fewer bytes than this. */
const REMEMBERED_LENGTHS = 2048;
const UNKNOWN = -1;

/** A live instance, put back to its state after the start function before each call. */
export class Instance implements Guest {
  reason: string | undefined;
  logs: string[] | undefined;
  /** How the start function ended. Unless its verdict is "true", the instance is of no use. */
  readonly started: Outcome;
  /** The size of memory that every call starts with. */
  readonly size: number;
  readonly exports: Harnessed;
  /** Whether the last call ended in a load or a store outside memory. */
  strayed = false;
  private readonly fence: WebAssembly.Global | undefined;
  private readonly prices: Protocol["callPrices"];
  private readonly entryGas: number;
  private readonly regrowGas: number;
  private readonly pagePrice: number;
  private readonly begin: Harnessed["proviso.begin"];
  private readonly subtract: Harnessed["proviso.charge"];
  private readonly realloc: Harnessed["cabi_realloc"];
  private readonly evaluate: Harnessed["proviso.evaluate"];
  private readonly run: NonNullable<Harnessed["proviso.run"]>;
  /**
   * By a call's length: where the allocator has put such a call, without failing or growing memory. Every call starts
   * from the same state, so it will do so again. It is empty if the module has no `proviso.run`.
   */
  private readonly places: Int32Array;
  private readonly snapshot: Snapshot;
  private view: Uint8Array<ArrayBuffer>;
  /** Undefined while the guest may not call the host: in its start function and its allocator. */
  private context: Context | undefined;

  constructor(
    compiled: WebAssembly.Module,
    declaredPages: number,
    fees: Fees,
    private readonly protocol: Protocol,
  ) {
    this.prices = protocol.callPrices;
    const { exports } = new WebAssembly.Instance(compiled, hostFunctions(this, protocol));
    this.exports = exports as unknown as Harnessed;
    this.fence = this.exports["proviso.fence"];
    this.begin = this.exports["proviso.begin"];
    this.subtract = this.exports["proviso.charge"];
    this.realloc = this.exports.cabi_realloc;
    this.evaluate = this.exports["proviso.evaluate"];
    this.run = this.exports["proviso.run"] as Instance["run"];
    this.places = new Int32Array("proviso.run" in exports ? REMEMBERED_LENGTHS : 0).fill(UNKNOWN);
    this.pagePrice = protocol.instructionPrices.growPage;
    let verdict: Verdict = "true";
    try {
      this.exports["proviso.start"]?.();
      this.exports["proviso.initialize"]?.();
    } catch (error) {
      verdict = this.stopped(error);
    }
    this.started = this.outcome(verdict, this.protocol.callLimits.startGas);
    this.view = new Uint8Array(this.exports.memory.buffer);
    this.size = this.view.length;
    this.snapshot = new Snapshot(this.view, chunkShift(declaredPages), this.exports["proviso.save"]());
    this.entryGas = fees.entry + (this.size / PAGE_BYTES) * this.prices.resetPage;
    this.regrowGas = fees.instance + this.started.gasUsed;
  }

  /** The bytes by which calls have grown the engine's memory. It cannot shrink, so only a fence can hide them. */
  get surplus(): number {
    return this.view.length - this.size;
  }

  call(entry: number, input: Output, gasLimit: number, context: Context): Outcome {
    const { length } = input;
    this.strayed = false;
    const budget = gasLimit - this.entryGas - length * this.prices.byte;
    if (budget < 0) return { verdict: "out-of-gas", gasUsed: gasLimit };
    // A call that cannot pay for a new instance must run out of gas before it grows, not after it has spoilt this one.
    const pagePrice = budget < this.regrowGas ? this.regrowGas : this.pagePrice;
    this.reason = undefined;
    this.logs = undefined;
    let report: number;
    try {
      const place = length < this.places.length ? this.places[length] : UNKNOWN;
      if (place === UNKNOWN) report = this.runInSteps(entry, input, budget, pagePrice, context);
      else {
        this.snapshot.restoreWith(this.view, input.view(), place);
        this.context = context;
        report = this.run(entry, budget, pagePrice, length);
      }
    } catch (error) {
      return this.cutShort(error, gasLimit);
    }
    this.context = undefined;
    this.snapshot.noteChunks(report | 0);
    const brief = ((report / REPORT_SCALE) | 0) - 1;
    if (brief >= 0 && this.logs === undefined && this.visibleBytes() === this.size) {
      const gasUsed = gasLimit - budget + (brief >> 1);
      if (brief & 1) return { verdict: "true", gasUsed };
      if (this.reason === undefined) return { verdict: "false", gasUsed };
    }
    return this.returned(gasLimit);
  }

  private runInSteps(entry: number, input: Output, budget: number, pagePrice: number, context: Context): number {
    const { length } = input;
    this.snapshot.restore(this.view);
    const pointer = this.write(this.begin(budget, pagePrice, length), input.view());
    if (length < this.places.length && this.visibleBytes() === this.size) this.places[length] = pointer;
    this.context = context;
    return this.evaluate(entry, pointer, length);
  }

  /** The outcome when `evaluate` has returned, and its report does not say all. */
  private returned(gasLimit: number): Outcome {
    const result = this.exports["proviso.result"]();
    if (result === 0 || result === 1) return this.finish(result === 1 ? "true" : "false", gasLimit);
    this.reason = `evaluate returned ${result}, not 0 or 1`;
    return this.cutShort(HALT, gasLimit);
  }

  private cutShort(error: unknown, gasLimit: number): Outcome {
    this.context = undefined;
    // The functions that were cut short may have held notes of their writes.
    this.snapshot.noteChunks(ALL_CHUNKS);
    return this.finish(this.stopped(error), gasLimit);
  }

  private finish(verdict: Verdict, gasLimit: number): Outcome {
    if (this.visibleBytes() !== this.size) {
      this.snapshot.noteChunks(ALL_CHUNKS);
      this.subtract(this.regrowGas);
    }
    return this.outcome(verdict, gasLimit);
  }

  enter(): Context {
    this.charge(this.prices.hostCall);
    return this.context ?? this.fail("the host was called from the start function or the allocator");
  }

  charge(gas: number): void {
    if (this.subtract(gas) < 0) throw HALT;
  }

  read(pointer: number, length: number): Uint8Array {
    const start = this.paidFor(pointer, length >>> 0);
    return this.view.subarray(start, start + (length >>> 0));
  }

  readText(pointer: number, length: number): string {
    const start = this.paidFor(pointer, length >>> 0);
    const end = start + Math.min(length >>> 0, this.protocol.textBytes);
    const { view } = this;
    let seen = 0;
    for (let at = start; at < end; at++) seen |= view[at];
    return seen < 0x80 ? asciiText(view, start, end) : utf8Text(view, start, end);
  }

  give(bytes: Uint8Array, out: number, surcharge = 0): void {
    const { context } = this;
    this.charge(bytes.length * (this.prices.byte + surcharge));
    this.context = undefined;
    const pointer = this.write(this.realloc(0, 0, 1, bytes.length), bytes);
    this.context = context;
    const at = this.within(out, 8);
    if (at % 4 !== 0) this.fail("the place for a host function's result is not aligned");
    this.snapshot.note(at, 8);
    for (let i = 0; i < 4; i++) {
      this.view[at + i] = pointer >>> (8 * i);
      this.view[at + 4 + i] = bytes.length >>> (8 * i);
    }
  }

  fail(reason: string): never {
    this.reason = reason;
    throw HALT;
  }

  private memory(): Uint8Array {
    // Growth detaches the buffer, which leaves the view empty.
    if (this.view.length === 0) this.view = new Uint8Array(this.exports.memory.buffer);
    return this.view;
  }

  private visibleBytes(): number {
    const { length } = this.memory();
    return this.fence === undefined ? length : this.fence.value * PAGE_BYTES;
  }

  private paidFor(pointer: number, length: number): number {
    this.charge(length * this.prices.byte);
    return this.within(pointer, length);
  }

  private within(pointer: number, length: number): number {
    if ((pointer >>> 0) + length > this.visibleBytes()) this.fail("a range lies outside the module's memory");
    return pointer >>> 0;
  }

  private write(allocated: number, bytes: Uint8Array): number {
    const { length } = bytes;
    const pointer = this.within(allocated, length);
    this.snapshot.note(pointer, length);
    this.view.set(bytes, pointer);
    return pointer;
  }

  /** The verdict for what the guest threw. Anything but a trap is a fault of this machine, and is thrown on. */
  private stopped(error: unknown): Verdict {
    const trapped = error instanceof WebAssembly.RuntimeError;
    if (!trapped && error !== HALT) throw error;
    const stack: number = this.exports["proviso.stack"].value;
    if (stack === ALLOCATION_FAILED) throw new RangeError("this machine could not grow a predicate's memory");
    if (trapped) this.reason = stack === STACK_EXHAUSTED ? "the stack limit was reached" : `trap: ${error.message}`;
    this.strayed = trapped && error.message.includes("memory");
    this.subtract(this.prices.trap + (this.protocol.callLimits.stack - stack) * this.prices.trapSlot);
    return "failed";
  }

  private outcome(verdict: Verdict, gasLimit: number): Outcome {
    const left = this.subtract(0);
    const outcome: Outcome =
      left < 0 ? { verdict: "out-of-gas", gasUsed: gasLimit } : { verdict, gasUsed: gasLimit - left };
    if (this.reason !== undefined && verdict !== "true" && left >= 0) outcome.reason = this.reason;
    if (this.logs !== undefined) outcome.logs = this.logs;
    return outcome;
  }
}
