import { equalBytes } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import { PINNED } from "../address.js";
import { MemoryState } from "../memory-state.js";
import { type Account, protocolOf, type Write } from "../state.js";
import { StoreError } from "../store-error.js";
import { decodePins } from "../wire/pins.js";
import { hashGenesis } from "./hash.js";
import { encodeHead, type Head, type Origin, type Upgrade } from "./head.js";
import type { Store } from "./store.js";
import { checkPlan } from "./upgrade.js";

export type Accounts = Iterable<readonly [string, Account]>;

/** Commits a genesis to a store that has no head. With none given, the accounts that the store holds are the genesis. */
export function startChain(
  store: Store,
  origin: Origin,
  genesis: Accounts | undefined,
  plan: readonly Upgrade[],
): Head {
  const [first] = store.list();
  if (first && genesis) {
    throw new StoreError("other-chain", "the store holds accounts already: give a genesis only with an empty store");
  }
  if (!first && !genesis) throw new TypeError("the store is empty, so the chain needs a genesis");
  const source = genesis ? inMemory(genesis) : store;
  const protocol = protocolOf(source);
  const pins = source.get(PINNED);
  if (pins) decodePins(pins.state, protocol);
  const accounts = genesis ? [...writesOf(source)] : [];
  const hash = hashGenesis(origin, genesis ? accounts : writesOf(store), protocol);
  const { firstHeight } = origin;
  const position = { height: firstHeight - 1, time: undefined, hash, unpruned: firstHeight };
  const head = { ...origin, genesisHash: hash, protocol, upgrades: [], ...position };
  checkPlan(plan, head);
  store.commit(accounts, encodeHead(head));
  return head;
}

/** Refuses a store that was started in another way. */
export function checkOrigin(head: Head, origin: Origin, genesis: Accounts | undefined): void {
  if (head.chainId !== origin.chainId)
    throw otherChain(`the chain ${quote(head.chainId)}, not ${quote(origin.chainId)}`);
  if (head.firstHeight !== origin.firstHeight) {
    throw otherChain(`a chain whose first height is ${head.firstHeight}, not ${origin.firstHeight}`);
  }
  if (head.blockGasLimit !== origin.blockGasLimit) {
    throw otherChain(`a chain whose block gas limit is ${head.blockGasLimit}, not ${origin.blockGasLimit}`);
  }
  const accounts = genesis && inMemory(genesis);
  if (accounts && !equalBytes(head.genesisHash, hashGenesis(origin, writesOf(accounts), protocolOf(accounts)))) {
    throw otherChain(`a chain ${quote(head.chainId)} with another genesis`);
  }
}

function otherChain(what: string): StoreError {
  return new StoreError("other-chain", `the store holds ${what}: use another store for this chain`);
}

function inMemory(accounts: Accounts): MemoryState {
  return accounts instanceof MemoryState ? accounts : new MemoryState(accounts);
}

function* writesOf(store: Store): Iterable<Write> {
  for (const [address, account] of store.list()) yield { address, account };
}
