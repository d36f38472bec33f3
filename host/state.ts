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

export function checkAccount(address: string, account: Account): Account {
  if (account?.state instanceof Uint8Array && account.predicates instanceof Uint8Array) return account;
  if (account instanceof Promise)
    throw new TypeError(`a state's get must be synchronous, and gave a promise for ${address}`);
  if (account === null) throw new TypeError(`the account ${address} is null: give undefined where there is none`);
  throw new TypeError(`the account ${address} needs state and predicates as bytes: use encode and encodeTree`);
}

/** Reads from the embedder's state. Anything but bytes would have no size, and so no price. */
export function readAccount(state: State, address: string): Account | undefined {
  if (typeof state?.get !== "function")
    throw new TypeError("a state needs get(address), as genesis() or a MemoryState has");
  const account = state.get(address);
  return account === undefined ? undefined : checkAccount(address, account);
}
