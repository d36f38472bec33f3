/* Which build of a module suits it, and when another would suit it better. Every build gives the same outcomes. */
import type { Build } from "./harness.js";
import type { Module } from "./wasm/module.js";

/** V8 gives each new instance this much for each call in a function that it enters, and frees it late. */
const BYTES_PER_CALL = 16;
/** Node 20 can take two microseconds to give a new instance a global, so each counts like this many bytes. */
const BYTES_PER_GLOBAL = 256;
/** An error's stack trace searches each function in it for a place. With more positions in one, gas would not pay. */
const TRACED_POSITIONS = 1000;
/** A call that strays outside memory is slow if it takes more nanoseconds than this for each unit of gas. */
const SLOW_RATE = 4;
/** The most nanoseconds that one call is taken to have lost, since the machine may just have been busy. */
const MOST_LOST = 250_000;
/** About how many nanoseconds go into noting writes, for each unit of gas; and into restoring a page without notes. */
const NOTING_RATE = 1 / 128;
const RESTORING_PAGE = 1500;

export class Tuning {
  build: Build;
  /** How far an instance may grow and still be used again, behind its fence. */
  readonly sparePages: number;
  /** Whether its traps must be spared a stack trace. */
  readonly untraced: boolean;
  /** Whether its calls are to be timed, because one has strayed outside memory. */
  timed = false;
  private readonly storesOften: boolean;
  /** In nanoseconds: what slow strays have lost, and what the other way of restoring memory would have saved. */
  private lost = 0;
  private regret = 0;

  /** `loadGas` is also about how many nanoseconds another build takes. */
  constructor(
    { bodies, globals, grows, protocol }: Module,
    instanceGas: number,
    private readonly loadGas: number,
    wanted: Partial<Build>,
  ) {
    // A new instance may leave no more bytes behind than the growth that spoilt the last one paid gas.
    const calls = bodies.reduce((sum, body) => sum + (body.long ? body.positions : body.calls), 0);
    const bytes = grows ? BYTES_PER_CALL * calls + BYTES_PER_GLOBAL * globals.length : 0;
    this.sparePages = Math.ceil(Math.max(0, bytes - instanceGas) / protocol.instructionPrices.growPage);
    this.build = { profiling: false, noting: true, ...wanted, fenced: wanted.fenced === true || this.sparePages > 0 };
    this.untraced = bodies.some(({ positions }) => positions > TRACED_POSITIONS);
    this.storesOften = bodies.some(({ storesOften }) => storesOften);
  }

  /** Long calls are quicker if no write is noted and all memory is restored. Says whether the build has changed. */
  afterCall(gasUsed: number, pages: number): boolean {
    if (!this.storesOften) return false;
    const { noting } = this.build;
    const costOfNotes = gasUsed * NOTING_RATE - pages * RESTORING_PAGE;
    this.regret = Math.max(0, this.regret + (noting ? costOfNotes : -costOfNotes));
    if (this.regret <= this.loadGas) return false;
    this.regret = 0;
    return this.change({ noting: !noting });
  }

  /**
   * V8 looks up a bad address among all the functions of the process, which other modules can make very many. A fenced
   * module checks its own addresses. Says whether the build has changed.
   */
  afterStray(gasUsed: number, nanoseconds: number): boolean {
    if (this.build.fenced) return false;
    this.lost = Math.max(0, this.lost + Math.min(nanoseconds - SLOW_RATE * gasUsed, MOST_LOST));
    this.timed = this.lost <= this.loadGas + 2 * MOST_LOST;
    return !this.timed && this.change({ fenced: true });
  }

  private change(changes: Partial<Build>): boolean {
    // A new instance would lose its tallies.
    if (this.build.profiling) return false;
    this.build = { ...this.build, ...changes };
    return true;
  }
}

/** Engines that have `Error.stackTraceLimit` take no trace at all when it is not a number. */
export function withoutStackTraces<T>(task: () => T): T {
  const limit = Error.stackTraceLimit;
  if (limit === undefined || !Reflect.set(Error, "stackTraceLimit", undefined)) return task();
  try {
    return task();
  } finally {
    Error.stackTraceLimit = limit;
  }
}
