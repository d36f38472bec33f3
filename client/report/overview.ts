import { schemeOf } from "../../host/signatures/scheme.js";
import type { Account } from "../../host/state.js";
import { childrenOf, type Tree } from "../../host/tree.js";
import { type Intent, intentId } from "../../host/wire/intent.js";
import { encodeTransaction, type Transaction } from "../../host/wire/transaction.js";
import { toHex } from "../../runtime/bytes.js";
import { NEWEST } from "../../runtime/protocol.js";
import { isWasm, writeBytes } from "../json/bytes.js";
import { writeIntent } from "../json/intent.js";
import type { JsonObject } from "../json/print.js";
import { writeTransaction } from "../json/transaction.js";
import { writeGuard } from "../json/tree.js";
import { counted, grouped } from "../text/count.js";
import { clip, quote } from "../text/index.js";
import type { Palette } from "../text/palette.js";
import { changesOf } from "./changes.js";
import { hashOf, previewBytes, previewCode, previewGuard, previewParam } from "./preview.js";
import { previewSignatures, signaturesOf } from "./signatures.js";
import { table } from "./table.js";

type Accounts = readonly (readonly [string, Account])[];

export function accountsData(accounts: Accounts): JsonObject[] {
  return accounts.map(([address, { state, predicates }]) => ({
    address,
    size: state.length,
    ...(isWasm(state) ? { module: hashOf(state) } : { state: writeBytes(state) }),
    predicates: writeGuard(predicates),
  }));
}

export function accountsText(accounts: Accounts, facts: readonly string[], paint: Palette): string {
  const modules = accounts.filter(([, { state }]) => isWasm(state)).length;
  const bytes = accounts.reduce((sum, [, { state, predicates }]) => sum + state.length + predicates.length, 0);
  const totals = [counted(accounts.length, "account"), counted(modules, "module"), counted(bytes, "byte")];
  const summary = paint.bold([...totals, ...facts].join(" · "));
  if (accounts.length === 0) return summary;
  const rows = accounts.map(([address, { state, predicates }]) => [
    address,
    clip(previewBytes(state), 44),
    previewGuard(predicates),
  ]);
  const [head, ...body] = table([["address", "state", "guard"], ...rows]);
  return [summary, "", paint.dim(head), ...body].join("\n");
}

export function intentData(intent: Intent): JsonObject {
  return { id: toHex(intentId(intent)), signatures: signaturesOf(intent), intent: writeIntent(intent) };
}

/** All that a signer consents to: no address and no call is left out. */
export function intentText(intent: Intent, paint: Palette, title = "Intent"): string {
  const labelled = (label: string, lines: readonly string[]): string[][] =>
    lines.map((line, i) => [i === 0 ? label : "", line]);
  const signatures = signaturesOf(intent);
  const calldata = Array.from(intent.calldata)
    .filter(([key]) => !schemeOf(key, NEWEST))
    .map(([key, { bytes }]) => `${quote(key)} = ${previewBytes(bytes)}`);
  const rows = [
    ["chain", quote(intent.chainId)],
    ["expiry", `height ${grouped(intent.expiry)}`],
    ...labelled("authorizes", intent.authorizes.length > 0 ? intent.authorizes : ["nothing"]),
    ...labelled("expects", treeLines(intent.expects, "")),
    ...labelled("calldata", calldata),
    ["signatures", previewSignatures(signatures)],
  ];
  return [`${paint.bold(title)} ${toHex(intentId(intent))}`, ...table(rows).map((row) => `  ${row}`)].join("\n");
}

function treeLines(tree: Tree, indent: string): string[] {
  if (tree.kind === "call") {
    return [`${indent}${tree.name}(${tree.params.map(previewParam).join(", ")}) from ${previewCode(tree.code)}`];
  }
  const children = childrenOf(tree).flatMap((child) => treeLines(child, `${indent}  `));
  return [indent + (children.length > 0 ? tree.kind : String(tree.kind === "all")), ...children];
}

export function transactionData(transaction: Transaction): JsonObject {
  const bytes = encodeTransaction(transaction);
  return { sha256: hashOf(bytes), size: bytes.length, transaction: writeTransaction(transaction) };
}

export function transactionText(transaction: Transaction, paint: Palette): string {
  const { intents, proposals, gasLimit } = transaction;
  const bytes = encodeTransaction(transaction);
  const facts = `${counted(bytes.length, "byte")} · gas limit ${grouped(gasLimit)}`;
  const changes = table(changesOf(proposals).map((change) => Object.values(change))).map((row) => `  ${row}`);
  return [
    `${paint.bold("Transaction")} ${hashOf(bytes)}\n${paint.dim(facts)}`,
    ...intents.map((intent, i) => intentText(intent, paint, `Intent ${i}`)),
    ...(changes.length > 0 ? [[paint.bold("Proposals"), ...changes].join("\n")] : []),
  ].join("\n\n");
}
