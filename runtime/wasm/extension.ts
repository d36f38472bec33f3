import { Cursor, F32, I32, I64 } from "./cursor.js";
import { Emitter, OP } from "./emitter.js";
import { type Module, SECTION, SECTION_ORDER } from "./module.js";

/** Entries to append to a module's sections. They come after the module's own, so none of its indices moves. */
export class Extension {
  private readonly added = new Map<number, { count: number; entries: Emitter }>();

  constructor(readonly module: Module) {}

  /** Gives the emitter to write one more entry with. */
  entry(section: number): Emitter {
    const added = this.added.get(section) ?? { count: 0, entries: new Emitter() };
    this.added.set(section, added);
    added.count++;
    return added.entries;
  }

  /** Adds a mutable global and gives its index. A float starts at zero. */
  global(type: number, initial = 0): number {
    const index = this.module.globals.length + this.count(SECTION.global);
    const out = this.entry(SECTION.global).list(type, 1);
    if (type === I32 || type === I64) out.op(type === I32 ? OP.i32Const : OP.i64Const, initial);
    else if (type === F32) out.op(OP.f32Const).repeat(0, 4);
    else out.op(OP.f64Const).repeat(0, 8);
    out.op(OP.end);
    return index;
  }

  /** Adds a function with no locals and gives its index. Call it after the module's own bodies have been added. */
  function(params: number[], results: number[], code: Emitter): number {
    const index = this.module.functions.length + this.count(SECTION.function);
    this.entry(SECTION.function).u32(this.module.types.length + this.count(SECTION.type));
    this.entry(SECTION.type).list(0x60, params.length, ...params, results.length, ...results);
    const out = this.entry(SECTION.code);
    out.u32(code.length + 2).u32(0);
    out.append(code.bytes, 0, code.length);
    out.op(OP.end);
    return index;
  }

  export(name: string, kind: number, index: number): void {
    this.entry(SECTION.export).name(name).op(kind, index);
  }

  /** The whole module. The original content of the sections in `dropped` is left out. */
  emit(dropped: readonly number[]): Uint8Array<ArrayBuffer> {
    const { bytes, sections, protocol } = this.module;
    const out = new Emitter(bytes.length + (this.added.get(SECTION.code)?.entries.length ?? 0) + 1024);
    const kept = sections.filter(({ id }) => !dropped.includes(id));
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
    return out.finish();
  }

  private count(section: number): number {
    return this.added.get(section)?.count ?? 0;
  }
}
