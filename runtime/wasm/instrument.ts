import { readBody } from "./body.js";
import { Cursor, F32, F64, I32, I64 } from "./cursor.js";
import { Emitter } from "./emitter.js";
import type { Extension } from "./extension.js";
import { inlinedSlots } from "./inlining.js";
import { type Body, type FunctionType, type Module, type Region, SECTION } from "./module.js";
import { Op, Prefixed, VOID } from "./op.js";
import { ACCESS_TYPES } from "./opcodes.js";
import { NEAR_OFFSET, type Probes, STACK_EXHAUSTED } from "./probes.js";
import { Routines } from "./routines.js";
import { erasesParams, paddingOf, shownBlock, shownFunction } from "./signatures.js";
import { Kind, LOWERS, RESTORES, type Site } from "./site.js";

/** The locals that metering may add after a function's own. Each is declared only if it is used. */
const LOCAL_TYPES = [I64, I32, I32, I32, I32, I64, F32, F64];
const [GAS, STACK, DIRTY, ADDRESS, SCRATCH] = LOCAL_TYPES.keys();
const scratchFor = (type: number): number => SCRATCH + I32 - type;

/**
 * Adds every function's metered body, to stand in place of the module's code section. With probes, the module is for
 * this host's own engine, and its signatures are erased.
 */
export function addBodies(extension: Extension, probes?: Probes): void {
  const instrumenter = new Instrumenter(extension, probes);
  const { bodies } = extension.module;
  extension.reserve(
    SECTION.code,
    bodies.reduce((sum, { start, end }) => sum + 2 * (end - start) + 520, 2048),
  );
  for (let index = 0; index < bodies.length; index++) instrumenter.write(index);
  instrumenter.routines.finish();
}

/** Copies functions, with gas, the stack limit and canonical NaNs added. */
class Instrumenter {
  readonly routines: Routines;
  private readonly module: Module;
  private readonly gas: number;
  private readonly stack: number;
  private readonly inlined: Int32Array;
  private readonly out = new Emitter(4096);
  /** Globals that hold operands for a moment. */
  private readonly parking: number[] = [];

  // The rest describes the function that is being written.
  private body!: Body;
  private tally: number | undefined;
  private outlined = false;
  /** Whether writes are noted in a local. It joins the global when the function returns, and a trap loses it. */
  private notesLocally = false;
  private firstAdded = 0;
  /** In a function that calls: the local that holds what its frame leaves of the stack. */
  private stackLocal = 0;
  private readonly added: number[] = [];

  constructor(
    private readonly extension: Extension,
    private readonly probes: Probes | undefined,
  ) {
    this.module = extension.module;
    this.routines = new Routines(extension, probes);
    this.gas = this.module.globals.length;
    this.stack = this.gas + 1;
    this.inlined = inlinedSlots(this.module);
  }

  write(index: number): void {
    const { out, probes, added } = this;
    const { bytes } = this.module;
    const body = this.open(index);
    this.charge(body.entry.cost, false);
    this.checkStack();
    // The block takes the place of the function as the target of branches.
    if (this.notesLocally) this.blockOf(shownFunction(body.type).results);
    let copied = body.codeStart;
    const sites = body.sites as readonly Site[];
    for (let i = 0; i < sites.length; i++) {
      const site = sites[i];
      const { kind } = site;
      if (kind === Kind.None || (kind >= Kind.Load && !probes)) continue;
      if ((kind === Kind.Call && site.value === 0) || (kind === Kind.Return && !this.notesLocally)) continue;
      if (copied < site.start) out.copy(bytes, copied, site.start);
      if (kind === Kind.Call || kind === Kind.CallIndirect) this.call(site);
      else if (kind >= Kind.Erase) this.erasure(site);
      else this.site(site);
      copied = site.end;
    }
    out.copy(bytes, copied, body.end - 1);
    if (this.notesLocally)
      out
        .op(Op.End)
        .op(Op.LocalGet, this.local(DIRTY))
        .orInto(Op.GlobalGet, probes?.dirty as number);
    if (this.inlined[this.module.importedFunctions + index] === 0) out.uninlined();
    out.op(Op.End);

    const groups = body.localGroups + added.length;
    const size = (groups < 0x80 ? 1 : groups < 0x4000 ? 2 : 3) + body.codeStart - body.localsStart + 2 * added.length;
    const code = this.extension.entry(SECTION.code);
    code
      .u32(size + out.length)
      .u32(groups)
      .copy(bytes, body.localsStart, body.codeStart);
    for (const local of added) code.op(1, LOCAL_TYPES[local]);
    code.append(out.bytes, 0, out.length);
  }

