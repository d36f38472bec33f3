import { signEd25519 } from "#platform";
import { describe } from "../client/describe/index.js";
import { binaryKind } from "../client/json/binary.js";
import { type Document, readDocument } from "../client/json/document.js";
import { memberOf } from "../client/json/format.js";
import { withEntry } from "../client/json/signature.js";
import type { Node } from "../client/json/syntax.js";
import { intentText } from "../client/report/overview.js";
import { counted } from "../client/text/count.js";
import { decodeVerbatim, encodeText, InputError, printable, quote } from "../client/text/index.js";
import { withCalldata } from "../host/intent.js";
import type { KeyPair } from "../host/keys.js";
import { entryName } from "../host/signatures/scheme.js";
import { encode } from "../host/value/encode.js";
import { EncodingError } from "../host/value/types.js";
import { encodeIntent, type Intent, intentId } from "../host/wire/intent.js";
import { encodeTransaction } from "../host/wire/transaction.js";
import { toHex } from "../runtime/bytes.js";
import { readInput, readKeyFile, readOptions, writeDocument, wrongKind } from "./documents.js";
import { refuseToReplace, writeFile } from "./files.js";
import { type OutputOptions, printWarned } from "./output.js";
import { type Signed, typedDataText, walletSignature } from "./wallet.js";

export interface SignOptions extends OutputOptions {
  key?: string[];
  ethereum?: string[];
  typedData?: boolean;
  intent?: number;
  output?: string;
}

type Signable = Extract<Document, { kind: "intent" | "transaction" }>;

export function signFile(file: string, options: SignOptions): void {
  const { output, key = [], ethereum = [], typedData } = options;
  if (key.length + ethereum.length === 0 && !typedData) {
    throw new InputError({
      message: "there is nothing to sign with",
      help: "add --key FILE, or --typed-data for a wallet",
    });
  }
  if (file === "-" && output === undefined && !typedData) {
    throw new InputError({ message: "standard input cannot be signed in place", help: "add --output FILE" });
  }
  const keys = key.map(readKeyFile);
  const bytes = readInput(file);
  const document = readDocument(bytes, readOptions(file), "intent");
  if (document.kind !== "intent" && document.kind !== "transaction") {
    throw wrongKind(file, document, "an intent or a transaction");
  }
  const intents = document.kind === "intent" ? [document.intent] : document.transaction.intents;
  const index = chooseIntent(file, intents.length, options.intent);
  if (typedData) {
    for (const warning of describe(intents[index]).warnings) process.stderr.write(`warning: ${warning}\n`);
    process.stdout.write(`${typedDataText(intents[index])}\n`);
    return;
  }
  const added = [
    ...keys.map((each) => keySignature(each, intents[index])),
    ...ethereum.map((option) => walletSignature(option, intents[index])),
  ];
  const intent = withCalldata(intents[index], new Map(added.map(({ name, value }) => [name, value])));
  const signed: Signable =
    document.kind === "intent"
      ? { ...document, intent }
      : { ...document, transaction: { ...document.transaction, intents: intents.with(index, intent) } };
  const binary = encoded(file, signed);

  if (output !== undefined) {
    refuseToReplace(output);
    writeDocument(output, signed);
  } else if (binaryKind(bytes)) writeFile(file, binary);
  else writeFile(file, edited(file, bytes, document.kind === "intent" ? undefined : index, added));

  const written = output ?? file;
  const data = { id: toHex(intentId(intent)), keys: added.map(({ signer }) => toHex(signer)), output: written };
  const { summary, sentences, warnings, text } = describe(intent);
  const description = { summary, sentences: sentences.map((sentence) => ({ ...sentence })) };
  printWarned(options, warnings, { ...data, description }, (paint) =>
    [intentText(intent, paint), text, `wrote ${printable(written)}`].join("\n"),
  );
}

function keySignature({ publicKey, seed }: KeyPair, intent: Intent): Signed {
  return { signer: publicKey, name: entryName("ed25519", publicKey), value: signEd25519(seed, intentId(intent)) };
}

/** Never guesses among several: the others are likely to be strangers' intents. */
function chooseIntent(file: string, count: number, chosen: number | undefined): number {
  if (chosen === undefined ? count === 1 : chosen < count) return chosen ?? 0;
  const help = count > 0 ? `choose one with --intent, from 0 to ${count - 1}` : undefined;
  throw new InputError({ message: `the file holds ${counted(count, "intent")}`, file, help });
}

function encoded(file: string, signed: Signable): Uint8Array {
  try {
    return signed.kind === "intent" ? encodeIntent(signed.intent) : encodeTransaction(signed.transaction);
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
    throw new InputError({ message: `there is no room for the signatures: ${error.message}`, file });
  }
}

function edited(file: string, bytes: Uint8Array, index: number | undefined, added: readonly Signed[]): Uint8Array {
  const find = (root: Node): Node => {
    if (index === undefined) return root;
    const node = (memberOf(root, "intents") as Node & { type: "array" }).value[index];
    if (node.type !== "string") return node;
    const help = "sign that file, or add --output FILE for a signed copy of the whole transaction";
    throw new InputError({ message: `intent ${index} is in ${quote(node.value)}`, file, help });
  };
  const { text, encoding } = decodeVerbatim(bytes, file);
  const signed = added.reduce((before, { name, value }) => withEntry(before, find, name, encode(value)), text);
  return encodeText(signed, encoding);
}
