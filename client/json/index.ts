import type { Tree } from "../../host/tree.js";
import type { Value } from "../../host/value/types.js";
import type { Intent } from "../../host/wire/intent.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { decodeTree, encodeTree } from "../../host/wire/tree.js";
import { formatOf, type Kind } from "./format.js";
import { readIntent, writeIntent } from "./intent.js";
import { type JsonObject, printJson } from "./print.js";
import { type ReadOptions, Source } from "./source.js";
import { type Listable, readState, type StateFile, writeState } from "./state.js";
import type { Node } from "./syntax.js";
import { readTransaction, writeTransaction } from "./transaction.js";
import { readGuard, writeTree } from "./tree.js";
import { readValue, writeValue } from "./value.js";

export { InputError } from "../text/diagnostic.js";
export { formatKey, parseKey } from "./key.js";
export type { ReadOptions, StateFile };

/** Text, or a file's bytes in UTF-8 or UTF-16. Every `parse` function throws `InputError` on bad input. */
type Input = string | Uint8Array;

/**
 * Reads a value. Integers are exact, and `$bytes`, `$set` and the like give what JSON lacks.
 *
 * @example
 * parseValue('{ "supply": 25000000000000000000 }').supply; // 25000000000000000000n
 */
export function parseValue(input: Input, options?: ReadOptions): Value {
  return parse(input, options, readValue);
}

/**
 * The text that `parseValue` reads back as the same value.
 *
 * @example
 * formatValue(Uint8Array.of(0, 255)); // '{ "$bytes": "00ff" }'
 */
export function formatValue(value: Value): string {
  return printJson(writeValue(value));
}

/**
 * Reads a tree. A call with no `code` is to the standard library.
 *
 * @example
 * parseTree('{ "call": "receives", "params": [{ "$proposal": "/coin/ben" }, 5] }').kind; // "call"
 */
export function parseTree(input: Input, options?: ReadOptions): Tree {
  return parse(input, options, (source, node) => source.at(node, () => decodeTree(readGuard(source, node))));
}

export function formatTree(tree: Tree): string {
  return printJson(writeTree(decodeTree(encodeTree(tree))));
}

/**
 * Reads an intent's file.
 *
 * @example
 * parseIntent('{ "chainId": "demo", "expiry": 100, "expects": true }').expiry; // 100
 */
export function parseIntent(input: Input, options?: ReadOptions): Intent {
  return parse(input, options, readIntent);
}

export function formatIntent(intent: Intent): string {
  return fileText("intent", writeIntent(intent));
}

/**
 * Reads a transaction's file. One that names other files needs the option `readFile`.
 *
 * @example
 * parseTransaction('{ "proposals": { "/count": { "adjust": 1 } } }').proposals[0].address; // "/count"
 */
export function parseTransaction(input: Input, options?: ReadOptions): Transaction {
  return parse(input, options, readTransaction);
}

/**
 * The text of a file for `proviso validate` or `proviso submit`.
 *
 * @example
 * const text = formatTransaction(transaction({ proposals: [adjust("/count", 1)] }));
 */
export function formatTransaction(transaction: Transaction): string {
  return fileText("transaction", writeTransaction(transaction));
}

/**
 * Reads a state file: its accounts as a `MemoryState`, and any chain id, height and time.
 *
 * @example
 * const { state } = parseState('{ "protocol": 2, "genesis": true, "accounts": { "/n": { "state": 7, "predicates": true } } }');
 * decode(state.get("/n").state); // 7
 */
export function parseState(input: Input, options?: ReadOptions): StateFile {
  return parse(input, options, readState);
}

/** Takes any store that can `list` its accounts. */
export function formatState(file: StateFile<Listable>): string {
  return fileText("state", writeState(file));
}

function parse<T>(input: Input, options: ReadOptions | undefined, read: (source: Source, node: Node) => T): T {
  const source = new Source(input, options);
  return read(source, source.root);
}

function fileText(kind: Kind, members: JsonObject): string {
  return `${printJson({ format: formatOf(kind), ...members })}\n`;
}
