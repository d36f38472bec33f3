import { statSync } from "node:fs";
import { type Document, readDocument } from "../client/json/document.js";
import type { Kind } from "../client/json/format.js";
import {
  formatIntent,
  formatState,
  formatTransaction,
  parseKey,
  parseState,
  type ReadOptions,
  type StateFile,
} from "../client/json/index.js";
import { InputError } from "../client/text/diagnostic.js";
import type { KeyPair } from "../host/keys.js";
import { encodeIntent } from "../host/wire/intent.js";
import { encodeTransaction } from "../host/wire/transaction.js";
import { readBytes, recordInput, writeFile } from "./files.js";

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

/** Binary for a file named `.bin`, else JSON that names no other file. */
export function writeDocument(file: string, document: Document & { kind: "state" | "intent" | "transaction" }): void {
  const binary = file.toLowerCase().endsWith(".bin");
  if (document.kind === "intent") writeFile(file, (binary ? encodeIntent : formatIntent)(document.intent));
  else if (document.kind === "transaction") {
    writeFile(file, (binary ? encodeTransaction : formatTransaction)(document.transaction));
  } else if (binary) throw new InputError({ message: "a state has no binary file", help: "name the output .json" });
  else writeFile(file, formatState(document.file));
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
