/* The predicate module of a genome. `evaluate` calls each of a number of equal workers, which run the genes. */
import { HOST_MODULE } from "../../runtime/protocol.js";
import { I32 } from "../../runtime/wasm/cursor.js";
import { Emitter } from "../../runtime/wasm/emitter.js";
import { EXTERNAL, PAGE_BYTES, SECTION } from "../../runtime/wasm/module.js";
import { Op, Prefixed, VOID } from "../../runtime/wasm/op.js";
import { Code, HELPERS, IMPORTS, listOf, TYPES, Type } from "./code.js";
import type { Genome } from "./genome.js";

const Mode = { Skipped: 0, Once: 1, Endless: 2, Recursive: 3 } as const;
export const RECURSIVE = Mode.Recursive;

const INTEGERS = [0, 1, 7, -1, 4096, 65_000, 0x1ffffc0, -0x80000000];
const FLOATS = [1, 0.9999999, 1e-310, 1e-40, 1e-160, 1e-21, Number.NaN, 1.0000001];
const CODE_BYTES = 1_000_000;
const FUNCTION_BYTES = 120_000;
const MANIFEST = "proviso:predicate@1.0.0\npredicate p(...params: param)\n";

/** What the last worker does before it returns. */
const ENDINGS: ((out: Emitter, genome: Genome) => unknown)[] = [
  () => {},
  (out) => out.op(Op.Unreachable),
  (out) => out.op(Op.I32Const, -2).op(Op.MemorySize, 0).op(Op.I32Or).list(Op.I32Load, 0, 0, Op.Drop),
  (out, { growth = 0 }) => out.op(Op.I32Const, growth + 1).list(Op.MemoryGrow, 0, Op.Drop),
  (out) => out.op(Op.I32Const, 0).op(Op.I32Const, 0).op(Op.Call, 2),
  (out) => out.op(Op.I32Const, 1).op(Op.CallIndirect, Type.Empty).u32(0),
  (out, { growth = 0 }) => {
    out.op(Op.I32Const, growth).list(Op.MemoryGrow, 0, Op.Drop).op(Op.I32Const, 0).op(Op.I32Const, 1);
    out.op(Op.MemorySize, 0).op(Op.I32Const, 16).list(Op.I32Shl, Op.Prefix, Prefixed.MemoryFill, 0);
  },
];

/**
 * A recursive worker counts its parameter down, and at 0 asks the host for the transaction. It passes any list
 * through a relay.
 */
function worker(genome: Genome, self: number, last: boolean, firstHelper: number, bytes: number): Emitter {
  const { locals = 0, ballast = 0, repeat = 0, mode = 0, ending = 0 } = genome;
  const code = new Code(genome, firstHelper);
  const { out } = code;
  const plain = genome.genes.length === 0 || mode === Mode.Skipped;
  const declared = genome.genes.length === 0 ? 0 : 8 + (locals & ~3);
  out.u32(declared);
  for (let i = 0; i < declared; i++) out.op(1, TYPES[i % 4]);
  if (!plain) for (let i = 0; i < 8; i++) out.op(Op.GlobalGet, i).op(Op.LocalSet, 1 + i);
  for (let i = 0; i < ballast; i++) out.op(Op.LocalGet, 0);
  out.op(Op.Block, VOID);
  if (mode === Mode.Skipped) out.op(Op.I32Const, 1).op(Op.BrIf, 0);
  if (mode === Mode.Skipped || mode === Mode.Endless) out.op(Op.Loop, VOID);
  out.op(Op.Block, VOID);
  if (mode === Mode.Recursive) {
    code.repeat(repeat, bytes / 2);
    out.op(Op.LocalGet, 0).when();
    for (const type of code.list.slice(1)) out.op(Op.GlobalGet, TYPES.indexOf(type));
    out.op(Op.LocalGet, 0).op(Op.I32Const, 1).op(Op.I32Sub);
    if (code.list.length === 0) out.op(Op.Call, self);
    else out.op(Op.Call, firstHelper + HELPERS.length).op(Op.Call, firstHelper + Type.Takes);
    out.op(Op.Else).op(Op.I32Const, 0).op(Op.Call, 0).op(Op.End);
  }
  code.repeat(repeat, bytes);
  code.sink(0);
  out.op(Op.End);
  if (mode === Mode.Endless) out.op(Op.Br, 0);
  if (mode === Mode.Skipped || mode === Mode.Endless) out.op(Op.End);
  out.op(Op.End);
  if (last) ENDINGS[ending](out, genome);
  return ballast > 0 ? out.op(Op.Return) : out;
}

const workersOf = new WeakMap<Genome, Emitter[]>();

function constant(out: Emitter, index: number, values: number): void {
  const type = TYPES[index % 4];
  const choice = (values >> (3 * ((index >> 2) + (index & 2)))) & 7;
  const opcode = Op.I32Const + (index % 4);
  out.op(type, 1);
  if (opcode <= Op.I64Const) out.op(opcode, INTEGERS[choice]);
  else
    out
      .op(opcode)
      .append(new Uint8Array((opcode === Op.F32Const ? Float32Array : Float64Array).of(FLOATS[choice]).buffer));
  out.op(Op.End);
}

/**
 * Modules with different salts differ in their bytes and in their signatures. The entry, if it is not 0, is how deep a
 * recursive worker goes. The module may be over a limit.
 */
