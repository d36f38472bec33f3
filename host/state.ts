export interface Account {
  /** Any bytes; by convention a value or a module. */
  readonly state: Uint8Array;
  /** The guard, as `encodeTree` gives it. */
  readonly predicates: Uint8Array;
}

/** All that validation needs of a store. The bytes that `get` returns must not change afterwards. */
export interface State {
  get(address: string): Account | undefined;
}

/** What an address holds after a transaction: an account, or nothing. */
export interface Write {
  readonly address: string;
  readonly account: Account | undefined;
}
