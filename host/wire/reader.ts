import { utf8Text } from "../../runtime/bytes.js";
import { NEWEST, PROTOCOLS, type Protocol } from "../../runtime/protocol.js";
import { isAddress, notAnAddress } from "../address.js";
import { isPredicateName } from "../tree.js";
import { skipCanonical } from "../value/canonical.js";
import { type Kind, Reader } from "../value/reader.js";
import { EncodingError } from "../value/types.js";
import { LONGEST_RECENT, type Recent, recentText, SHORTEST_RECENT } from "./recent.js";

type Limit = keyof Protocol["transactionLimits"];

/** Most counts are below every limit, and so need not look theirs up. */
const LEAST_LIMIT = Math.min(...PROTOCOLS.flatMap(({ transactionLimits }) => Object.values(transactionLimits)));

/** Input that is past one of a protocol's limits. */
export class LimitError extends EncodingError {
  override readonly code = "too-large";
}

/** For builders, which cannot know the chain. */
export function checkLimit(limit: Limit, found: number): number {
  return checkLimitOf(NEWEST, limit, found);
}

export function checkLimitOf(protocol: Protocol, limit: Limit, found: number, at?: number): number {
  const most = protocol.transactionLimits[limit];
  if (found <= most) return found;
  throw new LimitError(`the limit on ${limit} is ${most}, and there are ${found}${at ? `, at byte ${at}` : ""}`);
}

/** Reads the formats of docs/spec/formats.md. It takes one encoding of each thing, and gives views, not copies. */
export class WireReader extends Reader {
  /** The nodes, params and calldata entries read so far, which a transaction pays for. */
  items = 0;

  constructor(bytes: Uint8Array, protocol: Protocol) {
    super(bytes, true, protocol);
  }

  expect(kind: Kind, what: string): void {
    const found = this.next();
    if (found !== kind) this.fail(`${what} must be of the kind ${kind}, not ${found}`);
  }

  limit(limit: Limit, found: number): number {
    return found <= LEAST_LIMIT ? found : checkLimitOf(this.protocol, limit, found, this.head);
  }

  array(what: string): number {
    const short = this.short(0x90, 16);
    if (short >= 0) return short;
    this.expect("array", what);
    return this.size;
  }

  /** Most heads are one byte. Reads one whose tag is among `count` from `first`, and gives its place; or gives -1. */
  private short(first: number, count: number): number {
    const place = this.at < this.bytes.length ? this.bytes[this.at] - first : -1;
    if (place < 0 || place >= count) return -1;
    this.head = this.at++;
    return place;
  }

  /** Reads a canonical string of short ASCII; or reads nothing, if anything else comes next. */
  private recent(): Recent | undefined {
    const { bytes, at } = this;
    if (at + 1 >= bytes.length) return undefined;
    const long = bytes[at] === 0xd9;
    const size = long ? bytes[at + 1] : bytes[at] - 0xa0;
    const start = at + (long ? 2 : 1);
    if (size < (long ? 32 : SHORTEST_RECENT) || size > (long ? LONGEST_RECENT : 31) || start + size > bytes.length)
      return undefined;
    const found = recentText(this, start, size);
    if (found === undefined) return undefined;
    this.head = at;
    this.at = start + size;
    this.size = size;
    return found;
  }

  get atString(): boolean {
    const tag = this.bytes[this.at];
    return (tag >= 0xa0 && tag < 0xc0) || (tag >= 0xd9 && tag <= 0xdb);
  }

  /** Reads the head of an array that starts with its format's version. */
  versioned(what: string, version: number, length: number): void {
    const found = this.array(what);
    const given = found === 0 ? 0 : this.natural(`the version of ${what}`);
    if (given !== version) this.fail(`${what} has format version ${given}, and this release reads ${version}`);
    this.arity(found, length, what);
  }

  arity(found: number, expected: number, what: string): void {
    if (found !== expected) this.fail(`${what} must have ${expected} items, not ${found}`);
  }

  natural(what: string): number {
    const short = this.short(0, 0x80);
    if (short >= 0) return short;
    this.expect("integer", what);
    if (typeof this.scalar !== "number" || this.scalar < 0) this.fail(`${what} must be from 0 to 2^53-1`);
    return this.scalar;
  }

  choice<T>(choices: readonly T[], what: string): T {
    return choices[this.natural(what)] ?? this.fail(`${what} is unknown`);
  }

  /** The bytes whose head was just read. */
  lastBytes(): Uint8Array {
    return this.bytes.subarray(this.at - this.size, this.at);
  }

  text(what: string, limit?: Limit): string {
    const recent = this.recent();
    if (recent === undefined) this.expect("string", what);
    if (limit) this.limit(limit, this.size);
    return recent ? recent.text : utf8Text(this.bytes, this.at - this.size, this.at);
  }

  binary(what: string, limit: Limit): Uint8Array {
    this.expect("bytes", what);
    this.limit(limit, this.size);
    return this.lastBytes();
  }

  /** Checks that the bytes which were just read hold exactly one thing. Errors keep their offsets. */
  within(read: (reader: WireReader) => unknown): void {
    const inner = new WireReader(this.bytes.subarray(0, this.at), this.protocol);
    inner.at = this.at - this.size;
    read(inner);
    inner.finish();
    this.items += inner.items;
  }

  address(): string {
    const recent = this.recent();
    if (recent?.isAddress) return recent.text;
    const text = recent ? recent.text : this.text("an address");
    return isAddress(text) ? text : this.fail(notAnAddress(text));
  }

  name(): string {
    const recent = this.recent();
    if (recent?.isName) return recent.text;
    const text = recent ? recent.text : this.text("a predicate's name");
    return isPredicateName(text)
      ? text
      : this.fail("a predicate's name must be 1 to 64 letters, digits and underscores");
  }

  /** An address that must sort after the one before it in its list. */
  addressAfter(previous: string | undefined): string {
    const address = this.address();
    if (previous !== undefined && previous >= address) this.fail(`${address} is repeated or out of order`);
    return address;
  }

  value(): Uint8Array {
    const start = this.at;
    skipCanonical(this);
    return this.bytes.subarray(start, this.at);
  }
}

/** Reads one whole thing from bytes. */
export function readWhole<T>(bytes: Uint8Array, protocol: Protocol, read: (reader: WireReader) => T): T {
  checkLimitOf(protocol, "transactionBytes", bytes.length);
  const reader = new WireReader(bytes, protocol);
  const result = read(reader);
  reader.finish();
  return result;
}

/** A copy for a decoder's result to point into, so that the caller may reuse their buffer. */
export function ownCopy(bytes: Uint8Array): Uint8Array {
  if (!(bytes instanceof Uint8Array)) throw new TypeError(`expected a Uint8Array to decode, not ${typeof bytes}`);
  checkLimit("transactionBytes", bytes.length);
  return new Uint8Array(bytes);
}
