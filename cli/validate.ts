import { resolve } from "node:path";
import { formatState } from "../client/json/index.js";
import { type JsonObject, printLine } from "../client/json/print.js";
import { writeTime } from "../client/json/time.js";
import { needOfNewerProtocol } from "../client/report/advice.js";
import { explanationData, receiptData } from "../client/report/data.js";
import { outlinesHtml } from "../client/report/html.js";
import { type Outline, outline } from "../client/report/outline.js";
import { outlineText, receiptText } from "../client/report/text.js";
import { grouped } from "../client/text/count.js";
import { InputError, quote } from "../client/text/index.js";
import type { Palette } from "../client/text/palette.js";
import { LIBRARY } from "../host/address.js";
import type { State } from "../host/state.js";
import type { Receipt } from "../host/validate/receipt.js";
import { Validator } from "../host/validator.js";
import type { Transaction } from "../host/wire/transaction.js";
import { NEWEST } from "../runtime/protocol.js";
import { blockOf } from "./block.js";
import { readAnyFile, readStateFile, wrongKind } from "./documents.js";
import { exitWithAnswer } from "./exit.js";
import { refuseToReplace, writeFile } from "./files.js";
import { type OutputOptions, print } from "./output.js";

export interface ValidateOptions extends OutputOptions {
  explain?: boolean;
  html?: string;
  output?: string;
  chainId?: string;
  height?: number;
  time?: string;
}

interface Named {
  readonly name: string;
  readonly transaction: Transaction;
}

export function validate(stateFile: string, files: readonly string[], options: ValidateOptions): void {
  const stored = readStateFile(stateFile);
  const named = files.flatMap(readTransactions);
  checkOutputs(options);
  const { state } = stored;
  const firstIntent = named.find(({ transaction }) => transaction.intents.length > 0)?.transaction.intents[0];
  const chainId = checkChainId(options.chainId) ?? stored.chainId ?? firstIntent?.chainId ?? "";
  const block = blockOf(options, stored);
  const time = writeTime(block.time);
  const setting = [
    `chain ${quote(chainId)}`,
    `height ${grouped(block.height)}`,
    typeof time === "string" ? time : printLine(time),
  ];

  const validator = new Validator({ chainId, workers: 0 });
  const outlines: Outline[] = [];
  const data: JsonObject[] = [];
  let need: string | undefined;
  const receipts = named.map(({ name, transaction }) => {
    const explanation = validator.explain(transaction, state, block);
    const { receipt } = explanation;
    if (options.html !== undefined || (options.explain && !options.json)) {
      outlines.push(outline(explanation, transaction, state, [name, ...setting]));
    }
    if (options.json) data.push({ name, ...(options.explain ? explanationData(explanation) : receiptData(receipt)) });
    need ??= needOfNewerProtocol(receipt, transaction, state);
    state.apply(receipt.diff);
    return receipt;
  });

  if (options.html !== undefined) writeFile(options.html, outlinesHtml(outlines));
  if (options.output !== undefined) writeFile(options.output, formatState(stored));
  const accepted = receipts.every((receipt) => receipt.accepted);
  print(options, { accepted, chainId, height: block.height, time, receipts: data }, (paint) => {
    const reports = options.explain
      ? outlines.map((each) => outlineText(each, paint))
      : receipts.map((receipt, i) => receiptText(named[i].name, receipt, paint));
    return [...reports, ...closing(receipts, options, paint), ...advice(receipts, state, need)].join(
      options.explain ? "\n\n" : "\n",
    );
  });
  exitWithAnswer(accepted);
}

function closing(receipts: readonly Receipt[], { explain, html }: ValidateOptions, paint: Palette): string[] {
  const accepted = receipts.filter((receipt) => receipt.accepted).length;
  const lines = receipts.length > 1 ? [`${grouped(accepted)} of ${grouped(receipts.length)} accepted`] : [];
  const canTellMore = !explain && html === undefined && receipts.some(({ refusal }) => refusal);
  return canTellMore ? [...lines, paint.dim("Add --explain to see each call.")] : lines;
}

function advice(receipts: readonly Receipt[], state: State, need: string | undefined): string[] {
  if (need) return [`${need} "protocol": ${NEWEST.version} in the state's file chooses it.`];
  const calls = receipts.flatMap(({ refusal }) => refusal?.calls ?? []);
  const lacksLibrary = calls.some(({ address }) => address?.startsWith(LIBRARY) && !state.get(address));
  return lacksLibrary ? ['The state lacks the standard library. "genesis": true in its file installs it.'] : [];
}

function readTransactions(file: string): Named[] {
  const document = readAnyFile(file, "transaction");
  if (document.kind === "transaction") return [{ name: file, transaction: document.transaction }];
  if (document.kind === "transactions") {
    return document.transactions.map((transaction, i) => ({ name: `${file}[${i}]`, transaction }));
  }
  const help = `put it in one: { "intents": [${quote(file)}], "proposals": { ... } }`;
  throw wrongKind(file, document, "a transaction", document.kind === "intent" ? help : undefined);
}

function checkOutputs({ html, output }: ValidateOptions): void {
  for (const file of [html, output]) if (file !== undefined) refuseToReplace(file);
  if (html !== undefined && output !== undefined && resolve(html) === resolve(output)) {
    throw new InputError({ message: "--html and --output name the same file" });
  }
}

function checkChainId(chainId: string | undefined): string | undefined {
  const most = NEWEST.transactionLimits.chainIdBytes;
  if (Buffer.byteLength(chainId ?? "") > most)
    throw new InputError({ message: `--chain-id is over ${most} bytes long` });
  return chainId;
}
