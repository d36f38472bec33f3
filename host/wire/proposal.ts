import { PINNED } from "../address.js";
import { CHANGES, EDIT_KINDS, type Edit, type Proposal } from "../proposal.js";
import type { Writer } from "../value/writer.js";
import { readPins } from "./pins.js";
import { LimitError, type WireReader } from "./reader.js";
import { readVersionedTree } from "./tree.js";

const STATED_CHANGES = CHANGES.filter((change) => change !== "edit");

export function writeProposal(writer: Writer, proposal: Proposal): void {
  const { address, change, edits } = proposal;
  const { state, predicates } = proposal.orCreate ?? proposal;
  writer.array(2 + (edits ? 1 : 0) + (state ? 1 : 0) + (predicates ? 1 : 0));
  writer.string(address);
  writer.integer(CHANGES.indexOf(change));
  if (edits) {
    writer.array(edits.length);
    for (const edit of edits) writeEdit(writer, edit);
  }
  if (state) writer.binary(state);
  if (predicates) writer.binary(predicates);
}

function writeEdit(writer: Writer, edit: Edit): void {
  writer.array(edit.kind === "remove" ? 2 : 3);
  writer.integer(EDIT_KINDS.indexOf(edit.kind));
  writer.array(edit.path.length);
  for (const key of edit.path) writer.append(key);
  if (edit.kind === "add") writer.integer(edit.delta);
  else if (edit.kind === "set") writer.append(edit.value);
}

export function readProposal(reader: WireReader, previous: string | undefined, mayEdit: boolean): Proposal {
  const length = reader.array("a proposal");
  return readChange(reader, reader.addressAfter(previous), length, mayEdit);
}

/** Reads what follows the address in a proposal of `length` items. */
export function readChange(reader: WireReader, address: string, length: number, mayEdit: boolean): Proposal {
  const change = reader.choice(mayEdit ? CHANGES : STATED_CHANGES, "a kind of change");
  if (change === "edit") return readEdits(reader, address, length);
  reader.arity(length, change === "create" ? 4 : change === "delete" ? 2 : 3, "this proposal");
  const state = change === "create" || change === "state" ? reader.binary("a state", "stateBytes") : undefined;
  // What later transactions will read must decode.
  if (state && address === PINNED) reader.within(readPins);
  const predicates = change === "create" || change === "predicates" ? readGuard(reader) : undefined;
  return { address, change, state, predicates };
}

function readGuard(reader: WireReader): Uint8Array {
  const guard = reader.binary("a guard", "guardBytes");
  reader.within(readVersionedTree);
  return guard;
}

function readEdits(reader: WireReader, address: string, length: number): Proposal {
  reader.arity(length, length < 5 ? 3 : 5, "this proposal");
  if (address === PINNED) reader.fail(`${PINNED} cannot be edited: replace its state`);
  const count = reader.array("edits");
  const most = reader.protocol.edits;
  if (count === 0) reader.fail("a list of edits is empty");
  if (count > most) throw new LimitError(`the limit on edits is ${most}, and ${address} has ${count}`);
  const edits: Edit[] = [];
  while (edits.length < count) edits.push(readEdit(reader));
  if (length === 3) return { address, change: "edit", edits };
  const orCreate = { state: reader.binary("a state", "stateBytes"), predicates: readGuard(reader) };
  return { address, change: "edit", edits, orCreate };
}

function readEdit(reader: WireReader): Edit {
  const length = reader.array("an edit");
  const kind = reader.choice(EDIT_KINDS, "an edit's kind");
  reader.arity(length, kind === "remove" ? 2 : 3, "this edit");
  const path: Uint8Array[] = [];
  for (let left = reader.limit("fieldDepth", reader.array("a path")); left > 0; left--) path.push(reader.value());
  reader.items += 1 + path.length;
  if (kind === "add") {
    reader.expect("integer", "what an edit adds");
    return { kind, path, delta: BigInt(reader.scalar as number | bigint) };
  }
  if (path.length === 0) reader.fail(`an edit needs a key to ${kind}`);
  return kind === "set" ? { kind, path, value: reader.value() } : { kind, path };
}
