import { readBody } from "./body.js";
import { Cursor, F32, F64, I32, I64 } from "./cursor.js";
import { Emitter } from "./emitter.js";
import type { Extension } from "./extension.js";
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
  private readonly added: number[] = [];

  constructor(
    private readonly extension: Extension,
    private readonly probes: Probes | undefined,
  ) {
    this.module = extension.module;
    this.routines = new Routines(extension, probes);
    this.gas = this.module.globals.length;
    this.stack = this.gas + 1;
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
    const { sites } = body;
    for (let i = 0; i < sites.length; i++) {
      const site = sites[i];
      if (site.kind === Kind.None || (site.kind >= Kind.Load && !probes)) continue;
      out.copy(bytes, copied, site.start);
      if (site.kind >= Kind.Erase) this.erasure(site);
      else this.site(site);
      copied = site.end;
    }
    out.copy(bytes, copied, body.end - 1);
    if (this.notesLocally)
      out
        .op(Op.End)
        .op(Op.LocalGet, this.local(DIRTY))
        .orInto(Op.GlobalGet, probes?.dirty as number);
    out.uninlined().op(Op.End);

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
    if (this.outlined || body.long) {
      body = readBody(
        new Cursor(module.bytes, body.start, body.end, "a function", module.protocol),
        module,
        body.type,
        true,
      );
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
    if (kind === Kind.Call || kind === Kind.CallIndirect) this.call(site);
    else if (kind === Kind.Store && !this.outlined) this.store(site);
    else if (kind === Kind.Turn) {
      const { cost, calls } = site.detail as Region;
      this.charge(cost, !calls);
    } else if (kind === Kind.BeforeLoop) {
      // Only a call changes the gas behind the local's back, so a loop without calls reads the global once, beforehand.
      const { calls, parent } = site.detail as Region;
      if (!calls && parent?.calls) out.op(Op.GlobalGet, this.gas).op(Op.LocalSet, this.local(GAS));
    } else if (kind === Kind.Return) {
      if (this.notesLocally) out.op(Op.Br, value);
      else out.op(Op.Return);
    } else if (kind === Kind.NaN) this.canonicalNaN(site);
    else if (kind === Kind.Copy) out.op(Op.Call, routines.bulk(Prefixed.MemoryCopy, this.tally));
    else if (kind === Kind.Fill) out.op(Op.Call, routines.bulk(Prefixed.MemoryFill, this.tally));
    else if (kind === Kind.Grow) out.op(Op.Call, routines.grow(this.tally));
    else if (kind === Kind.Load || kind === Kind.Store) out.op(Op.I32Const, value).op(Op.Call, routines.access(opcode));
    else if (kind === Kind.Saturation) out.op(Op.Call, routines.saturating(value));
    else if (kind === Kind.Size) routines.size(out);
    else if (kind === Kind.Trap) {
      if (opcode === Op.Unreachable) this.trap();
      else out.op(Op.Call, routines.trapping(opcode));
    }
  }

  private copy({ start, end }: Site): void {
    this.out.copy(this.module.bytes, start, end);
  }

  private trap(): Emitter {
    if (this.outlined) this.out.op(Op.Call, this.routines.trapping(Op.Unreachable));
    return this.out.op(Op.Unreachable);
  }

  /** The global is always written, so a trap loses no gas. */
  private charge(price: number, localIsCurrent: boolean): void {
    const { out, tally } = this;
    const gas = this.local(GAS);
    if (tally !== undefined) out.op(Op.I64Const, price).op(Op.GlobalGet, tally).op(Op.I64Add).op(Op.GlobalSet, tally);
    if (localIsCurrent) out.op(Op.LocalGet, gas);
    else out.op(Op.GlobalGet, this.gas);
    out.op(Op.I64Const, price).op(Op.I64Sub).op(Op.LocalTee, gas).op(Op.GlobalSet, this.gas);
    out.op(Op.LocalGet, gas).op(Op.I64Const, 0).op(Op.I64LtS).when();
    this.trap().op(Op.End);
  }

  private checkStack(): void {
    const { out, body } = this;
    out.op(Op.GlobalGet, this.stack).op(Op.I32Const, body.frameSlots);
    if (body.entry.calls) out.op(Op.I32Sub).op(Op.LocalTee, this.local(STACK)).op(Op.I32Const, 0);
    out.op(Op.I32LtS).when().op(Op.I32Const, STACK_EXHAUSTED).op(Op.GlobalSet, this.stack);
    this.trap().op(Op.End);
  }

  /** The global is back at its value on entry wherever this function can trap or return. */
  private call(site: Site): void {
    const { out, routines } = this;
    const stack = this.local(STACK);
    if (site.value & LOWERS) out.op(Op.LocalGet, stack).op(Op.GlobalSet, this.stack);
    if (site.kind === Kind.CallIndirect && this.probes) {
      const { bytes, protocol } = this.module;
      const type = new Cursor(bytes, site.start + 1, site.end, "a call", protocol).u32();
      if (this.outlined || routines.isMistakable(type)) routines.checkSlot(out, type);
    }
    this.copy(site);
    if (site.value & RESTORES) {
      out.op(Op.LocalGet, stack).op(Op.I32Const, this.body.frameSlots).op(Op.I32Add).op(Op.GlobalSet, this.stack);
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
