import { signValue } from "../../host/keys.js";
import type { SignedRecord } from "../signed-record.js";
import { parseKey } from "./key.js";
import type { Source } from "./source.js";
import type { Node } from "./syntax.js";
import { readValue } from "./value.js";

const FORMAT = "proviso/records/1";

/** An array of signed records, alone or as `{ "format", "records" }`. */
export function readRecords(source: Source, node: Node): SignedRecord[] {
  if (node.type === "array") return node.value.map((item) => readRecord(source, item));
  const { format, records } = source.fields(node, "a file of records", ["records"], ["format"]);
  if (format && source.string(format) !== FORMAT)
    source.fail(format, "unknown format", `this release reads "${FORMAT}"`);
  return source.array(records).map((item) => readRecord(source, item));
}

function readRecord(source: Source, node: Node): SignedRecord {
  if (source.form(node, "a signed record", ["signature", "signWith"], ["value", "key"]) === "signWith") {
    const fields = source.fields(node, "a record to sign", ["value", "signWith"]);
    const { file, bytes } = source.neighbour(fields.signWith);
    const [value, key] = [readValue(source, fields.value), parseKey(bytes, { file })];
    return { value, key: key.publicKey, signature: signValue(value, key) };
  }
  const { value, key, signature } = source.fields(node, "a signed record", ["value", "key", "signature"]);
  return { value: readValue(source, value), key: bytes(source, key, 32), signature: bytes(source, signature, 64) };
}

function bytes(source: Source, node: Node, length: number): Uint8Array {
  const found = node.type === "string" ? source.hex(node) : readValue(source, node);
  if (found instanceof Uint8Array && found.length === length) return found;
  return source.fail(node, `expected ${length} bytes`, `write ${2 * length} hex digits`);
}
