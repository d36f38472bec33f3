import { statSync } from "node:fs";
import type { KeyPair } from "../host/keys.js";
import { type Document, readDocument } from "../sdk/json/document.js";
import type { Kind } from "../sdk/json/format.js";
import { parseKey, parseState, type ReadOptions, type StateFile } from "../sdk/json/index.js";
import { InputError } from "../sdk/text/diagnostic.js";
import { readBytes, recordInput } from "./files.js";

/** For reading a file that may name others. */
export function readOptions(file: string): ReadOptions {
  return { file, readFile: readNamedFile };
}

export function readStateFile(file: string): StateFile {
  return parseState(readInput(file), readOptions(file));
}

export function readKeyFile(file: string): KeyPair {
  return parseKey(readInput(file), { file });
}

export function readAnyFile(file: string, likely: Kind): Document {
  return readDocument(readInput(file), readOptions(file), likely);
}

export function readInput(file: string): Uint8Array {
  recordInput(file);
  return readBytes(file);
}

const NOUNS: Record<Document["kind"], string> = {
  module: "a module",
  state: "a state",
  intent: "an intent",
  transaction: "a transaction",
  transactions: "a list of transactions",
  key: "a key",
};

export function wrongKind(file: string, { kind }: Document, expected: string, help?: string): InputError {
  return new InputError({ message: `expected ${expected}, found ${NOUNS[kind]}`, file, help });
}

/** A pipe or a terminal that a stranger's file names would keep the command waiting for ever. */
function readNamedFile(file: string): Uint8Array {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) throw new InputError({ message: `${file} is not a regular file` });
  return readInput(file);
}