  private open(index: number): Body {
    const { module, probes } = this;
    let body = module.bodies[index];
    this.outlined = probes !== undefined && (probes.fence !== undefined || body.long);
    if (this.outlined || body.sites === undefined) {
      const cursor = new Cursor(module.bytes, body.start, body.end, "a function", module.protocol);
      body = readBody(cursor, module, body.type, this.outlined ? "every trap" : "sites");
    }
    const { params } = body.type;
    this.body = body;
    this.tally = probes?.tallies?.[index];
    this.notesLocally = probes?.dirty !== undefined && body.storesOften && !this.outlined;
    this.firstAdded = body.variables + (probes && erasesParams(params) ? paddingOf(params) : 0);
    this.added.length = 0;
    this.out.length = 0;
    return body;
  }

  /** The index of an added local. */
  private local(name: number): number {
    const place = this.added.indexOf(name);
    return this.firstAdded + (place < 0 ? this.added.push(name) - 1 : place);
  }

  private blockOf(results: readonly number[]): void {
    const { out } = this;
    if (results.length > 1) out.op(Op.Block).signed(this.extension.type({ params: [], results }));
    else out.op(Op.Block, results[0] ?? VOID);
  }

  private site(site: Site): void {
    const { out, routines } = this;
    const { kind, start, value } = site;
    const opcode = this.module.bytes[start];
    if (kind === Kind.Store && !this.outlined) this.store(site);
    else if (kind === Kind.Turn) {
      const { cost, calls } = site.detail as Region;
      this.charge(cost, !calls);
    } else if (kind === Kind.BeforeLoop) {
      // Only a call changes the gas behind the local's back, so a loop without calls reads the global once, beforehand.
      const { calls, parent } = site.detail as Region;
      if (!calls && parent?.calls) out.op(Op.GlobalGet, this.gas).op(Op.LocalSet, this.local(GAS));
    } else if (kind === Kind.Return) out.op(Op.Br, value);
    else if (kind === Kind.NaN) this.canonicalNaN(site);
    else if (kind === Kind.Copy) out.op(Op.Call, routines.bulk(Prefixed.MemoryCopy, this.tally));
    else if (kind === Kind.Fill) out.op(Op.Call, routines.bulk(Prefixed.MemoryFill, this.tally));
    else if (kind === Kind.Grow) out.op(Op.Call, routines.grow(this.tally));
    else if (kind === Kind.Load || kind === Kind.Store) out.op(Op.I32Const, value).op(Op.Call, routines.access(opcode));
    else if (kind === Kind.Saturation) out.op(Op.Call, routines.saturating(value));
    else if (kind === Kind.Size) routines.size(out);
    else if (kind === Kind.Trap) {
      out.op(Op.Call, routines.trapping(opcode));
      if (opcode === Op.Unreachable) out.op(opcode);
    }
  }

  private copy({ start, end }: Site): void {
    this.out.copy(this.module.bytes, start, end);
  }

  /** Traps if the top operand is not zero. With `exhausted`, the trap is that of the stack limit. */
  private trapIf(exhausted: boolean): void {
    const { out } = this;
    if (exhausted) out.code(Op.If, VOID, Op.I32Const, STACK_EXHAUSTED, Op.GlobalSet, this.stack);
    else out.op(Op.If, VOID);
    if (this.outlined) out.op(Op.Call, this.routines.trapping(Op.Unreachable));
    out.code(Op.Unreachable, Op.End);
  }

  /** The global is always written, so a trap loses no gas. */
  private charge(price: number, localIsCurrent: boolean): void {
    const { out, tally } = this;
    const gas = this.local(GAS);
    if (tally !== undefined) out.code(Op.I64Const, price, Op.GlobalGet, tally, Op.I64Add, Op.GlobalSet, tally);
    out.code(
      localIsCurrent ? Op.LocalGet : Op.GlobalGet,
      localIsCurrent ? gas : this.gas,
      Op.I64Const,
      price,
      Op.I64Sub,
    );
    out.code(Op.LocalTee, gas, Op.GlobalSet, this.gas, Op.LocalGet, gas, Op.I64Const, 0, Op.I64LtS);
    this.trapIf(false);
  }

