import { writeUtf8 } from "#platform";
import { compareRanges } from "../../runtime/bytes.js";
import { Output } from "../../runtime/output.js";
import { EncodingError, type Timestamp } from "./types.js";
import { isInRange, isNarrow, WIDE_EXTENSION, wideContent } from "./wide.js";

const scratch = new DataView(new ArrayBuffer(12));
const scratchBytes = new Uint8Array(scratch.buffer);
const encoder = new TextEncoder();
/** Making a new array takes many times as long as encoding a calldata key into this one. */
const shortText = new Uint8Array(768);
const SET_EXTENSION = 1;
const LONGEST_HEAD = 6;

/** Writes MessagePack items, each in its canonical form. */
export class Writer extends Output {
  nil(): void {
    this.byte(0xc0);
  }

  boolean(value: boolean): void {
    this.byte(value ? 0xc3 : 0xc2);
  }

  /** A number must be a safe integer. */
  integer(value: number | bigint): void {
    if (typeof value === "bigint") {
      if (value >= -0x80000000n && value <= 0xffffffffn) this.integer(Number(value));
      else if (isNarrow(value)) {
        scratch.setBigUint64(0, value);
        this.tagged(value < 0n ? 0xd3 : 0xcf, 8);
      } else this.wide(value);
    } else if (value > 0xffffffff || value < -0x80000000) {
      scratch.setUint32(0, Math.floor(value / 2 ** 32));
      scratch.setUint32(4, value);
      this.tagged(value < 0 ? 0xd3 : 0xcf, 8);
    } else if (value >= 0x80) this.sized(0xcc, value);
    else if (value >= -0x20) this.byte(value);
    else if (value >= -0x80) this.fixed(0xd0, value, 1);
    else if (value >= -0x8000) this.fixed(0xd1, value, 2);
    else this.fixed(0xd2, value, 4);
  }

  private wide(value: bigint): void {
    if (!isInRange(value)) {
      const shown = BigInt.asIntN(512, value) === value ? `the integer ${value}` : "an integer of over 500 bits";
      throw new EncodingError(`${shown} is outside -(2^256-1) to 2^256-1`);
    }
    const content = wideContent(value);
    this.extension(WIDE_EXTENSION, content.length);
    this.append(content);
  }

  float(value: number): void {
    if (Number.isNaN(value)) scratch.setBigUint64(0, 0x7ff8000000000000n);
    else scratch.setFloat64(0, value);
    this.tagged(0xcb, 8);
  }

  string(text: string): void {
    const start = this.length;
    this.stringHeader(text.length);
    if (this.ascii(text)) return;
    if (!text.isWellFormed()) throw new EncodingError("a string holds half a surrogate pair, which UTF-8 cannot carry");
    const isShort = 3 * text.length <= shortText.length;
    const utf8 = isShort ? shortText : encoder.encode(text);
    const size = isShort ? writeUtf8(text, shortText, 0) : utf8.length;
    this.length = start;
    this.stringHeader(size);
    this.append(utf8, 0, size);
  }

  /** Writes the text if it is ASCII, and says whether it was. */
  private ascii(text: string): boolean {
    const count = text.length;
    // With room for one more character, the count of bytes differs from the text's unless all of it is ASCII.
    this.reserve(count + 4);
    const { bytes, length } = this;
    if (count > 16) {
      if (writeUtf8(text, bytes, length) !== count) return false;
    } else {
      for (let i = 0; i < count; i++) {
        const code = text.charCodeAt(i);
        if (code >= 0x80) return false;
        bytes[length + i] = code;
      }
    }
    this.length += count;
    return true;
  }

  stringHeader(size: number): void {
    if (size < 32) this.byte(0xa0 | size);
    else this.sized(0xd9, size);
  }

  binary(bytes: Uint8Array, start = 0, end: number = bytes.length): void {
    if (end - start <= 0xff) this.short(0xc400 | (end - start));
    else this.sized(0xc4, end - start);
    this.append(bytes, start, end);
  }

  optionalBinary(bytes: Uint8Array | undefined): void {
    if (bytes === undefined) this.nil();
    else this.binary(bytes);
  }

  /** Starts a `bin` whose content is about to be written. Pass the result to `closeBinary`. */
  openBinary(): number {
    this.fixed(0xc4, 0, 1);
    return this.length;
  }

  closeBinary(start: number): void {
    if (this.length - start <= 0xff) this.bytes[start - 1] = this.length - start;
    else {
      const content = this.bytes.slice(start, this.length);
      this.length = start - 2;
      this.binary(content);
    }
  }

