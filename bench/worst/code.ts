/* Turns genes into valid code: an operand that is missing is read from a local, and one too many is put away. */
import { F32, F64, I32, I64 } from "../../runtime/wasm/cursor.js";
import { Emitter } from "../../runtime/wasm/emitter.js";
import { Op, Prefixed, VOID } from "../../runtime/wasm/op.js";
import { ACCESS_TYPES, NUMERIC, SATURATING } from "../../runtime/wasm/opcodes.js";
import type { Gene, Genome } from "./genome.js";

export const TYPES = [I32, I64, F32, F64];

/** The types that every module begins with, and the functions after its imports. The list is the genome's. */
export const Type = {
  Empty: 0,
  Gives: 1,
  Takes: 2,
  Passes: 3,
  Worker: 4,
  Evaluate: 5,
  Realloc: 6,
  Relay: 7,
  Host: 8,
} as const;
export const HELPERS = [Type.Empty, Type.Gives, Type.Takes, Type.Passes];
/** The first imports, with their counts of parameters. */
export const IMPORTS = [
  ["transaction", 1],
  ["log", 2],
  ["fail", 2],
  ["sha256", 3],
  ["proposals", 3],
] as const;

export function listOf({ list = 0, pattern = 0 }: Genome): number[] {
  return Array.from({ length: list }, (_, i) => TYPES[(pattern >> (2 * (i % 4))) & 3]);
}

/**
 * A function's code. Local 0 is its parameter. Locals 1 to 8 hold two of each type, as do globals 0 to 7, and the
 * genome's other locals follow.
 */
export class Code {
  readonly out = new Emitter();
  readonly list: number[];
  private readonly stack: number[] = [];
  private turn = 0;

  constructor(
    private readonly genome: Genome,
    readonly firstHelper: number,
  ) {
    this.list = listOf(genome);
  }

  /** An odd argument moves on to another local with each repetition. */
  local(type: number, argument: number): number {
    const count = 2 + ((this.genome.locals ?? 0) >> 2);
    return 1 + TYPES.indexOf(type) + 4 * (((argument >> 1) + (argument & 1) * this.turn) % count);
  }

  /** Takes these operands, for an instruction that the caller then writes and that gives those. */
  use(params: readonly number[], results: readonly number[], argument: number): Emitter {
    const { stack, out } = this;
    let kept = Math.min(params.length, stack.length);
    while (kept > 0 && !params.slice(0, kept).every((type, i) => stack[stack.length - kept + i] === type)) kept--;
    for (let i = kept; i < params.length; i++) out.op(Op.LocalGet, this.local(params[i], argument + 2 * i));
    stack.splice(stack.length - kept, kept, ...results);
    return out;
  }

  get top(): number {
    return this.stack.at(-1) ?? I32;
  }

  repeat(count: number, mostBytes: number): void {
    const { genes, height = 0 } = this.genome;
    for (this.turn = 0; this.turn < count && this.out.length < mostBytes && genes.length > 0; this.turn++) {
      for (const [name, argument] of genes) {
        GENES[name](this, argument & 2048 ? this.turn : argument);
        if (this.stack.length > 1000 - this.list.length) this.sink(0);
      }
      this.sink(height + 1);
    }
  }

  sink(height: number): void {
    const { stack, out } = this;
    while (stack.length > height) {
      const type = stack.pop() as number;
      if (this.genome.sink === 1) out.op(Op.LocalSet, this.local(type, 1));
      else if (this.genome.sink === 2) out.op(Op.Drop);
      else out.op(Op.GlobalSet, 4 + TYPES.indexOf(type));
    }
  }
}

type Write = (code: Code, argument: Gene[1]) => unknown;
const typeOf = (argument: number): number => TYPES[(argument >> 1) & 3];
const named = (prefix: string, number: number): string => prefix + number.toString(16);

function numerics(table: typeof NUMERIC, prefix: number[]): Record<string, Write> {
  const entries = table.flatMap((numeric, opcode): [string, Write][] => {
    if (!numeric) return [];
    const params = new Array<number>(numeric.arity).fill(numeric.operand);
    const write: Write = (code, argument) => code.use(params, [numeric.result], argument).list(...prefix, opcode);
    return [[named(prefix.length > 0 ? "fc" : "", opcode), write]];
  });
  return Object.fromEntries(entries);
}

const ARITHMETIC = { ...numerics(NUMERIC, []), ...numerics(SATURATING, [Op.Prefix]) };

