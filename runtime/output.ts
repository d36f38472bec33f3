const KEPT_VIEWS = 1000;

/** A byte buffer that grows at its end. */
export class Output {
  bytes: Uint8Array<ArrayBuffer>;
  length = 0;
  private views: Uint8Array[] = [];
  private words: DataView | undefined;

  constructor(capacity = 256) {
    this.bytes = new Uint8Array(capacity);
  }

  reserve(extra: number): void {
    if (this.length + extra > this.bytes.length) this.grow(extra);
  }

  private grow(extra: number): void {
    const larger = new Uint8Array(Math.max(2 * this.bytes.length, this.length + extra));
    larger.set(this.bytes);
    this.bytes = larger;
    this.views = [];
    this.words = undefined;
  }

  byte(value: number): void {
    if (this.length === this.bytes.length) this.grow(1);
    this.bytes[this.length++] = value;
  }

  /** Adds so many bytes, and gives the view to write them with. */
  extend(count: number): DataView {
    this.reserve(count);
    this.length += count;
    this.words ??= new DataView(this.bytes.buffer);
    return this.words;
  }

  /** Two bytes, big-endian. */
  short(value: number): void {
    const at = this.length;
    this.extend(2).setInt16(at, value);
  }

  /** Four bytes, big-endian. */
  word(value: number): void {
    const at = this.length;
    this.extend(4).setInt32(at, value);
  }

  append(source: Uint8Array, start = 0, end: number = source.length): void {
    const count = end - start;
    this.reserve(count);
    const { bytes, length } = this;
    // A loop beats `set` and its `subarray` for a few bytes.
    if (count < (count === source.length ? 10 : 32))
      for (let i = 0; i < count; i++) bytes[length + i] = source[start + i];
    else bytes.set(count === source.length ? source : source.subarray(start, end), length);
    this.length += count;
  }

  /** What was written, good until the next write. Short views are kept, since making one costs more than filling it. */
  view(): Uint8Array {
    const { bytes, length, views } = this;
    if (length >= KEPT_VIEWS) return bytes.subarray(0, length);
    views[length] ??= bytes.subarray(0, length);
    return views[length];
  }

  /** A copy of what was written. */
  finish(): Uint8Array<ArrayBuffer> {
    return this.bytes.slice(0, this.length);
  }
}
