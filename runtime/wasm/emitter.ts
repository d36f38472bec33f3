import { Output } from "../output.js";
import { F32, F64, I64 } from "./cursor.js";
import type { FunctionType } from "./module.js";
import { FUNCTION_FORM, Op, VOID } from "./op.js";

/** JavaScript engines have no switch for inlining: they only spare functions over 500 bytes. See inlining.ts. */
const UNINLINED_BYTES = 501;
/** Engines take about as long to pass over any instruction, so dead code is made of the longest. */
const FILLER_BYTES = 9;
const FILLER = Uint8Array.from({ length: UNINLINED_BYTES + FILLER_BYTES }, (_, i) =>
  i % FILLER_BYTES ? 0 : Op.F64Const,
);

const CANONICAL_NAN: Record<number, Uint8Array> = {
  [F32]: Uint8Array.of(Op.F32Const, 0, 0, 0xc0, 0x7f),
  [F64]: Uint8Array.of(Op.F64Const, 0, 0, 0, 0, 0, 0, 0xf8, 0x7f),
};

const LONGEST_NUMBER = 5;
/** By opcode, the kind of its one immediate. */
const [NONE, UNSIGNED, SIGNED] = [0, 1, 2];
const IMMEDIATES = new Uint8Array(256)
  .fill(UNSIGNED, Op.Block, Op.If + 1)
  .fill(UNSIGNED, Op.Br, Op.BrIf + 1)
  .fill(UNSIGNED, Op.Call, Op.Call + 1)
  .fill(UNSIGNED, Op.LocalGet, Op.GlobalSet + 1)
  .fill(UNSIGNED, Op.MemorySize, Op.MemoryGrow + 1)
  .fill(SIGNED, Op.I32Const, Op.I64Const + 1);

/** Writes the WebAssembly binary format. */
export class Emitter extends Output {
  /** An engine keeps an array of up to 64 bytes on its own heap, and so makes it many times sooner. */
  constructor(capacity = 64) {
    super(capacity);
  }

  /** An opcode, and its immediate if it has one. */
  op(opcode: number, immediate?: number): this {
    if (this.length + 2 > this.bytes.length) this.reserve(2);
    this.bytes[this.length++] = opcode;
    if (immediate === undefined) return this;
    if (immediate >>> 0 >= 0x40) {
      return opcode === Op.I32Const || opcode === Op.I64Const ? this.signed(immediate) : this.u32(immediate);
    }
    this.bytes[this.length++] = immediate;
    return this;
  }

  /** Instructions, each an opcode and then its immediate if it has one. This is quicker than so many calls of `op`. */
  code(...parts: number[]): this {
    const room = LONGEST_NUMBER * parts.length;
    if (this.length + room > this.bytes.length) this.reserve(room);
    const { bytes } = this;
    let at = this.length;
    for (let i = 0; i < parts.length; ) {
      const opcode = parts[i++];
      bytes[at++] = opcode;
      const kind = IMMEDIATES[opcode];
      if (kind === NONE) continue;
      let rest = parts[i++];
      if (kind === SIGNED) for (; rest < -0x40 || rest > 0x3f; rest >>= 7) bytes[at++] = rest | 0x80;
      else for (; rest > 0x7f; rest >>>= 7) bytes[at++] = rest | 0x80;
      bytes[at++] = rest & 0x7f;
    }
    this.length = at;
    return this;
  }

  u32(value: number): this {
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.byte(rest | 0x80);
    this.byte(rest);
    return this;
  }

  /** Every constant that metering emits fits in 32 bits. */
  signed(value: number): this {
    let rest = value;
    for (; rest < -0x40 || rest > 0x3f; rest >>= 7) this.byte(rest | 0x80);
    this.byte(rest & 0x7f);
    return this;
  }

  /** Copies a stretch of code. Most are too short to be worth a view of their own. */
  copy(source: Uint8Array, start: number, end: number): void {
    if (end - start > 32) this.append(source, start, end);
    else {
      if (this.length + end - start > this.bytes.length) this.reserve(end - start);
      const { bytes } = this;
      let { length } = this;
      for (let at = start; at < end; at++) bytes[length++] = source[at];
      this.length = length;
    }
  }

  list(...bytes: number[]): this {
    for (const byte of bytes) this.byte(byte);
    return this;
  }

  repeat(byte: number, count: number): this {
    this.reserve(count);
    this.bytes.fill(byte, this.length, this.length + count);
    this.length += count;
    return this;
  }

  /** Runs what follows, up to an `Op.End`, if the top operand is not zero. */
  when(): this {
    return this.op(Op.If, VOID);
  }

  signature({ params, results }: FunctionType): this {
    this.op(FUNCTION_FORM, params.length);
    for (const type of params) this.byte(type);
    this.u32(results.length);
    for (const type of results) this.byte(type);
    return this;
  }

  /** Pushes the bit for the chunk of memory in which a local, plus an offset, lies. */
  bitOf(local: number, shift: number, offset = 0): this {
    this.code(Op.I32Const, 1, Op.LocalGet, local);
    if (offset !== 0) this.code(Op.I32Const, offset, Op.I32Add);
    return this.code(Op.I32Const, shift, Op.I32ShrU, Op.I32Shl);
  }

  /** Sets the bits of the top operand in a local or a global. */
  orInto(get: typeof Op.LocalGet | typeof Op.GlobalGet, index: number): this {
    return this.code(get, index, Op.I32Or, get === Op.LocalGet ? Op.LocalSet : Op.GlobalSet, index);
  }

  /** Turns the top operand into the bits of an `i64`. */
  erase(type: number): this {
    if (type === F32) this.op(Op.I32ReinterpretF32);
    return type === I64 ? this : this.op(type === F64 ? Op.I64ReinterpretF64 : Op.I64ExtendI32U);
  }

  unerase(type: number): this {
    if (type !== I64) this.op(type === F64 ? Op.F64ReinterpretI64 : Op.I32WrapI64);
    return type === F32 ? this.op(Op.F32ReinterpretI32) : this;
  }

  /** Makes the top operand canonical if it is a NaN, with the help of a local of its type. */
  canonicalNaN(type: number, local: number): this {
    this.op(Op.LocalTee, local).append(CANONICAL_NAN[type]);
    return this.op(Op.LocalGet, local)
      .op(Op.LocalGet, local)
      .op(type === F32 ? Op.F32Eq : Op.F64Eq)
      .op(Op.Select);
  }

  /** Ends a function's code, all but its `end`, with enough dead code that no engine inlines it. */
  uninlined(): this {
    const lack = UNINLINED_BYTES - this.length;
    if (lack <= 0) return this;
    this.op(Op.Return).append(FILLER, 0, FILLER_BYTES * Math.ceil(lack / FILLER_BYTES));
    return this.op(Op.Unreachable);
  }

  /** An ASCII name. */
  name(text: string): this {
    this.u32(text.length);
    for (let i = 0; i < text.length; i++) this.byte(text.charCodeAt(i));
    return this;
  }
}
