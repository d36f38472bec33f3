import type { Proposal } from "../../host/proposal.js";
import { transaction } from "../../host/transaction.js";
import { decodeIntent, type Intent } from "../../host/wire/intent.js";
import { encodeTransaction, type Transaction } from "../../host/wire/transaction.js";
import { binaryKind, readBinary } from "./binary.js";
import { readStateBytes, writeBytes } from "./bytes.js";
import { readDelta, readEdits, writeEdits } from "./edits.js";
import { checkFormat } from "./format.js";
import { readIntent, writeIntent } from "./intent.js";
import type { Json, JsonObject } from "./print.js";
import type { Source } from "./source.js";
import { readAccount } from "./state.js";
import { membersOf, type Node } from "./syntax.js";
import { readGuard, writeGuard } from "./tree.js";

export function readTransaction(source: Source, node: Node): Transaction {
  checkFormat(source, node, "transaction");
  const fields = source.fields(node, "a transaction", [], ["format", "intents", "proposals", "gasLimit"]);
  const gasLimit = fields.gasLimit && source.limit(fields.gasLimit, "transactionGas", source.count(fields.gasLimit));
  const intents = fields.intents && readIntents(source, fields.intents);
  const proposals = fields.proposals && readProposals(source, fields.proposals);
  const result = transaction({ intents, proposals, gasLimit });
  source.at(node, () => encodeTransaction(result));
  return result;
}

export function writeTransaction({ intents, proposals, gasLimit }: Transaction): JsonObject {
  return {
    intents: intents.map(writeIntent),
    proposals: Object.fromEntries(proposals.map((proposal) => [proposal.address, writeProposal(proposal)])),
    gasLimit,
  };
}

function readIntents(source: Source, node: Node): Intent[] {
  const items = source.array(node);
  source.limit(node, "intents", items.length);
  return items.map((item) => {
    if (item.type !== "string") return readIntent(source, item);
    const named = source.neighbour(item);
    if (binaryKind(named.bytes)) return readBinary(named.bytes, named.file, decodeIntent);
    const other = source.open(named);
    return readIntent(other, other.root);
  });
}

function readProposals(source: Source, node: Node): Proposal[] {
  const members = source.object(node, "an object with a key for each address");
  source.limit(node, "proposals", members.value.length / 2);
  return Array.from(membersOf(members), ([key, value]) => {
    const proposal = { address: source.address(key), ...readChange(source, value) };
    const { state, predicates } = proposal.orCreate ?? proposal;
    source.limit(value, "stateBytes", state?.length ?? 0);
    source.limit(value, "guardBytes", predicates?.length ?? 0);
    return proposal;
  });
}

const CHANGE_KEYS = ["create", "state", "predicates", "delete", "adjust", "edits"] as const;

function readChange(source: Source, node: Node): Omit<Proposal, "address"> {
  if (node.type !== "object") source.expected(node, "a proposal", 'to replace the state, write { "state": ... }');
  const fields = source.fields(node, "a proposal", [], [...CHANGE_KEYS, "orCreate"]);
  const [change, second] = CHANGE_KEYS.filter((key) => fields[key]);
  if (change === undefined || second !== undefined) {
    const help = second && 'for a new account, write { "create": { "state": ..., "predicates": ... } }';
    source.fail(node, `a proposal needs exactly one of the keys ${CHANGE_KEYS.join(", ")}`, help);
  }
  const content = fields[change] as Node;
  if (change === "adjust" || change === "edits") {
    const orCreate = fields.orCreate && readAccount(source, fields.orCreate);
    const edits =
      change === "edits"
        ? readEdits(source, content)
        : [{ kind: "add", path: [], delta: readDelta(source, content) } as const];
    return orCreate ? { change: "edit", edits, orCreate } : { change: "edit", edits };
  }
  if (fields.orCreate) source.fail(fields.orCreate, `orCreate goes with adjust or edits, and not with ${change}`);
  if (change === "create") return { change, ...readAccount(source, content) };
  if (change === "state") return { change, state: readStateBytes(source, content) };
  if (change === "predicates") return { change, predicates: readGuard(source, content) };
  if (content.value !== true) source.fail(content, "expected true", "to keep the account, leave this proposal out");
  return { change };
}

function writeProposal(proposal: Proposal): Json {
  const { change, state, predicates } = proposal;
  if (change === "edit") return writeEdits(proposal);
  const written = { state: state && writeBytes(state), predicates: predicates && writeGuard(predicates) };
  return change === "delete" ? { delete: true } : change === "create" ? { create: written } : written;
}