export function moduleOf(genome: Genome, salt: number): Uint8Array {
  const { functions = 0, types = 0, table = 0, imports = 0, globals = 0, segments = 0, touched = 0 } = genome;
  const pages = Math.max(1, genome.pages ?? 0);
  const list = listOf(genome);
  const firstHelper = IMPORTS.length + imports;
  const firstWorker = firstHelper + HELPERS.length + 3;
  const workers = functions + 1;
  const out = new Emitter().list(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
  const sized = (into: Emitter, part: Emitter): void => into.u32(part.length).append(part.bytes, 0, part.length);
  const section = (id: number, count: number, entry: (part: Emitter, index: number) => unknown): void => {
    const part = new Emitter().u32(count);
    for (let i = 0; i < count; i++) entry(part, i);
    sized(out.op(id), part);
  };
  const ints = (count: number): number[] => new Array<number>(count).fill(I32);
  const shapes = [
    ...[
      [[], []],
      [[], list],
      [list, []],
      [list, list],
      [ints(1), []],
      [ints(3), ints(1)],
      [ints(4), ints(1)],
      [[...list.slice(1), I32], list],
    ],
    ...[1, 2, 3].map((count) => [ints(count), []]),
  ];
  section(SECTION.type, shapes.length + types, (part, i) => {
    const serial = salt * 1024 + i;
    const spare = (length: number): number[] => Array.from({ length }, (_, n) => TYPES[(serial >> (2 * (n % 15))) & 3]);
    const [params, results] = shapes[i] ?? [
      spare(serial % (list.length + 1)),
      spare((serial >> 3) % (list.length + 1)),
    ];
    part.signature({ params, results });
  });
  section(SECTION.import, firstHelper, (part, i) => {
    const [name, params] = IMPORTS[i % IMPORTS.length];
    part
      .name(HOST_MODULE)
      .name(name)
      .op(EXTERNAL.function, Type.Host + params - 1);
  });
  const declared = [...HELPERS, Type.Relay, Type.Evaluate, Type.Realloc];
  section(SECTION.function, declared.length + workers, (part, i) => part.u32(declared[i] ?? Type.Worker));
  const slots = Math.max(HELPERS.length, table);
  section(SECTION.table, 1, (part) => part.list(0x70, 0).u32(slots));
  section(SECTION.memory, 1, (part) => part.op(0, pages));
  section(SECTION.global, 9 + globals, (part, i) =>
    i === 8 ? part.op(I32, 0).op(Op.I32Const, salt).op(Op.End) : constant(part, i % 8, genome.values ?? 0),
  );
  section(SECTION.export, 3, (part, i) =>
    i === 2
      ? part.name("memory").op(EXTERNAL.memory, 0)
      : part.name(["evaluate", "cabi_realloc"][i]).op(EXTERNAL.function, firstWorker - 2 + i),
  );
  section(SECTION.element, 1, (part) => {
    part.op(0).op(Op.I32Const, 0).op(Op.End).u32(slots);
    for (let i = 0; i < slots; i++) part.u32(firstHelper + (i % HELPERS.length));
  });

  const bodies = Array.from({ length: declared.length }, () => new Emitter().u32(0));
  const [, gives, , passes, relay, evaluate, realloc] = bodies;
  for (const [i, type] of list.entries()) {
    gives.op(Op.GlobalGet, TYPES.indexOf(type));
    passes.op(Op.LocalGet, i);
  }
  relay
    .op(Op.LocalGet, Math.max(0, list.length - 1))
    .op(Op.Call, firstWorker)
    .op(Op.Call, firstHelper + Type.Gives);
  realloc.op(Op.I32Const, 8);
  // A global that nothing sets need not be restored.
  for (let i = 9; i < 9 + globals && genome.sink === 1; i++) evaluate.op(Op.GlobalGet, i % 4).op(Op.GlobalSet, i);
  for (let i = 0; i < Math.min(touched, pages); i++) {
    evaluate
      .op(Op.I32Const, Math.floor((i * pages) / touched) * PAGE_BYTES)
      .op(Op.I32Const, 1)
      .list(Op.I32Store, 0, 0);
  }
  const bytes = Math.min(FUNCTION_BYTES, CODE_BYTES / workers - 60);
  const recursive = genome.mode === Mode.Recursive;
  const [ordinary, last] =
    workersOf.get(genome) ?? [false, true].map((last) => worker(genome, firstWorker, last, firstHelper, bytes));
  workersOf.set(genome, [ordinary, last]);
  if (ordinary.length * workers > 2 * CODE_BYTES) return new Uint8Array();
  for (let i = 0; i < workers; i++) {
    evaluate.op(Op.LocalGet, 0);
    if (recursive)
      evaluate
        .op(Op.I32Const, genome.depth ?? 0)
        .op(Op.LocalGet, 0)
        .op(Op.Select);
    evaluate.op(Op.Call, firstWorker + i);
    bodies.push(i < workers - 1 ? ordinary : last);
  }
  evaluate.op(Op.I32Const, 1);
  section(SECTION.code, bodies.length, (part, i) => {
    part.u32(bodies[i].length + 1).append(bodies[i].bytes, 0, bodies[i].length);
    part.op(Op.End);
  });
  section(SECTION.data, segments, (part, i) => {
    const offset = pages * PAGE_BYTES - 1 - Math.floor((i * pages * PAGE_BYTES) / segments);
    part.op(0).op(Op.I32Const, offset).list(Op.End, 1, 1);
  });
  const manifest = new Emitter().name("proviso.manifest");
  manifest.append(new TextEncoder().encode(MANIFEST));
  // A second manifest is noticed only once all the code has been read, and the module then pays only for its bytes.
  for (let i = 0; i <= (genome.refused ?? 0); i++) sized(out.op(SECTION.custom), manifest);
  return out.finish();
}
