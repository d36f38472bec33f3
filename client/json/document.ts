import type { KeyPair } from "../../host/keys.js";
import { decodeIntent, type Intent } from "../../host/wire/intent.js";
import { decodeTransaction, type Transaction } from "../../host/wire/transaction.js";
import { binaryKind, readBinary } from "./binary.js";
import { isWasm } from "./bytes.js";
import { type Kind, kindOf, memberOf } from "./format.js";
import { readIntent } from "./intent.js";
import { parseKey } from "./key.js";
import { type ReadOptions, Source } from "./source.js";
import { readState, type StateFile } from "./state.js";
import { readTransaction } from "./transaction.js";

export type Document =
  | { readonly kind: "module"; readonly wasm: Uint8Array }
  | { readonly kind: "state"; readonly file: StateFile }
  | { readonly kind: "intent"; readonly intent: Intent }
  | { readonly kind: "transaction"; readonly transaction: Transaction }
  | { readonly kind: "transactions"; readonly transactions: readonly Transaction[] }
  | { readonly kind: "key"; readonly key: KeyPair };

/** Reads any of Proviso's files by its content. JSON that shows no kind is read as `likely`, for that reader's errors. */
export function readDocument(bytes: Uint8Array, options: ReadOptions, likely: Kind): Document {
  if (isWasm(bytes)) return { kind: "module", wasm: bytes };
  const kind = binaryKind(bytes);
  if (kind === "intent") return { kind, intent: readBinary(bytes, options.file, decodeIntent) };
  if (kind === "transaction") return { kind, transaction: readBinary(bytes, options.file, decodeTransaction) };

  const source = new Source(bytes, options);
  const { root } = source;
  const first = root.type === "array" ? root.value[0] : undefined;
  if (memberOf(root, "records") || (first && memberOf(first, "value"))) {
    source.fail(root, "these are signed records", "give them to proviso solve with --records");
  }
  if (root.type === "array") {
    if (root.value.length === 0) source.fail(root, "this list holds no transaction");
    return { kind: "transactions", transactions: root.value.map((item) => readTransaction(source, item)) };
  }
  switch (kindOf(root) ?? likely) {
    case "state":
      return { kind: "state", file: readState(source, root) };
    case "intent":
      return { kind: "intent", intent: readIntent(source, root) };
    case "transaction":
      return { kind: "transaction", transaction: readTransaction(source, root) };
    case "key":
      return { kind: "key", key: parseKey(bytes, options) };
  }
}