  array(count: number): void {
    this.collection(0x90, 0xdc, count);
  }

  map(count: number): void {
    this.collection(0x80, 0xde, count);
  }

  timestamp({ seconds, nanoseconds }: Timestamp): void {
    let size = 12;
    if (seconds >> 34n !== 0n) {
      scratch.setUint32(0, nanoseconds);
      scratch.setBigInt64(4, seconds);
    } else if (nanoseconds !== 0 || seconds >> 32n !== 0n) {
      size = 8;
      scratch.setBigUint64(0, (BigInt(nanoseconds) << 34n) | seconds);
    } else {
      size = 4;
      scratch.setUint32(0, Number(seconds));
    }
    this.extension(-1, size);
    this.append(scratchBytes, 0, size);
  }

  /** Turns the array that was written from `start` into a set. */
  closeSet(start: number): void {
    const size = this.length - start;
    // The array moves clear of the longest head, and back once that is written. Nested sets make no garbage that way.
    this.reserve(LONGEST_HEAD);
    this.bytes.copyWithin(start + LONGEST_HEAD, start, this.length);
    this.length = start;
    this.extension(SET_EXTENSION, size);
    this.bytes.copyWithin(this.length, start + LONGEST_HEAD, start + LONGEST_HEAD + size);
    this.length += size;
  }

  /**
   * Sorts the entries last written by key, and refuses equal keys. `marks` holds two offsets for each entry: where it
   * starts, and where its key ends.
   */
  sortEntries(marks: readonly number[], what: string): void {
    const { bytes } = this;
    const count = marks.length / 2;
    const compare = (a: number, b: number): number =>
      compareRanges(bytes, marks[2 * a], marks[2 * a + 1], bytes, marks[2 * b], marks[2 * b + 1]);
    let sorted = 1;
    while (sorted < count && compare(sorted - 1, sorted) < 0) sorted++;
    if (sorted >= count) return;
    const order = orderOf(count, compare);
    for (let i = 1; i < count; i++) {
      if (compare(order[i - 1], order[i]) === 0) throw new EncodingError(`${what} appears twice`);
    }
    // The entries are written again after the end, in order, and then moved back.
    const end = this.length;
    this.reserve(end - marks[0]);
    for (const i of order) this.append(this.bytes, marks[2 * i], i + 1 < count ? marks[2 * i + 2] : end);
    this.bytes.copyWithin(marks[0], end, this.length);
    this.length = end;
  }

  private extension(type: number, size: number): void {
    const fixedForm = [1, 2, 4, 8, 16].indexOf(size);
    if (fixedForm >= 0) this.byte(0xd4 + fixedForm);
    else this.sized(0xc7, size);
    this.byte(type);
  }

  private collection(shortTag: number, longTag: number, count: number): void {
    if (count < 16) this.byte(shortTag | count);
    else if (count <= 0xffff) this.fixed(longTag, count, 2);
    else this.fixed(longTag + 1, count, 4);
  }

  /** The shortest of three consecutive tags that take 1, 2 and 4 bytes. */
  private sized(tag: number, value: number): void {
    if (value <= 0xff) this.fixed(tag, value, 1);
    else if (value <= 0xffff) this.fixed(tag + 1, value, 2);
    else this.fixed(tag + 2, value, 4);
  }

  private fixed(tag: number, value: number, size: number): void {
    if (size === 1) this.short((tag << 8) | (value & 0xff));
    else {
      this.byte(tag);
      if (size === 2) this.short(value);
      else this.word(value);
    }
  }

  private tagged(tag: number, size: number): void {
    this.byte(tag);
    this.append(scratchBytes, 0, size);
  }
}

/** The numbers below `count`, sorted. The engine's sort takes longer to start than a few take to insert. */
function orderOf(count: number, compare: (a: number, b: number) => number): number[] {
  const order = new Array<number>(count);
  const few = count <= 12;
  for (let i = 0; i < count; i++) {
    let at = i;
    for (; few && at > 0 && compare(i, order[at - 1]) < 0; at--) order[at] = order[at - 1];
    order[at] = i;
  }
  return few ? order : order.sort(compare);
}

let spare: Writer | undefined;

/** The bytes that `write` produces. */
export function written(write: (writer: Writer) => void): Uint8Array<ArrayBuffer> {
  const writer = spare ?? new Writer(1024);
  spare = undefined;
  writer.length = 0;
  write(writer);
  if (writer.bytes.length <= 1 << 16) spare = writer;
  return writer.finish();
}
