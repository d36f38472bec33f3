import { Address } from "./address";
import { decode } from "./decode";
import { sameBytes } from "./equality";
import { asciiText, bytesOrNull, isNil, valueOrNull } from "./framing";
import { fail } from "./report";
import { Value } from "./value";
import { bodyAt, flatEnd, integerAt, NIL, tagAt } from "./wire";

/** Where a parameter came from. */
export enum ParamKind {
  Inline,
  Account,
  Proposal,
  Calldata,
  Height,
  Time,
  Field,
}

/** What a transaction does to an account. `None` is for a parameter that is not a proposal, or is missing. */
export enum Change {
  None = -1,
  Create,
  ReplaceState,
  ReplacePredicates,
  Delete,
}

const SLASH: u32 = 0x2f;

/** Fails for a parameter that carries no data. `change` is the place of its change in the framing. */
export function failWithoutData(change: usize): void {
  fail(isNil(change) ? "it is missing" : "the proposal writes no state");
}

function startsWith(start: usize, prefix: string): bool {
  for (let at = changetype<usize>(prefix), end = start + prefix.length; start < end; start++, at += 2) {
    if (tagAt(start) != <u32>load<u16>(at)) return false;
  }
  return true;
}

/** What a parameter and a proposal share. It points into the framing, where address, change and current are in a row. */
@unmanaged
export abstract class AccountView {
  private currentValue: Value | null = null;
  private dataValue: Value | null = null;

  constructor(
    protected readonly addressAt: usize,
    protected readonly changeAt: usize,
    protected readonly dataAt: usize,
  ) {}

  /** Fails for a parameter that refers to no account. */
  get address(): Address {
    const start = this.addressStart;
    return asciiText(start, this.changeAt);
  }

  /** The number of segments in the address: 0 for the root. */
  get depth(): i32 {
    const start = this.addressStart;
    const end = this.changeAt;
    let depth = 0;
    // No other address ends in a slash.
    for (let at = start; at < end - 1; at++) depth += i32(tagAt(at) == SLASH);
    return depth;
  }

  /** Cheaper than comparing `address`, which makes a string. */
  isAt(address: Address): bool {
    const start = this.addressStart;
    return <i32>(this.changeAt - start) == address.length && startsWith(start, address);
  }

  isAtOrBelow(ancestor: Address): bool {
    const start = this.addressStart;
    const length = <usize>ancestor.length;
    const own = this.changeAt - start;
    const endsSegment = length == 1 || length == own || (length > 0 && length < own && tagAt(start + length) == SLASH);
    return endsSegment && startsWith(start, ancestor);
  }

  get change(): Change {
    return isNil(this.changeAt) ? Change.None : <Change>tagAt(this.changeAt);
  }

  /** A proposal's state before the transaction. Null for a creation. */
  get current(): Value | null {
    if (!this.currentValue) this.currentValue = valueOrNull(this.changeAt + 1);
    return this.currentValue;
  }

  /** The state that a proposal writes. Null when it deletes the account or replaces its guard. */
  get proposed(): Value | null {
    return isNil(this.changeAt) ? null : this.data;
  }

  /** A proposal's state once the transaction is applied. Null for a deletion. */
  get after(): Value | null {
    return this.change == Change.ReplacePredicates ? this.current : this.proposed;
  }

  /** `current` as a `T`, or the fallback when there is none. Fails for a parameter that is no proposal. */
  currentOr<T>(fallback: T): T {
    return this.stateOr<T>(this.changeAt + 1, fallback);
  }

  /** `after` as a `T`, or the fallback when there is none. Fails for a parameter that is no proposal. */
  afterOr<T>(fallback: T): T {
    return this.stateOr<T>(this.change == Change.ReplacePredicates ? this.changeAt + 1 : this.dataAt, fallback);
  }

  /** `current` as it is stored, which need not be a value. */
  get currentBytes(): Uint8Array | null {
    return bytesOrNull(this.changeAt + 1);
  }

  /** `proposed` as it would be stored, which need not be a value. */
  get proposedBytes(): Uint8Array | null {
    return isNil(this.changeAt) ? null : bytesOrNull(this.dataAt);
  }

  protected get data(): Value | null {
    if (!this.dataValue) this.dataValue = valueOrNull(this.dataAt);
    return this.dataValue;
  }

  private get addressStart(): usize {
    const at = this.addressAt;
    const tag = tagAt(at);
    if (tag == NIL) fail("the parameter refers to no account");
    // A short string's head is a byte. After that, d9 has a length of one byte and da of two.
    return at + (tag < NIL ? 1 : tag - 0xd7);
  }

  private stateOr<T>(at: usize, fallback: T): T {
    if (isNil(this.changeAt)) fail("the parameter is not a change that this transaction proposes");
    return isNil(at) ? fallback : decode<T>(bodyAt(at), flatEnd(at));
  }
}

/**
 * A parameter as the host resolved it. It is the only type that a missing parameter does not fail.
 *
 * @example
 * export function never_falls(balance: Param): bool {
 *   return balance.isMissing || balance.afterOr<u256>(0) >= balance.currentOr<u256>(0);
 * }
 */
@final
@unmanaged
export class Param extends AccountView {
  /** @internal `at` is the head of the param's array, and `address` the end of its data. */
  constructor(at: usize, address: usize) {
    super(address, flatEnd(address), at + 2);
  }

  get kind(): ParamKind {
    return <ParamKind>tagAt(this.dataAt - 1);
  }

  /** True when it did not resolve: no such account, proposal, calldata or field. */
  get isMissing(): bool {
    return isNil(this.dataAt) && isNil(this.changeAt);
  }

  /** False when it is missing, or a proposal that writes no state. */
  get hasValue(): bool {
    return !isNil(this.dataAt);
  }

  /**
   * For a proposal, or a field of one: how many other intents and guards of the transaction name that proposal, and so
   * may count on the same payment. The guards of its account and of its ancestors are left out.
   */
  get rivals(): u32 {
    return <u32>integerAt(flatEnd(this.changeAt + 1));
  }

  get hasAddress(): bool {
    return !isNil(this.addressAt);
  }

  /** Its value; for a proposal, the state that it writes. Fails when it has none. */
  get value(): Value {
    if (!this.hasValue) failWithoutData(this.changeAt);
    return changetype<Value>(this.data);
  }

  /** Its value as a `T`. */
  as<T>(): T {
    return this.value.as<T>();
  }

  /** Its data as it came, which need not be a value. Null when it has none. */
  get bytes(): Uint8Array | null {
    return bytesOrNull(this.dataAt);
  }

  /** @internal Whether another param has the same kind, data, address, change and current state. */
  __same(other: usize): bool {
    const that = changetype<Param>(other);
    return sameBytes(this.dataAt - 1, this.size, that.dataAt - 1, that.size);
  }

  private get size(): usize {
    return flatEnd(this.changeAt + 1) - this.dataAt + 1;
  }
}

/** A change that the transaction makes to one account. */
@final
@unmanaged
export class Proposal extends AccountView {
  /** @internal `at` is the head of the proposal's array, and `change` the end of its address. */
  constructor(at: usize, change: usize) {
    super(at + 1, change, flatEnd(change + 1));
  }

  /** The encoded guard that a creation or a replacement of predicates writes. */
  get predicates(): Uint8Array | null {
    return bytesOrNull(flatEnd(this.dataAt));
  }

  /** @internal */
  get end(): usize {
    return flatEnd(flatEnd(this.dataAt));
  }

  /** @internal A transaction has one proposal for an address. */
  __same(other: usize): bool {
    return this.isAt(changetype<Proposal>(other).address);
  }
}
