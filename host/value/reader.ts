import { isUtf8 } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import { EncodingError, Timestamp } from "./types.js";
import { readWide, WIDE_EXTENSION } from "./wide.js";

export type Kind = "nil" | "boolean" | "integer" | "float" | "string" | "bytes" | "array" | "map" | "set" | "timestamp";

const scratch = new DataView(new ArrayBuffer(8));
/** The least that needs a field of 1, 2 or 4 bytes, when no shorter form exists. */
const LEAST: readonly number[] = [0, 0, 0x100, 0, 0x10000];

/** Reads MessagePack one head at a time. A strict reader refuses any head that is not canonical. */
export class Reader {
  at = 0;
  /** After `next`: a container's count; or, for a string, bytes or a set, the size of the content. */
  size = 0;
  /** After `next`: a boolean, integer, float or timestamp. */
  scalar: boolean | number | bigint | Timestamp = 0;
  /** Where the last head began. */
  head = 0;

  constructor(
    readonly bytes: Uint8Array,
    readonly strict: boolean,
    readonly protocol: Protocol,
  ) {}

  fail(problem: string, at: number = this.head): never {
    throw new EncodingError(`${problem}, at byte ${at}`);
  }

  finish(): void {
    if (this.at !== this.bytes.length) this.fail("bytes follow the end", this.at);
  }

  /** Reads a head. It also passes the content of a string or bytes, which then ends at `at`. */
  next(): Kind {
    this.head = this.at;
    const tag = this.unsigned(1);
    if (tag < 0x80) return this.integer(tag, true);
    if (tag >= 0xe0) return this.integer(tag - 0x100, true);
    if (tag < 0x90) return this.container("map", tag & 15);
    if (tag < 0xa0) return this.container("array", tag & 15);
    if (tag < 0xc0) return this.content("string", tag & 31);
    if (tag === 0xc0) return "nil";
    if (tag === 0xc1) this.fail("the byte c1 is not MessagePack");
    if (tag <= 0xc3) {
      this.scalar = tag === 0xc3;
      return "boolean";
    }
    if (tag <= 0xc6) return this.content("bytes", this.length(1 << (tag - 0xc4), 0));
    if (tag <= 0xc9) {
      const size = this.length(1 << (tag - 0xc7), 0);
      this.shortest(size > 16 || (size & (size - 1)) !== 0);
      return this.extension(size);
    }
    if (tag <= 0xcb) return this.float(tag === 0xcb);
    if (tag <= 0xce) return this.integer(this.length(1 << (tag - 0xcc), 0x80), true);
    if (tag === 0xcf || tag === 0xd3) return this.long(tag === 0xd3);
    if (tag <= 0xd2) {
      const size = 1 << (tag - 0xd0);
      const value = (this.unsigned(size) << (32 - 8 * size)) >> (32 - 8 * size);
      return this.integer(value, value < (size === 1 ? -0x20 : size === 2 ? -0x80 : -0x8000));
    }
    if (tag <= 0xd8) return this.extension(1 << (tag - 0xd4));
    if (tag <= 0xdb) return this.content("string", this.length(1 << (tag - 0xd9), 32));
    const count = this.unsigned(tag & 1 ? 4 : 2);
    this.shortest(count >= (tag & 1 ? 0x10000 : 16));
    return this.container(tag <= 0xdd ? "array" : "map", count);
  }

  private need(size: number): void {
    if (size > this.bytes.length - this.at) this.fail("the bytes end too soon");
  }

  private shortest(holds: boolean): void {
    if (this.strict && !holds) this.fail("the encoding is not the canonical one");
  }

  private unsigned(size: number): number {
    this.need(size);
    let value = 0;
    for (let i = 0; i < size; i++) value = value * 256 + this.bytes[this.at++];
    return value;
  }

  private length(size: number, leastInOneByte: number): number {
    const value = this.unsigned(size);
    this.shortest(value >= (size === 1 ? leastInOneByte : LEAST[size]));
    return value;
  }

  private integer(value: number | bigint, shortest: boolean): Kind {
    this.shortest(shortest);
    this.scalar = value;
    return "integer";
  }

  private long(signed: boolean): Kind {
    const high = signed ? this.unsigned(4) | 0 : this.unsigned(4);
    const low = this.unsigned(4);
    const near = high * 2 ** 32 + low;
    const value = Number.isSafeInteger(near) ? near : (BigInt(high) << 32n) + BigInt(low);
    return this.integer(value, signed ? near < -0x80000000 : near > 0xffffffff);
  }

  private wide(size: number): Kind {
    this.need(size);
    const integer = readWide(this.bytes, this.at, size);
    if (typeof integer === "string") this.fail(integer);
    this.at += size;
    return this.integer(integer, true);
  }

  private float(double: boolean): Kind {
    const high = this.unsigned(4);
    const low = double ? this.unsigned(4) : 0;
    scratch.setUint32(0, high);
    scratch.setUint32(4, low);
    this.scalar = double ? scratch.getFloat64(0) : scratch.getFloat32(0);
    this.shortest(double && (!Number.isNaN(this.scalar) || (high === 0x7ff80000 && low === 0)));
    return "float";
  }

  private content(kind: "string" | "bytes", size: number): Kind {
    this.need(size);
    if (kind === "string" && !isUtf8(this.bytes, this.at, this.at + size)) this.fail("a string is not UTF-8");
    this.size = size;
    this.at += size;
    return kind;
  }

  /** Each element takes a byte at least, so no count can claim more than the input holds. */
  private container(kind: Kind, size: number): Kind {
    this.need(size);
    this.size = size;
    return kind;
  }

  private extension(size: number): Kind {
    const type = this.unsigned(1);
    if (type === 1) return this.container("set", size);
    if (type === WIDE_EXTENSION && this.protocol.wideIntegers) return this.wide(size);
    if (type === WIDE_EXTENSION) this.fail("an integer beyond 64 bits needs protocol 2, and this is protocol 1");
    if (type !== 0xff) this.fail(`extension ${(type << 24) >> 24} is not a value`);
    if (size !== 4 && size !== 8 && size !== 12) this.fail(`a timestamp cannot take ${size} bytes`);
    const first = this.unsigned(4);
    let seconds = BigInt(first);
    let nanoseconds = 0;
    if (size === 8) {
      nanoseconds = first >>> 2;
      seconds = (BigInt(first & 3) << 32n) | BigInt(this.unsigned(4));
      this.shortest(first !== 0);
    } else if (size === 12) {
      nanoseconds = first;
      seconds = (BigInt(this.unsigned(4) | 0) << 32n) + BigInt(this.unsigned(4));
      this.shortest(seconds >> 34n !== 0n);
    }
    if (nanoseconds > 999_999_999) this.fail("a timestamp's nanoseconds reach a whole second");
    this.scalar = new Timestamp(seconds, nanoseconds);
    return "timestamp";
  }
}
