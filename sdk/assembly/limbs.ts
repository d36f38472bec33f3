// Exact arithmetic on integers of up to 15 limbs of 64 bits, which is room for a product of two wide integers.
// `u256` and `i256` are this with a check of the range.
//
// Loads are the dearest instructions, so a number is a handle that holds all but its limbs: their address shifted left
// by 2, their count shifted left by 1, and 1 if it is negative. The limbs hold the magnitude, lowest first, and never
// change. The top one is zero only in the number zero, which has one limb and is not negative.

export type Exact = usize;

const NEGATIVE: usize = 1;
const COUNT: usize = 30;

export function exact(limbs: usize, count: usize, negative: bool = false): Exact {
  return (limbs << 2) | (count << 1) | usize(negative);
}

export function limbsOf(n: Exact): usize {
  return (n >> 5) << 3;
}

export function countOf(n: Exact): usize {
  return (n & COUNT) >> 1;
}

export function isNegative(n: Exact): bool {
  return (n & NEGATIVE) != 0;
}

/** Given `a | b`, it tells whether both do. */
export function fitsU64(n: Exact): bool {
  return (n & (COUNT | NEGATIVE)) == 2;
}

export function lowLimb(n: Exact): u64 {
  return load<u64>(limbsOf(n));
}

/** Zero above the top limb. */
export function limbAt(n: Exact, index: usize): u64 {
  return index < countOf(n) ? load<u64>(limbsOf(n) + (index << 3)) : 0;
}

export function isZero(n: Exact): bool {
  return fitsU64(n) && lowLimb(n) == 0;
}

export function zero(): Exact {
  return exact(memory.data<u64>([0]), 1);
}

export function one(): Exact {
  return exact(memory.data<u64>([1]), 1);
}

export function fromU64(value: u64): Exact {
  const limb = heap.alloc(8);
  store<u64>(limb, value);
  return exact(limb, 1);
}

export function magnitude(n: Exact): Exact {
  return n & ~NEGATIVE;
}

export function negated(n: Exact): Exact {
  return isZero(n) ? n : n ^ NEGATIVE;
}

/** The number in these limbs, some of which may be zeros at the top. */
export function trimmed(limbs: usize, count: usize, negative: bool): Exact {
  for (; count; count--) if (load<u64>(limbs + (count << 3) - 8)) return exact(limbs, count, negative);
  return exact(limbs, 1);
}

/** The number of bits in the magnitude. */
export function bitLength(n: Exact): u32 {
  const count = countOf(n);
  return ((<u32>count) << 6) - <u32>clz(limbAt(n, count - 1));
}

function compareMagnitudes(a: Exact, b: Exact): i32 {
  if ((a ^ b) & COUNT) return (a & COUNT) < (b & COUNT) ? -1 : 1;
  for (let at = countOf(a) << 3; at; ) {
    at -= 8;
    const x = load<u64>(limbsOf(a) + at);
    const y = load<u64>(limbsOf(b) + at);
    if (x != y) return x < y ? -1 : 1;
  }
  return 0;
}

/** Whether each has one limb. */
export function areShort(a: Exact, b: Exact): bool {
  return ((a | b) & COUNT) == 2;
}

/** −1, 0 or 1. */
export function compare(a: Exact, b: Exact): i32 {
  if (!fitsU64(a | b)) return compareAny(a, b);
  const x = lowLimb(a);
  const y = lowLimb(b);
  return i32(x > y) - i32(x < y);
}

function compareAny(a: Exact, b: Exact): i32 {
  if (isNegative(a ^ b)) return isNegative(a) ? -1 : 1;
  return isNegative(a) ? compareMagnitudes(b, a) : compareMagnitudes(a, b);
}

export function add(a: Exact, b: Exact): Exact {
  if (areShort(a, b)) {
    const x = lowLimb(a);
    const y = lowLimb(b);
    if (isNegative(a ^ b)) return fromU64(x < y ? y - x : x - y) | ((x < y ? b : a) & usize(x != y));
    if (x + y >= x) return fromU64(x + y) | (a & NEGATIVE);
  }
  return addAny(a, b);
}

