import { parentOf, ROOT } from "../../host/address.js";
import { checkListAccounts } from "../../host/genesis.js";
import { MemoryState } from "../../host/memory-state.js";
import type { Account } from "../../host/state.js";
import { encode } from "../../host/value/encode.js";
import type { Timestamp } from "../../host/value/types.js";
import { markOf, withMark, withoutMark } from "../../host/wire/mark.js";
import { chosenProtocol, PROTOCOL_1, type Protocol } from "../../runtime/protocol.js";
import { readStateBytes, writeBytes } from "./bytes.js";
import { checkFormat, formatOf, memberOf } from "./format.js";
import { readGenesis } from "./genesis.js";
import { readChainId } from "./intent.js";
import { type Json, type JsonObject, printLine } from "./print.js";
import type { Source } from "./source.js";
import { membersOf, type Node, type ObjectNode, type StringNode } from "./syntax.js";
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
const PART_CHARACTERS = 1 << 16;

/** All of a state file but its accounts. */
export interface Header extends Omit<StateFile, "state"> {
  readonly protocol: Protocol;
  readonly fields: Partial<Record<"protocol" | "genesis" | "accounts", Node>>;
}

export function readState(source: Source, node: Node): StateFile {
  const header = readHeader(source, node);
  const { chainId, height, time } = header;
  return { chainId, height, time, state: new MemoryState(markRoot(source, header, readAccounts(source, header))) };
}

export function readHeader(source: Source, node: Node): Header {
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
  const { protocol, chainId, height, time } = fields;
  return {
    fields,
    protocol: protocol ? source.at(protocol, () => chosenProtocol(source.count(protocol))) : PROTOCOL_1,
    chainId: chainId && readChainId(source, chainId),
    height: height && source.count(height),
    time: time && readTime(source, time),
  };
}

export function writeState({ state, chainId, height, time }: StateFile<Listable>): JsonObject {
  let protocol: number | undefined;
  const accounts = Array.from(state.list(), ([address, account]) => {
    if (address === ROOT) protocol = markOf(account.predicates);
    return [address, writeEntry(address, account)];
  });
  return { protocol, chainId, height, time: time && writeTime(time), accounts: Object.fromEntries(accounts) };
}

/** The text of a state file of any size, in parts. Each account has one line. */
export function* stateText(
  { protocol, chainId, height }: Pick<Header, "protocol" | "chainId" | "height">,
  accounts: Iterable<readonly [string, Account]>,
): Iterable<string> {
  const version = protocol.marksRoot ? protocol.version : undefined;
  let part = `${printLine({ format: formatOf("state"), protocol: version, chainId, height }).slice(0, -2)}, "accounts": {`;
  let separator = "";
  for (const [address, account] of accounts) {
    part += `${separator}\n  "${address}": ${printLine(writeEntry(address, account))}`;
    separator = ",";
    if (part.length < PART_CHARACTERS) continue;
    yield part;
    part = "";
  }
  yield `${part}\n} }\n`;
}

/** The file's `protocol` stands for the root's mark. */
function writeEntry(address: string, { state, predicates }: Account): Json {
  return writeAccount({ state, predicates: address === ROOT ? withoutMark(predicates) : predicates });
}

/** A member of `accounts`. */
export function readEntry(source: Source, key: StringNode, value: Node, protocol: Protocol): Account {
  const account = readAccount(source, value);
  source.at(key, () =>
    checkListAccounts({ get: (address) => (address === key.value ? account : undefined) }, protocol),
  );
  return account;
}

export function readAccount(source: Source, node: Node): Account {
  const { state, predicates } = source.fields(node, "an account", ["predicates"], ["state"]);
  return { state: state ? readStateBytes(source, state) : encode(null), predicates: readGuard(source, predicates) };
}

export function writeAccount({ state, predicates }: Account): Json {
  return { state: writeBytes(state), predicates: writeGuard(predicates) };
}

function readAccounts(source: Source, { fields, protocol }: Header): Map<string, Account> {
  const { accounts: node, genesis } = fields;
  const members = node && source.object(node, "an object with a key for each address");
  if (members) checkAddresses(source, members);
  const accounts = genesis ? readGenesis(source, genesis, members, protocol.version) : new Map<string, Account>();
  for (const [key, value] of members ? membersOf(members) : [])
    accounts.set(key.value, readEntry(source, key, value, protocol));
  return accounts;
}

/** Records the file's protocol in the root account, which is where a validator looks for it. */
export function markRoot(source: Source, header: Header, accounts: Map<string, Account>): Map<string, Account> {
  const { protocol } = header;
  const node = header.fields.protocol;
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
