// The bytes of one value, and the parts inside it. `Value` builds on this, and so do reading and writing the author's
// types, which `Value` in turn offers as `as` and `from`.
import { compareRanges } from "./bytes";
import { canonicalize } from "./canonical";
import { fail } from "./report";
import { failExpected, kindName } from "./scalar";
import { bodyAt, kindAt, lengthAt, skip, ValueKind } from "./wire";

export const UNCHECKED: usize = 0;
export const CANONICAL: usize = 1;
/** The size of the word that starts a table of parts. */
const SHAPE: usize = 4;

/** Checked when it is first looked at. Each one is also a `Value`, which adds no field. */
@unmanaged
export class Encoded {
  /** @internal `parts` is `UNCHECKED`, `CANONICAL`, or the address of its `table`. */
  constructor(
    public first: usize,
    public last: usize,
    private parts: usize,
  ) {}

  /** @internal */
  check(): Encoded {
    if (this.parts == UNCHECKED) {
      const range = canonicalize(this.first, this.last);
      this.first = <usize>(range >> 32);
      this.last = <usize>range;
      this.parts = CANONICAL;
    }
    return this;
  }

  /** @internal Where the canonical bytes start. */
  get start(): usize {
    return this.check().first;
  }

  /** @internal */
  get end(): usize {
    return this.check().last;
  }

  get kind(): ValueKind {
    return kindAt(this.start);
  }

  get isNil(): bool {
    return this.kind == ValueKind.Nil;
  }

  /** The number of elements of an array or a set, of entries of a map, or of bytes in bytes or a UTF-8 string. */
  get length(): i32 {
    const kind = this.kind;
    if (kind < ValueKind.String || kind > ValueKind.Set) failExpected("a value that has a length", kindName(kind));
    return <i32>lengthAt(this.head);
  }

  /** @internal Fails unless it is of this kind. */
  ofKind(kind: ValueKind): Encoded {
    if (this.kind != kind) failExpected(kindName(kind), kindName(this.kind));
    return this;
  }

  /** @internal An element of an array or a set, or the value of a map's entry. */
  part(index: i32): Encoded {
    const table = this.table;
    const shape = load<u32>(table);
    if (<u32>index >= shape >> 1) fail("Index out of range");
    return partOf(table, shape & 1 ? 2 * index + 1 : index);
  }

  /** @internal The key of a map's entry. */
  keyPart(index: i32): Encoded {
    if (!(load<u32>(this.table) & 1)) this.ofKind(ValueKind.Map);
    return changetype<Encoded>(changetype<usize>(this.part(index)) - offsetof<Encoded>());
  }

  /** @internal A map's value for a key, or null. */
  partFor(key: Encoded): Encoded | null {
    const index = this.ofKind(ValueKind.Map).bisect(key, 2);
    return index < 0 ? null : partOf(this.table, index + 1);
  }

  /** @internal The index of the part that equals the key, among every `stride`th, or −1. */
  bisect(key: Encoded, stride: i32): i32 {
    const table = this.table;
    const start = key.start;
    const end = key.last;
    for (let low = 0, high = load<i32>(table) >> 1; low < high; ) {
      const middle = (low + high) >> 1;
      const part = partOf(table, middle * stride);
      const order = compareRanges(part.first, part.last, start, end);
      if (order == 0) return middle * stride;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  /** The head that holds the length: for a set, that of the array inside. */
  private get head(): usize {
    return kindAt(this.first) == ValueKind.Set ? bodyAt(this.first) : this.first;
  }

  /**
   * Twice the length, plus 1 for a map, and then the values inside, side by side. It is kept, so that
   * `rows.at(i).at(j)` in a loop scans each row once.
   */
  private get table(): usize {
    const known = this.parts;
    if (known > CANONICAL) return known;
    const kind = this.kind;
    if (kind < ValueKind.Array || kind > ValueKind.Set) failExpected("an array, a set or a map", kindName(kind));
    const head = this.head;
    const length = lengthAt(head);
    const isMap = u32(kind == ValueKind.Map);
    const table = heap.alloc(SHAPE + <usize>(length << isMap) * offsetof<Encoded>());
    store<u32>(table, 2 * length + isMap);
    for (let at = bodyAt(head), end = this.last, row = table + SHAPE; at < end; row += offsetof<Encoded>()) {
      const part = changetype<Encoded>(row);
      part.first = at;
      part.last = at = skip(at);
      part.parts = CANONICAL;
    }
    return (this.parts = table);
  }
}

function partOf(table: usize, index: i32): Encoded {
  return changetype<Encoded>(table + SHAPE + <usize>index * offsetof<Encoded>());
}