const MEMORY: Record<string, Write> = {
  ...Object.fromEntries(
    ACCESS_TYPES.map((type, i): [string, Write] => {
      const opcode = Op.I32Load + i;
      const [params, results] = opcode >= Op.I32Store ? [[I32, type], []] : [[I32], [type]];
      return [named("", opcode), (code, argument) => code.use(params, results, argument).op(opcode, 0).u32(argument)];
    }),
  ),
};

const BULK: Record<string, Write> = {
  copy: (code, argument) => code.use([I32, I32, I32], [], argument).list(Op.Prefix, Prefixed.MemoryCopy, 0, 0),
  fill: (code, argument) => code.use([I32, I32, I32], [], argument).list(Op.Prefix, Prefixed.MemoryFill, 0),
  grow: (code, argument) => code.use([I32], [I32], argument).op(Op.MemoryGrow, 0),
  size: (code) => code.use([], [I32], 0).op(Op.MemorySize, 0),
};

const VARIABLES: Record<string, Write> = {
  get: (code, argument) => code.use([], [typeOf(argument)], 0).op(Op.LocalGet, code.local(typeOf(argument), argument)),
  tee: (code, argument) => code.use([code.top], [code.top], 0).op(Op.LocalTee, code.local(code.top, argument)),
  set: (code, argument) => {
    const { top } = code;
    code.use([top], [], 0).op(Op.LocalSet, code.local(top, argument));
  },
  global: (code, argument) => code.use([], [TYPES[argument & 3]], 0).op(Op.GlobalGet, argument & 7),
  i32: (code, argument) => code.use([], [I32], 0).op(Op.I32Const, argument),
  i64: (code, argument) => code.use([], [I64], 0).op(Op.I64Const, 2 * argument + 1),
  select: (code, argument) => code.use([code.top, code.top, I32], [code.top], argument).op(Op.Select),
  drop: (code) => code.use([code.top], [], 0).op(Op.Drop),
};

const shapeOf = (code: Code, type: number): [number[], number[]] => [
  type === Type.Takes || type === Type.Passes ? code.list : [],
  type === Type.Gives || type === Type.Passes ? code.list : [],
];

const CALLS: Record<string, Write> = {
  call: (code, argument) => code.use(...shapeOf(code, argument & 3), 0).op(Op.Call, code.firstHelper + (argument & 3)),
  indirect: (code, argument) => {
    const type = argument & 3;
    code
      .use(...shapeOf(code, type), 0)
      .op(Op.I32Const, type)
      .op(Op.CallIndirect, type)
      .u32(0);
  },
  host: (code, argument) => {
    const index = argument % IMPORTS.length;
    code.use(new Array<number>(IMPORTS[index][1]).fill(I32), [], argument).op(Op.Call, index);
  },
};

const passing = (code: Code, opcode: number): Emitter => code.use(code.list, code.list, 0).op(opcode, Type.Passes);

const CONTROL: Record<string, Write> = {
  block: (code, argument) =>
    passing(code, Op.Block).op(Op.LocalGet, code.local(I32, argument)).list(Op.BrIf, 0, Op.End),
  loop: (code) => passing(code, Op.Loop).op(Op.End),
  if: (code, argument) => {
    const type = typeOf(argument);
    code.use([I32], [], argument).when().op(Op.GlobalGet, TYPES.indexOf(type));
    code.out.op(Op.LocalSet, code.local(type, argument)).op(Op.End);
  },
  leave: (code, argument) => code.use([I32], [], argument).op(Op.BrIf, 0),
  switch: (code, argument) => {
    code.out.op(Op.Block, VOID).op(Op.Block, VOID).op(Op.LocalGet, code.local(I32, argument)).op(Op.BrTable, argument);
    for (let i = 0; i <= argument; i++) code.out.u32(i & 1);
    code.out.list(Op.End, Op.End);
  },
  guard: (code, argument) => code.use([I32], [], argument).when().list(Op.Unreachable, Op.End),
};

const GROUPS = [ARITHMETIC, MEMORY, BULK, VARIABLES, CALLS, CONTROL];
const GENES: Record<string, Write> = Object.assign({}, ...GROUPS);

/** Arithmetic and accesses are named by their opcodes, in hex. Those that are dear or can trap are a group too. */
export const GENE_GROUPS: string[][] = [
  ...GROUPS.map(Object.keys),
  NUMERIC.flatMap((numeric, opcode) => (numeric?.traps || numeric?.makesNaN ? [named("", opcode)] : [])),
];
