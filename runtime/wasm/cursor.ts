import { AdmissionError, type Feature, featureError, type Limit, limitError } from "../admission-error.js";
import { isUtf8, utf8Text } from "../bytes.js";
import type { Protocol } from "../protocol.js";
import { RefusedType } from "./op.js";

export const I32 = 0x7f;
export const I64 = 0x7e;
export const F32 = 0x7d;
export const F64 = 0x7c;

/** Reads one range of a WebAssembly binary, and says where in the module a refusal arose. */
export class Cursor {
  constructor(
    readonly bytes: Uint8Array,
    public at: number,
    readonly end: number,
    private readonly part: string,
    private readonly protocol: Protocol,
  ) {}

  private get place(): string {
    return `in ${this.part}, before byte ${this.at}`;
  }

  invalid(problem: string): never {
    throw new AdmissionError("invalid", `not a valid WebAssembly module: ${problem} ${this.place}`);
  }

  refuse(feature: Feature): never {
    throw featureError(feature, this.place);
  }

  limit(limit: Limit, found: number): number {
    if (found > this.protocol.moduleLimits[limit]) throw limitError(this.protocol, limit, found, this.place);
    return found;
  }

  byte(): number {
    if (this.at >= this.end) this.invalid("the bytes end too soon");
    return this.bytes[this.at++];
  }

  skip(count: number): void {
    if (count > this.end - this.at) this.invalid("the bytes end too soon");
    this.at += count;
  }

  /** Takes a range that its size precedes. */
  range(part: string): Cursor {
    const size = this.u32();
    this.skip(size);
    return new Cursor(this.bytes, this.at - size, this.at, part, this.protocol);
  }

  finish(): void {
    if (this.at !== this.end) this.invalid("bytes are left over");
  }

  u32(): number {
    if (this.at < this.end && this.bytes[this.at] < 0x80) return this.bytes[this.at++];
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      if (scale === 2 ** 28 && byte > 0x0f) this.invalid("an integer is too large");
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  /** A signed integer. Beyond 53 bits it is checked, but its value is not exact. */
  signed(bits: number): number {
    if (this.at < this.end && this.bytes[this.at] < 0x40) return this.bytes[this.at++];
    let value = 0;
    for (let left = bits, scale = 1; ; left -= 7, scale *= 128) {
      const byte = this.byte();
      if (left <= 7) {
        const sign = byte >> (left - 1);
        if (sign !== 0 && sign !== 0x7f >> (left - 1)) this.invalid("an integer is too large");
      }
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return byte & 0x40 ? value - scale * 128 : value;
    }
  }

  index(count: number, what: string): number {
    const index = this.u32();
    if (index >= count) this.invalid(`there is no ${what} ${index}`);
    return index;
  }

  name(): string {
    const { at, end } = this.range("a name");
    this.limit("nameBytes", end - at);
    if (!isUtf8(this.bytes, at, end)) this.invalid("a name is not UTF-8");
    return utf8Text(this.bytes, at, end);
  }

  valueType(): number {
    const type = this.byte();
    if (type >= F64 && type <= I32) return type;
    if (type === RefusedType.V128) this.refuse("simd");
    return this.refuseReference(type);
  }

  refuseReference(type: number): never {
    if (type === RefusedType.FuncRef || type === RefusedType.ExternRef) this.refuse("reference-types");
    if (type === RefusedType.RefNull || type === RefusedType.Ref) this.refuse("function-references");
    if (type === RefusedType.ExnRef || type === RefusedType.NullExnRef) this.refuse("exceptions");
    if (type >= RefusedType.ArrayRef && type <= RefusedType.NullFuncRef) this.refuse("gc");
    return this.invalid(`0x${type.toString(16)} is not a type`);
  }
}
