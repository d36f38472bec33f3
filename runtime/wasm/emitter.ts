import { Output } from "../output.js";

/** The opcodes that metering emits. */
export const OP = {
  unreachable: 0x00,
  nop: 0x01,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  return: 0x0f,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalGet: 0x23,
  globalSet: 0x24,
  memorySize: 0x3f,
  memoryGrow: 0x40,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
  i32LtS: 0x48,
  i64LtS: 0x53,
  i64GtU: 0x56,
  f32Eq: 0x5b,
  f64Eq: 0x61,
  i32Add: 0x6a,
  i32Sub: 0x6b,
  i32Or: 0x72,
  i32Shl: 0x74,
  i32ShrU: 0x76,
  i64Add: 0x7c,
  i64Sub: 0x7d,
  i64Mul: 0x7e,
  i64ShrU: 0x88,
  i64ExtendU: 0xad,
  i64TruncF64: 0xb0,
  f64ConvertI64: 0xb9,
} as const;

export const VOID = 0x40;

/** Writes the WebAssembly binary format. */
export class Emitter extends Output {
  /** An opcode, and its immediate if it has one. */
  op(opcode: number, immediate?: number): this {
    this.byte(opcode);
    if (immediate === undefined) return this;
    return opcode === OP.i32Const || opcode === OP.i64Const ? this.signed(immediate) : this.u32(immediate);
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

  /** The size of the content, then the content. */
  sized(content: Output): this {
    this.u32(content.length).append(content.bytes, 0, content.length);
    return this;
  }

  /** An ASCII name. */
  name(text: string): this {
    return this.u32(text.length).list(...Array.from(text, (character) => character.charCodeAt(0)));
  }
}
