/* Checks a whole store, and names what is wrong with it. */
import { join } from "node:path";
import { equalBytes } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import { ROOT } from "../address.js";
import { hashGenesis } from "../chain/hash.js";
import type { Head } from "../chain/head.js";
import { leafOf } from "../chain/root/hashes.js";
import { PROGRESS_STEP, type Progress, trieOf } from "../chain/root/proven-state.js";
import type { Trie } from "../chain/root/trie.js";
import { type Listing, writesOf } from "../chain/store.js";
import { libraryOf } from "../library.js";
import type { Account } from "../state.js";
import { StoreError } from "../store-error.js";
import { EncodingError } from "../value/types.js";
import { withoutMark } from "../wire/mark.js";
import { readStoredTree } from "../wire/tree.js";
import { TRIE_FILE } from "./folder.js";
import { TrieFile } from "./trie-file.js";
import type { StoreView } from "./view.js";

const MOST_NAMED = 100;

/** The first sentences of some kind, and how many there were in all. */
export class Findings {
  readonly named: string[] = [];
  count = 0;

  readonly add = (sentence: string): void => {
    if (this.count++ < MOST_NAMED) this.named.push(sentence);
  };
}

export interface Verification {
  head: Head | undefined;
  accounts: number;
  readonly problems: Findings;
  /** What is odd, and need not be damage. */
  readonly warnings: Findings;
  /** What could not be checked. */
  unchecked?: string;
  /** The trie over the accounts, if they give the head's state root. */
  trie?: Trie;
}

type Accounts = Pick<Listing, "list">;

export function emptyVerification(): Verification {
  return { head: undefined, accounts: 0, problems: new Findings(), warnings: new Findings() };
}

export function verify(view: StoreView, progress?: Progress): Verification {
  const result = emptyVerification();
  const { problems } = result;
  try {
    result.head = view.head();
    if (!result.head && !view.isUnstarted) problems.add("the head, which gives the height and the hash, is missing");
  } catch (error) {
    if (!(error instanceof StoreError && error.code === "damaged")) throw error;
    problems.add("the head, which gives the height and the hash, is damaged");
  }
  function* list(): Iterable<[string, Account]> {
    for (const entry of view.accounts(problems.add)) {
      if (++result.accounts % PROGRESS_STEP === 0) progress?.(result.accounts);
      yield entry;
    }
  }
  const { head } = result;
  if (head?.protocol.stateRoot) checkRoot(view, { list }, head, result);
  else if (head?.time) checkForms({ list }, head.protocol, result);
  else if (head) {
    const hash = hashGenesis(head, writesOf({ list }), head.protocol);
    if (!equalBytes(hash, head.hash)) problems.add("the accounts do not give the hash of the genesis");
  } else for (const _ of list());
  return result;
}

function checkRoot(view: StoreView, accounts: Accounts, head: Head, result: Verification): void {
  const { problems } = result;
  // First, since a running node soon replaces the file.
  const kept = new TrieFile(join(view.path, TRIE_FILE)).load(head.hash);
  const found = trieOf(accounts);
  if (equalBytes(found.hash, head.hash)) {
    result.trie = found;
    if (!kept)
      result.warnings.add(`the file ${TRIE_FILE} is missing or of no use, so the next start will build it again`);
    return;
  }
  problems.add("the accounts do not give the state root");
  if (!kept) {
    result.unchecked = `Without a whole file ${TRIE_FILE}, the accounts that differ cannot be named.`;
    return;
  }
  for (const [address, account] of view.accounts(() => {})) {
    if (kept.agrees(leafOf({ address, account }))) continue;
    problems.add(`the account ${address} ${kept.has(address) ? "has changed" : "should not exist"}`);
  }
  for (const address of kept.addresses()) if (!found.has(address)) problems.add(`the account ${address} is missing`);
}

/** With no state root, only what has a fixed form can be checked. */
function checkForms(accounts: Accounts, protocol: Protocol, result: Verification): void {
  const library = new Map(libraryOf(protocol).map(({ address, wasm }) => [address, wasm()]));
  for (const [address, { state, predicates }] of accounts.list()) {
    const wasm = library.get(address);
    // A genesis may hold any module there, but hardly another of the very same length.
    if (wasm && !equalBytes(wasm, state)) {
      (wasm.length === state.length ? result.problems : result.warnings).add(`${address} is not the library's module`);
    }
    try {
      readStoredTree(address === ROOT ? withoutMark(predicates) : predicates, protocol);
    } catch (error) {
      if (!(error instanceof EncodingError)) throw error;
      result.warnings.add(`the guard of ${address} does not decode, which is damage unless the genesis had it so`);
    }
  }
  result.unchecked =
    `Protocol ${protocol.version} has no state root, so only the database's structure, the addresses, the form of the ` +
    "guards and the library were checked. A changed state, key, height or hash would not show.";
}
