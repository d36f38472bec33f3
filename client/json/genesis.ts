import { VALIDATORS } from "../../host/chain/validators.js";
import { type GenesisOptions, genesis } from "../../host/genesis.js";
import type { Account } from "../../host/state.js";
import { any } from "../../host/tree.js";
import type { Source } from "./source.js";
import { membersOf, type Node, type ObjectNode } from "./syntax.js";
import { readTree } from "./tree.js";
import { readValue } from "./value.js";

/** Any address may hold this state, `/pinned` too, but `/validators` needs the second. */
const STAND_IN = { state: [1, []], predicates: any() };
const ANY_SET = { ...STAND_IN, state: { version: 1, powers: { [`${"A".repeat(43)}=`]: 1 } } };

/** The standard genesis. It checks the addresses of `accounts`, and holds a stand-in at each for the caller to replace. */
export function readGenesis(
  source: Source,
  node: Node,
  accounts: ObjectNode | undefined,
  protocol: number,
): Map<string, Account> {
  if (node.value === false) return new Map();
  const options = node.value === true ? {} : readOptions(source, node);
  const keys = accounts ? Array.from(membersOf(accounts), ([key]) => key) : [];
  const standIns = Object.fromEntries(keys.map(({ value }) => [value, value === VALIDATORS ? ANY_SET : STAND_IN]));
  try {
    return genesis({ ...options, protocol, accounts: standIns });
  } catch (error) {
    // A refused account is the first address in the message.
    const address = /\/\S*/.exec((error as Error).message)?.[0];
    return source.at(keys.find(({ value }) => value === address) ?? node, () => {
      throw error;
    });
  }
}

function readOptions(source: Source, node: Node): GenesisOptions {
  source.object(node, 'true, or an object with "admin" or "guard"');
  const { admin, guard } = source.fields(node, "a genesis", [], ["admin", "guard"]);
  return { admin: admin && readAdmin(source, admin), guard: guard && readTree(source, guard) };
}

function readAdmin(source: Source, node: Node): Uint8Array {
  const key = node.type === "string" ? source.hex(node) : readValue(source, node);
  if (key instanceof Uint8Array && key.length === 32) return key;
  source.fail(node, "expected a public key", 'write 64 hex digits, or { "$publicKey": "admin.key" }');
}