  private checkStack(): void {
    const { out, stack } = this;
    const { frameSlots, entry } = this.body;
    if (entry.calls) {
      this.stackLocal = this.local(STACK);
      out.code(
        Op.GlobalGet,
        stack,
        Op.I32Const,
        frameSlots,
        Op.I32Sub,
        Op.LocalTee,
        this.stackLocal,
        Op.I32Const,
        0,
        Op.I32LtS,
      );
    } else out.code(Op.GlobalGet, stack, Op.I32Const, frameSlots, Op.I32LtS);
    this.trapIf(true);
  }

  /** The global is back at its value on entry wherever this function can trap or return. */
  private call(site: Site): void {
    const { out, routines, stack, stackLocal } = this;
    if (site.value & LOWERS) out.code(Op.LocalGet, stackLocal, Op.GlobalSet, stack);
    if (site.kind === Kind.CallIndirect && this.probes) {
      const { bytes, protocol } = this.module;
      const type = new Cursor(bytes, site.start + 1, site.end, "a call", protocol).u32();
      if (this.outlined || routines.isMistakable(type)) routines.checkSlot(out, type);
    }
    out.copy(this.module.bytes, site.start, site.end);
    if (site.value & RESTORES) {
      out.code(Op.LocalGet, stackLocal, Op.I32Const, this.body.frameSlots, Op.I32Add, Op.GlobalSet, stack);
    }
  }

  /** Notes where a store starts. If the address wraps, the store traps and writes nothing. */
  private store(site: Site): void {
    const { out, probes } = this;
    if (probes?.dirty !== undefined) {
      const value = this.local(scratchFor(ACCESS_TYPES[this.module.bytes[site.start] - Op.I32Load]));
      const address = this.local(ADDRESS);
      out.op(Op.LocalSet, value).op(Op.LocalTee, address);
      out.bitOf(address, probes.shift, site.value >>> 0 > NEAR_OFFSET ? site.value : 0);
      if (this.notesLocally) out.orInto(Op.LocalGet, this.local(DIRTY));
      else out.orInto(Op.GlobalGet, probes.dirty);
      out.op(Op.LocalGet, value);
    }
    this.copy(site);
  }

  private canonicalNaN(site: Site): void {
    const { out } = this;
    this.copy(site);
    if (this.outlined) out.op(Op.Call, this.routines.canonicalNaN(site.value));
    else out.canonicalNaN(site.value, this.local(scratchFor(site.value)));
  }

  private erasure({ kind, start, value, detail }: Site): void {
    const { out } = this;
    if (kind === Kind.Local) out.op(this.module.bytes[start], value);
    else if (kind === Kind.Erase) out.erase(value);
    else if (kind === Kind.Unerase) out.unerase(value);
    else if (kind === Kind.UneraseBelow) this.uneraseBelow(detail as number[]);
    else if (kind === Kind.BlockType) out.signed(this.extension.type(shownBlock(detail as FunctionType)));
    else if (kind === Kind.Unpad) out.repeat(Op.Drop, value);
    else if (value > 0) {
      if (kind === Kind.PadBelow) out.op(Op.LocalSet, this.local(SCRATCH));
      for (let i = 0; i < value; i++) out.op(Op.I64Const, 0);
      if (kind === Kind.PadBelow) out.op(Op.LocalGet, this.local(SCRATCH));
    }
  }

  private uneraseBelow(types: readonly number[]): void {
    const { out, parking } = this;
    const last = types.length - 1;
    for (let i = 0; i < last; i++) {
      if (types[i] > 0) out.erase(types[i]);
      parking[i] ??= this.extension.global(I64);
      out.op(Op.GlobalSet, parking[i]);
    }
    for (let i = last; i >= 0; i--) {
      if (i < last) out.op(Op.GlobalGet, parking[i]);
      out.unerase(Math.abs(types[i]));
    }
  }
}
