import type { Edit, Proposal } from "../../host/proposal.js";
import { encode } from "../../host/value/encode.js";
import { NEWEST } from "../../runtime/protocol.js";
import type { Json, JsonObject } from "./print.js";
import type { Source } from "./source.js";
import { writeAccount } from "./state.js";
import type { Node } from "./syntax.js";
import { readValue, writeEncoded, writeValue } from "./value.js";

const EDIT_KEYS = ["adjust", "set", "remove"] as const;

export function readEdits(source: Source, node: Node): Edit[] {
  const items = source.array(node);
  if (items.length === 0) source.fail(node, "the list of edits is empty", "leave this proposal out");
  if (items.length > NEWEST.edits)
    source.fail(node, `the limit on edits is ${NEWEST.edits}, and there are ${items.length}`);
  return items.map((item) => readEdit(source, item));
}

function readEdit(source: Source, node: Node): Edit {
  const form = source.form(node, "an edit", EDIT_KEYS, ["path"]);
  const fields = source.fields(node, "an edit", [form], ["path"]);
  const keys = fields.path ? source.array(fields.path) : [];
  source.limit(fields.path ?? node, "fieldDepth", keys.length);
  const path = keys.map((key) => readEncoded(source, key));
  if (form === "adjust") return { kind: "add", path, delta: readDelta(source, fields.adjust) };
  if (path.length === 0) {
    source.fail(
      fields.path ?? node,
      `an edit needs a key to ${form}`,
      'give its place, such as "path": ["bids", "ann"]',
    );
  }
  if (form === "set") return { kind: "set", path, value: readEncoded(source, fields.set) };
  if (fields.remove.value !== true) source.fail(fields.remove, "expected true", 'the key goes in "path"');
  return { kind: "remove", path };
}

function readEncoded(source: Source, node: Node): Uint8Array {
  return source.at(node, () => encode(readValue(source, node)));
}

export function readDelta(source: Source, node: Node): bigint {
  const delta = readValue(source, node);
  if (typeof delta === "bigint" || Number.isSafeInteger(delta)) return BigInt(delta as number | bigint);
  if (node.type === "number") {
    source.fail(node, "expected an integer to add, found a float", "write it in digits, with no point or exponent");
  }
  const help =
    node.type === "object"
      ? 'for a part of the state, write { "edits": [{ "path": [...], "adjust": 5 }] }'
      : "write it in digits, with no quotes";
  return source.expected(node, "an integer to add", help);
}

export function writeEdits({ edits = [], orCreate }: Proposal): JsonObject {
  const [first] = edits;
  const isPlain = edits.length === 1 && first.kind === "add" && first.path.length === 0;
  const change = isPlain ? { adjust: writeValue(first.delta) } : { edits: edits.map(writeEdit) };
  return { ...change, orCreate: orCreate && writeAccount(orCreate) };
}

function writeEdit(edit: Edit): Json {
  const path = edit.path.length > 0 ? edit.path.map((key) => writeEncoded(key)) : undefined;
  if (edit.kind === "add") return { path, adjust: writeValue(edit.delta) };
  return edit.kind === "set" ? { path, set: writeEncoded(edit.value) } : { path, remove: true };
}
