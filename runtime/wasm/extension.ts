import { Cursor, F32, I32, I64 } from "./cursor.js";
import { Emitter } from "./emitter.js";
import { type FunctionType, type Module, SECTION, SECTION_ORDER } from "./module.js";
import { Op } from "./op.js";
import { keyOf, shownFunction } from "./signatures.js";

interface Added {
  count: number;
  readonly entries: Emitter;
}

/** Entries to append to a module's sections. They come after the module's own, so none of its indices moves. */
export class Extension {
  private readonly added = new Map<number, Added>();
  private readonly types = new Map<string, number>();
  private readonly dropped: number[] = [SECTION.code];
  /** The index that the next added type gets, less the entries that were added to the type section. */
  private firstType: number;

  constructor(readonly module: Module) {
    this.firstType = module.types.length;
  }

  /** Leaves out the module's own content of these sections, as it always does of the code. */
  drop(...sections: number[]): void {
    this.dropped.push(...sections);
  }

  /** Puts a signature of the fixed family in the place of each of the module's. Call it before adding any. */
  eraseTypes(): void {
    this.drop(SECTION.type);
    this.firstType = 0;
    for (const type of this.module.types) this.entry(SECTION.type).signature(shownFunction(type));
  }

  /** Adds a signature, unless it was added before, and gives its index. */
  type(type: FunctionType): number {
    const key = keyOf(type);
    let index = this.types.get(key);
    if (index === undefined) {
      index = this.firstType + this.count(SECTION.type);
      this.entry(SECTION.type).signature(type);
      this.types.set(key, index);
    }
    return index;
  }

  /** Gives the emitter to write one more entry with. */
  entry(section: number): Emitter {
    const added = this.addedTo(section);
    added.count++;
    return added.entries;
  }

  reserve(section: number, bytes: number): void {
    this.addedTo(section).entries.reserve(bytes);
  }

  /** Adds a mutable global and gives its index. A float starts at zero. */
  global(type: number, initial = 0): number {
    const index = this.module.globals.length + this.count(SECTION.global);
    const out = this.entry(SECTION.global).list(type, 1);
    if (type === I32 || type === I64) out.op(type === I32 ? Op.I32Const : Op.I64Const, initial);
    else if (type === F32) out.op(Op.F32Const).repeat(0, 4);
    else out.op(Op.F64Const).repeat(0, 8);
    out.op(Op.End);
    return index;
  }

  /** Adds a function with no locals and gives its index. Call it after the module's own bodies have been added. */
  function(type: FunctionType, code: Emitter): number {
    const index = this.module.functions.length + this.count(SECTION.function);
    this.entry(SECTION.function).u32(this.type(type));
    const out = this.entry(SECTION.code);
    out.u32(code.length + 2).u32(0);
    out.append(code.bytes, 0, code.length);
    out.op(Op.End);
    return index;
  }

  export(name: string, kind: number, index: number): void {
    this.entry(SECTION.export).name(name).op(kind, index);
  }

  /** The whole module. */
  emit(): Uint8Array<ArrayBuffer> {
    const { bytes, sections, protocol } = this.module;
    const out = new Emitter(bytes.length + (this.added.get(SECTION.code)?.entries.length ?? 0) + 1024);
    const kept = sections.filter(({ id }) => !this.dropped.includes(id));
    const count = new Emitter(8);
    out.append(bytes, 0, 8);
    for (const id of SECTION_ORDER) {
      const original = kept.find((section) => section.id === id);
      const added = this.added.get(id);
      if (!original && !added) continue;
      const cursor = new Cursor(bytes, original?.start ?? 0, original?.end ?? 0, "a section", protocol);
      count.length = 0;
      if (added) count.u32((original ? cursor.u32() : 0) + added.count);
      out.op(id, count.length + cursor.end - cursor.at + (added?.entries.length ?? 0));
      out.append(count.bytes, 0, count.length);
      out.append(bytes, cursor.at, cursor.end);
      if (added) out.append(added.entries.bytes, 0, added.entries.length);
    }
    for (const { id, start, end } of kept) {
      if (id === SECTION.custom) out.op(id, end - start).append(bytes, start, end);
    }
    return out.bytes.subarray(0, out.length);
  }

  private addedTo(section: number): Added {
    let added = this.added.get(section);
    if (added === undefined) {
      added = { count: 0, entries: new Emitter() };
      this.added.set(section, added);
    }
    return added;
  }

  private count(section: number): number {
    return this.added.get(section)?.count ?? 0;
  }
}
