import { BinaryWriter } from "cosmjs-types/binary";
import { writeUtf8 } from "#platform";

const FIRST_BYTES = 4096;
const MAX_VARINT_BYTES = 10;

/**
 * Takes the place of the writer that cosmjs-types gives its encoders, for the kinds of field that ABCI has. That one keeps
 * an object for every number until the end, and writes the 64-bit integers from 2^31 to 2^32 - 1 as zero.
 */
export class ProtobufWriter extends BinaryWriter {
  private buffer = Buffer.allocUnsafe(FIRST_BYTES);
  /** Where each open message starts. One byte before it is left for its length, and it moves up if that is too few. */
  private readonly starts: number[] = [];

  override uint32(value: number): this {
    this.reserve(MAX_VARINT_BYTES);
    this.len = this.varint(value >>> 0, this.len);
    return this;
  }

  override int64(value: string | number | bigint): this {
    const number = Number(value);
    if (number >= 0 && number < 2 ** 32) return this.uint32(number);
    let rest = BigInt.asUintN(64, BigInt(value));
    this.reserve(MAX_VARINT_BYTES);
    for (; rest >= 0x80n; rest >>= 7n) this.buffer[this.len++] = 0x80 | Number(rest & 0x7fn);
    return this.uint32(Number(rest));
  }

  override uint64: BinaryWriter["int64"] = this.int64;

  override int32(value: number): this {
    return this.int64(value);
  }

  override bool(value: boolean): this {
    return this.uint32(value ? 1 : 0);
  }

  override bytes(value: Uint8Array): this {
    this.uint32(value.length).reserve(value.length);
    this.buffer.set(value, this.len);
    this.len += value.length;
    return this;
  }

  override string(value: string): this {
    // No unit of UTF-16 takes more than three bytes.
    this.fork().reserve(3 * value.length);
    this.len += writeUtf8(value, this.buffer, this.len);
    return this.ldelim();
  }

  override fork(): this {
    this.starts.push(this.uint32(0).len);
    return this;
  }

  override ldelim(): this {
    const start = this.starts.pop() as number;
    const length = this.len - start;
    if (length >= 0x80) {
      const more = Math.floor((31 - Math.clz32(length)) / 7);
      this.reserve(more);
      this.buffer.copyWithin(start + more, start, this.len);
      this.len += more;
    }
    this.varint(length, start - 1);
    return this;
  }

  /** Gives what was written, and starts again. */
  override finish(): Uint8Array {
    const written = this.buffer.subarray(0, this.len);
    this.buffer = this.buffer.length > FIRST_BYTES ? Buffer.allocUnsafe(FIRST_BYTES) : this.buffer.subarray(this.len);
    this.len = 0;
    return written;
  }

  /** Gives where it ends. */
  private varint(value: number, start: number): number {
    let at = start;
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.buffer[at++] = 0x80 | (rest & 0x7f);
    this.buffer[at] = rest;
    return at + 1;
  }

  private reserve(extra: number): void {
    if (this.len + extra <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(FIRST_BYTES, 2 * this.len, this.len + extra + MAX_VARINT_BYTES));
    this.buffer.copy(larger, 0, 0, this.len);
    this.buffer = larger;
  }
}
