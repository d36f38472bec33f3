import { parentOf, ROOT } from "../../host/address.js";
import { checkListAccounts } from "../../host/genesis.js";
import { MemoryState } from "../../host/memory-state.js";
import type { Account } from "../../host/state.js";
import { encode } from "../../host/value/encode.js";
import type { Timestamp } from "../../host/value/types.js";
import { markOf, withMark, withoutMark } from "../../host/wire/mark.js";
import { chosenProtocol, PROTOCOL_1, type Protocol } from "../../runtime/protocol.js";
import { readStateBytes, writeBytes } from "./bytes.js";
import { checkFormat, memberOf } from "./format.js";
import { readGenesis } from "./genesis.js";
import { readChainId } from "./intent.js";
import type { Json, JsonObject } from "./print.js";
import type { Source } from "./source.js";
import { membersOf, type Node, type ObjectNode } from "./syntax.js";
import { readTime, writeTime } from "./time.js";
import { readGuard, writeGuard } from "./tree.js";

/** What a state file holds: accounts and, if it says so, the chain and the block that transactions are judged in. */
export interface StateFile<Accounts = MemoryState> {
  readonly state: Accounts;
  readonly chainId?: string | undefined;
  readonly height?: number | undefined;
  readonly time?: Date | Timestamp | undefined;
}

export interface Listable {
  list(): Iterable<readonly [string, Account]>;
}

/** A store indexes every ancestor of an account, so those count too. */
const MAX_ADDRESSES = 250_000;

export function readState(source: Source, node: Node): StateFile {
  checkFormat(source, node, "state");
  if (memberOf(node, "genesis_time")) {
    source.fail(
      node,
      "expected a state, found CometBFT's genesis",
      "a node reads that file's app_state from CometBFT: pass --chain-id in place of --genesis",
    );
  }
  const fields = source.fields(
    node,
    "a state",
    [],
    ["format", "protocol", "chainId", "height", "time", "genesis", "accounts"],
  );
  const { protocol, chainId, height, time, genesis, accounts } = fields;
  const rules = protocol ? source.at(protocol, () => chosenProtocol(source.count(protocol))) : PROTOCOL_1;
  return {
    chainId: chainId && readChainId(source, chainId),
    height: height && source.count(height),
    time: time && readTime(source, time),
    state: new MemoryState(marked(source, protocol, readAccounts(source, accounts, genesis, rules), rules)),
  };
}

export function writeState({ state, chainId, height, time }: StateFile<Listable>): JsonObject {
  let protocol: number | undefined;
  const accounts = Array.from(state.list(), ([address, account]) => {
    if (address !== ROOT) return [address, writeAccount(account)];
    protocol = markOf(account.predicates);
    return [address, writeAccount({ state: account.state, predicates: withoutMark(account.predicates) })];
  });
  return { protocol, chainId, height, time: time && writeTime(time), accounts: Object.fromEntries(accounts) };
}

export function readAccount(source: Source, node: Node): Account {
  const { state, predicates } = source.fields(node, "an account", ["predicates"], ["state"]);
  return { state: state ? readStateBytes(source, state) : encode(null), predicates: readGuard(source, predicates) };
}

export function writeAccount({ state, predicates }: Account): Json {
  return { state: writeBytes(state), predicates: writeGuard(predicates) };
}

function readAccounts(
  source: Source,
  node: Node | undefined,
  genesis: Node | undefined,
  protocol: Protocol,
): Map<string, Account> {
  const members = node && source.object(node, "an object with a key for each address");
  if (members) checkAddresses(source, members);
  const accounts = genesis ? readGenesis(source, genesis, members, protocol.version) : new Map<string, Account>();
  for (const [key, value] of members ? membersOf(members) : []) {
    const account = readAccount(source, value);
    source.at(key, () => checkListAccounts({ get: (at) => (at === key.value ? account : undefined) }, protocol));
    accounts.set(key.value, account);
  }
  return accounts;
}

/** Records the file's protocol in the root account, which is where a validator looks for it. */
function marked(
  source: Source,
  node: Node | undefined,
  accounts: Map<string, Account>,
  protocol: Protocol,
): Map<string, Account> {
  if (!node) return accounts;
  const root = accounts.get(ROOT);
  if (root) return accounts.set(ROOT, { ...root, predicates: withMark(withoutMark(root.predicates), protocol) });
  if (!protocol.marksRoot) return accounts;
  const message = `a state of protocol ${protocol.version} needs the root account, which records that`;
  source.fail(node, message, 'add "genesis": true, or the account "/"');
}

function checkAddresses(source: Source, members: ObjectNode): void {
  const seen = new Set<string>();
  for (const [key] of membersOf(members)) {
    for (let at: string | undefined = source.address(key); at && !seen.has(at); at = parentOf(at)) seen.add(at);
    if (seen.size > MAX_ADDRESSES) source.fail(key, "a state file holds at most 250,000 addresses, ancestors included");
  }
}
