import { chosenProtocol, type Protocol } from "../runtime/protocol.js";
import { checkAddress, isAtOrBelow, PINNED, parentOf, ROOT } from "./address.js";
import { decodeValidators, VALIDATORS } from "./chain/validators.js";
import { libraryOf } from "./library.js";
import { checkOptions } from "./options.js";
import { create } from "./proposal.js";
import type { Account, State } from "./state.js";
import { std } from "./std/index.js";
import { all, any, type Tree } from "./tree.js";
import { raw, type Value } from "./value/types.js";
import { withMark } from "./wire/mark.js";
import { decodePins } from "./wire/pins.js";

export interface GenesisOptions {
  /** The protocol that the chain starts with: 1 unless given. */
  readonly protocol?: number;
  /** The public key that may create and delete top-level accounts. Without one, they are those of `accounts` for ever. */
  readonly admin?: Uint8Array;
  /** A further condition on every transaction, such as a fee. It can never be replaced. */
  readonly guard?: Tree;
  /** By address. Each one's parent must be among them, or be the root. For a module, give `raw(wasm)` as the state. */
  readonly accounts?: Readonly<Record<string, { readonly state: Value; readonly predicates: Tree }>>;
}

const RESERVED = ["/std", "/spent"];

/**
 * A chain's first accounts, sorted: the root with its guard, the standard library, and `accounts`.
 *
 * @example
 * const accounts = { "/ann": { state: 100, predicates: std.requireSignature(keyPair().publicKey) } };
 * genesis({ protocol: 2, accounts }).has("/ann"); // true
 */
export function genesis(options: GenesisOptions = {}): Map<string, Account> {
  checkOptions("genesis", options, ["protocol", "admin", "guard", "accounts"]);
  const { admin, guard, accounts = {} } = options;
  const protocol = chosenProtocol(options.protocol);
  if (admin !== undefined && !(admin instanceof Uint8Array && admin.length === 32)) {
    throw new TypeError("the admin must be a public key of 32 bytes, such as keyPair().publicKey");
  }
  if (Symbol.iterator in accounts) throw new TypeError("accounts must be an object whose keys are addresses");

  const made = new Map(reservedAccounts(protocol));
  const guardOfRoot = admin ? std.rootGuard(admin) : std.rootGuard();
  const root = accountOf(ROOT, null, guard ? all(guardOfRoot, guard) : guardOfRoot);
  made.set(ROOT, { state: root.state, predicates: withMark(root.predicates, protocol) });

  for (const [address, account] of Object.entries(accounts)) {
    checkPlace(checkAddress(address), (parent) => Object.hasOwn(accounts, parent));
    if (account?.state === undefined || account.predicates === undefined) {
      throw new TypeError(`the account ${address} needs a state (a value) and predicates (a tree)`);
    }
    made.set(address, accountOf(address, account.state, account.predicates));
  }
  checkListAccounts(made, protocol);
  return new Map([...made].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Refuses an address that `genesis` cannot be given. */
export function checkPlace(address: string, isGiven: (parent: string) => boolean): void {
  const parent = parentOf(address);
  if (parent === undefined || RESERVED.some((reserved) => isAtOrBelow(address, reserved))) {
    throw new TypeError(`${address} cannot be given: genesis itself makes /, /std and /spent`);
  }
  // Whoever filled the gap later would choose a guard over this account.
  if (parent !== ROOT && !isGiven(parent)) {
    throw new TypeError(`the account ${address} needs its parent ${parent} among the accounts`);
  }
}

/** Throws `EncodingError` if an account that the protocol itself reads does not hold what it should. */
export function checkListAccounts(state: State, protocol: Protocol): void {
  const [pins, validators] = [state.get(PINNED), state.get(VALIDATORS)];
  if (pins) decodePins(pins.state, protocol);
  if (validators && protocol.validatorSet) decodeValidators(validators.state, protocol);
}

/** `/spent`, and the standard library with the accounts above it. */
export function reservedAccounts(protocol: Protocol): [string, Account][] {
  const folders = [...RESERVED, "/std/1"].map((address): [string, Value] => [address, null]);
  const modules = libraryOf(protocol).map(({ address, wasm }): [string, Value] => [address, raw(wasm())]);
  return [...folders, ...modules].map(([address, state]) => [address, accountOf(address, state, any())]);
}

function accountOf(address: string, state: Value, guard: Tree): Account {
  const created = create(address, state, guard);
  return { state: created.state, predicates: created.predicates } as Account;
}
