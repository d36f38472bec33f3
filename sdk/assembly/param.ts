import { Address } from "./address";
import { decode } from "./decode";
import { bytesOrNull, isNil, textAt, valueOrNull } from "./framing";
import { fail } from "./report";
import { Value } from "./value";
import { bodyAt, flatEnd, lengthAt, tagAt } from "./wire";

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
    return textAt(this.presentAddress);
  }

  /** The number of segments in the address: 0 for the root. */
  get depth(): i32 {
    const address = this.presentAddress;
    if (lengthAt(address) == 1) return 0;
    let depth = 0;
    for (let at = bodyAt(address); at < this.changeAt; at++) depth += i32(tagAt(at) == SLASH);
    return depth;
  }

  /** Cheaper than comparing `address`, which makes a string. */
  isAt(address: Address): bool {
    return <i32>lengthAt(this.presentAddress) == address.length && this.isAtOrBelow(address);
  }

  isAtOrBelow(ancestor: Address): bool {
    const start = bodyAt(this.presentAddress);
    const length = <usize>ancestor.length;
    if (length > this.changeAt - start) return false;
    for (let i: usize = 0; i < length; i++) {
      if (tagAt(start + i) != <u32>load<u16>(changetype<usize>(ancestor) + (i << 1))) return false;
    }
    return length == 1 || start + length == this.changeAt || (length > 0 && tagAt(start + length) == SLASH);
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

  private get presentAddress(): usize {
    if (isNil(this.addressAt)) fail("the parameter refers to no account");
    return this.addressAt;
  }

  private stateOr<T>(at: usize, fallback: T): T {
    if (isNil(this.changeAt)) fail("the parameter is not a change that this transaction proposes");
    return isNil(at) ? fallback : decode<T>(bodyAt(at), flatEnd(at));
  }
}

/** A parameter as the host resolved it. It is the only type that a missing parameter does not fail. */
@final
@unmanaged
export class Param extends AccountView {
  /** @internal `at` is the head of the param's array. */
  constructor(at: usize) {
    super(flatEnd(at + 2), flatEnd(flatEnd(at + 2)), at + 2);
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
}
