import { equalBytes, toHex } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import type { Protocol } from "../../runtime/protocol.js";
import { checkAddress } from "../address.js";
import { checkListAccounts } from "../genesis.js";
import { accountCopier, MemoryState } from "../memory-state.js";
import { type Account, checkAccount, protocolOf } from "../state.js";
import { StoreError } from "../store-error.js";
import { facilitiesOf, type Spool } from "./facilities.js";
import { hashGenesis } from "./hash.js";
import { encodeHead, type Head, type Origin, type Upgrade } from "./head.js";
import { type Progress, trieOf } from "./root/proven-state.js";
import type { Trie } from "./root/trie.js";
import { type Listing, type Store, writesOf } from "./store.js";
import { checkPlan } from "./upgrade.js";

export interface Accounts extends Iterable<readonly [string, Account]> {
  /** @internal Changes whenever the accounts do. A store that has checked them under this name need not read them again. */
  readonly fingerprint?: string;
}

export interface Start {
  readonly origin: Origin;
  readonly genesis: Accounts | undefined;
  readonly plan: readonly Upgrade[];
  readonly progress: Progress | undefined;
}

/** Commits a genesis to a store that has no head. With none given, the accounts that the store holds are the genesis. */
export function startChain(store: Store, start: Start): { head: Head; trie: Trie | undefined } {
  const { origin, genesis, plan } = start;
  const [first] = store.list();
  if (first && genesis) {
    throw new StoreError("other-chain", "the store holds accounts already: give a genesis only with an empty store");
  }
  if (!first && !genesis) throw new TypeError("the store is empty, so the chain needs a genesis");
  return sorted(store, genesis, (source) => {
    const protocol = protocolOf(source);
    checkListAccounts(source, protocol);
    const { hash, trie } = summaryOf(source, protocol, start);
    const { firstHeight } = origin;
    const position = { height: firstHeight - 1, time: undefined, hash, unpruned: firstHeight };
    const head = { ...origin, genesisHash: hash, protocol, upgrades: [], ...position };
    checkPlan(plan, head);
    fill(store, genesis && source, head, trie);
    note(store, genesis, head);
    return { head, trie };
  });
}

/** Gives an empty store its first commit. */
export function fill(store: Store, accounts: Listing | undefined, head: Head, trie: Trie | undefined): void {
  const facilities = facilitiesOf(store);
  if (trie) facilities?.tries.save(trie);
  const writes = accounts ? writesOf(accounts) : [];
  store.commit(facilities ? writes : [...writes], encodeHead(head));
}

/** Refuses a store that was started in another way. */
export function checkOrigin(store: Store, head: Head, start: Start): void {
  const { origin, genesis } = start;
  if (head.chainId !== origin.chainId)
    throw otherChain(`the chain ${quote(head.chainId)}, not ${quote(origin.chainId)}`);
  if (head.firstHeight !== origin.firstHeight) {
    throw otherChain(`a chain whose first height is ${head.firstHeight}, not ${origin.firstHeight}`);
  }
  if (head.blockGasLimit !== origin.blockGasLimit) {
    throw otherChain(`a chain whose block gas limit is ${head.blockGasLimit}, not ${origin.blockGasLimit}`);
  }
  if (!genesis || (genesis.fingerprint && facilitiesOf(store)?.genesisNote === noteOf(genesis, head))) return;
  const { hash } = sorted(store, genesis, (source) => summaryOf(source, protocolOf(source), start));
  if (!equalBytes(head.genesisHash, hash)) throw otherChain(`a chain ${quote(head.chainId)} with another genesis`);
  note(store, genesis, head);
}

/** On disk if the store has a folder, and otherwise in memory. */
export function spoolFor(store: Store): Spool {
  const spool = facilitiesOf(store)?.spool();
  if (spool) return spool;
  const state = new MemoryState();
  const copy = accountCopier();
  return {
    add: (address, account) => state.apply([{ address, account: copy(account) }]),
    get: (address) => state.get(address),
    list: () => state.list(),
    close: () => {},
  };
}

function summaryOf(source: Listing, protocol: Protocol, start: Start): { hash: Uint8Array; trie?: Trie } {
  if (!protocol.stateRoot) return { hash: hashGenesis(start.origin, writesOf(source), protocol) };
  const trie = trieOf(source, start.progress);
  return { hash: trie.hash, trie };
}

/** Reads the genesis once, and lends it in order. */
function sorted<T>(store: Store, genesis: Accounts | undefined, use: (source: Listing) => T): T {
  if (!genesis || genesis instanceof MemoryState) return use(genesis ?? store);
  if (!(Symbol.iterator in Object(genesis))) {
    throw new TypeError("expected [address, account] pairs, such as genesis({ accounts }) gives");
  }
  const spool = spoolFor(store);
  try {
    for (const [address, account] of genesis) spool.add(checkAddress(address), checkAccount(address, account));
    return use(spool);
  } finally {
    spool.close();
  }
}

function note(store: Store, genesis: Accounts | undefined, head: Head): void {
  const facilities = facilitiesOf(store);
  if (facilities && genesis?.fingerprint) facilities.genesisNote = noteOf(genesis, head);
}

function noteOf({ fingerprint }: Accounts, { genesisHash }: Head): string {
  return `${toHex(genesisHash)} ${fingerprint}`;
}

function otherChain(what: string): StoreError {
  return new StoreError("other-chain", `the store holds ${what}: use another store for this chain`);
}
