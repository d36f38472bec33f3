/** What predicates receive. docs/spec/values.md gives each kind's encoding. */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | Date
  | Timestamp
  | Float
  | Raw
  | readonly Value[]
  | ReadonlySet<Value>
  | ReadonlyMap<Value, Value>
  | { readonly [key: string]: Value };

export const MAX_INTEGER: bigint = 2n ** 256n - 1n;
export const MIN_INTEGER: bigint = -MAX_INTEGER;

/** The key under which a class says what to write instead, when one of its instances is taken for a value. */
export const NO_VALUE: unique symbol = Symbol("why this is no value");

/** Something that is no value, or bytes that are not in the format they were read as. */
export class EncodingError extends Error {
  override readonly name: string = "EncodingError";
  /** What a receipt would say of such bytes. */
  readonly code: "malformed" | "too-large" = "malformed";
}

/** A float that JavaScript would otherwise take for an integer. */
export class Float {
  declare private readonly brand: never;
  constructor(readonly value: number) {}
}

export function float(value: number): Float {
  if (typeof value !== "number") throw new TypeError(`float() takes a number, not ${typeof value}`);
  return new Float(value);
}

/** Whether a plain number stands for an integer rather than a float. A wide integer is always a bigint. */
export function readsAsInteger(value: number): boolean {
  return Number.isInteger(value) && value >= -(2 ** 63) && value <= 2 ** 64;
}

/** An instant that a `Date` cannot hold: finer than a millisecond, or too far from 1970. */
export class Timestamp {
  declare private readonly brand: never;
  readonly seconds: bigint;

  constructor(
    seconds: bigint | number,
    readonly nanoseconds = 0,
  ) {
    this.seconds = BigInt(seconds);
    if (BigInt.asIntN(64, this.seconds) !== this.seconds) {
      throw new EncodingError(`a timestamp's seconds must fit in a signed 64-bit integer, not ${seconds}`);
    }
    if (!Number.isInteger(nanoseconds) || nanoseconds < 0 || nanoseconds > 999_999_999) {
      throw new EncodingError(`a timestamp's nanoseconds must be from 0 to 999999999, not ${nanoseconds}`);
    }
  }
}

export function toTimestamp(instant: Date | Timestamp): Timestamp {
  if (instant instanceof Timestamp) return instant;
  const milliseconds = instant.getTime();
  if (Number.isNaN(milliseconds)) throw new EncodingError("an invalid Date is not a value");
  const fraction = ((milliseconds % 1000) + 1000) % 1000;
  return new Timestamp((milliseconds - fraction) / 1000, fraction * 1e6);
}

/** Bytes that are already encoded. */
export class Raw {
  declare private readonly brand: never;
  constructor(readonly bytes: Uint8Array) {}
}

/**
 * Marks bytes as already encoded. As an argument of a direct call, or as an account's state, they pass untouched;
 * anywhere else they must hold a value, which takes its canonical form.
 */
export function raw(bytes: Uint8Array): Raw {
  if (!(bytes instanceof Uint8Array)) throw new TypeError("raw() takes a Uint8Array");
  return new Raw(bytes);
}

/** A plain object, from any realm: it stands for a map with string keys. */
export function isRecord(item: unknown): item is Record<string, unknown> {
  if (typeof item !== "object" || item === null) return false;
  const prototype = Object.getPrototypeOf(item);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