function addAny(a: Exact, b: Exact): Exact {
  return compareMagnitudes(a, b) < 0 ? addSmaller(b, a) : addSmaller(a, b);
}

/** Where the signs differ, it adds the two's complement of `b`, and drops the last carry. */
function addSmaller(a: Exact, b: Exact): Exact {
  const count = countOf(a);
  const out = heap.alloc((count << 3) + 8);
  let carry = u64(isNegative(a ^ b));
  const flip = 0 - carry;
  for (let i: usize = 0; i < count; i++) {
    const x = load<u64>(limbsOf(a) + (i << 3));
    const sum = x + (limbAt(b, i) ^ flip);
    store<u64>(out + (i << 3), sum + carry);
    carry = u64(sum < x) | u64(sum + carry < sum);
  }
  store<u64>(out + (count << 3), carry);
  return trimmed(out, count + <usize>(carry & ~flip), isNegative(a));
}

export function subtract(a: Exact, b: Exact): Exact {
  // A negative zero does no harm as the second of two terms.
  return add(a, b ^ NEGATIVE);
}

/** The high 64 bits of a × b. */
export function mulHigh(a: u64, b: u64): u64 {
  const low = (a & 0xffffffff) * (b & 0xffffffff);
  const middle = (a >> 32) * (b & 0xffffffff) + (low >> 32);
  const other = (a & 0xffffffff) * (b >> 32) + (middle & 0xffffffff);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32);
}

export function multiply(a: Exact, b: Exact): Exact {
  const rows = countOf(a) << 3;
  const columns = countOf(b) << 3;
  const out = heap.alloc(rows + columns);
  for (let row: usize = 0; row < rows; row += 8) {
    const x = load<u64>(limbsOf(a) + row);
    let carry: u64 = 0;
    for (let column: usize = 0; column < columns; column += 8) {
      const y = load<u64>(limbsOf(b) + column);
      const low = x * y + carry;
      const sum = row ? low + load<u64>(out + row + column) : low;
      store<u64>(out + row + column, sum);
      carry = mulHigh(x, y) + u64(low < carry) + u64(sum < low);
    }
    store<u64>(out + row + columns, carry);
  }
  return trimmed(out, (rows + columns) >> 3, isNegative(a ^ b));
}

/** Compares a × b with c × d: −1, 0 or 1. */
export function compareProducts(a: Exact, b: Exact, c: Exact, d: Exact): i32 {
  if (!fitsU64(a | b | c | d)) return compare(multiply(a, b), multiply(c, d));
  return compareShortProducts(lowLimb(a), lowLimb(b), lowLimb(c), lowLimb(d));
}

export function compareShortProducts(a: u64, b: u64, c: u64, d: u64): i32 {
  const left = mulHigh(a, b);
  const right = mulHigh(c, d);
  if (left != right) return left < right ? -1 : 1;
  return i32(a * b > c * d) - i32(a * b < c * d);
}

/** The 64 bits of the magnitude from this position up. Those below position 0 are zeros. */
function bitsFrom(n: Exact, position: i32): u64 {
  const index = <usize>(position >> 6);
  const shift = <u64>(position & 63);
  // In two steps, since a shift by 64 would be none.
  return (limbAt(n, index) >> shift) | ((limbAt(n, index + 1) << 1) << (63 - shift));
}

/** The lowest `count` limbs of the magnitude times 2 to the power of `bits`, which may be negative. */
export function shiftedLimbs(n: Exact, bits: i32, count: usize): usize {
  const out = heap.alloc(count << 3);
  for (let i: usize = 0; i < count; i++) store<u64>(out + (i << 3), bitsFrom(n, ((<i32>i) << 6) - bits));
  return out;
}

/** n × 2^bits, rounded toward zero. */
export function shifted(n: Exact, bits: i32): Exact {
  const count = <usize>max((<i32>bitLength(n) + bits + 63) >> 6, 1);
  return trimmed(shiftedLimbs(n, bits, count), count, isNegative(n));
}
