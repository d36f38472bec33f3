import { protocolOf, type State } from "../../host/state.js";
import type { Explanation, Trace } from "../../host/validate/explanation.js";
import type { Trigger } from "../../host/validate/receipt.js";
import type { Resolved } from "../../host/validate/resolve.js";
import type { Intent } from "../../host/wire/intent.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { grouped } from "../text/count.js";
import { clip, printable } from "../text/index.js";
import { type Change, changesOf } from "./changes.js";
import { previewDifference } from "./difference.js";
import { paramNames } from "./param-names.js";
import { previewBytes, previewCode, previewParam } from "./preview.js";
import { previewConsent, previewSignatures, type Signature, signaturesUnder } from "./signatures.js";

export type Status = Trace["verdict"];
export const MARKS: Record<Status, string> = { true: "✓", false: "✗", failed: "!", "out-of-gas": "!", skipped: "–" };

/** How many of one call's claims are shown. */
const MOST_CLAIMS = 16;

/** An explanation in words, which the terminal and the page both lay out. All its text is printable. */
export interface Outline {
  readonly accepted: boolean;
  readonly headline: string;
  readonly message: string;
  readonly facts: readonly string[];
  readonly changes: readonly Change[];
  readonly sections: readonly Section[];
}

/** One tree. */
export interface Section {
  readonly title: string;
  readonly note: string;
  readonly root: Step;
}

export interface Step {
  readonly status: Status;
  readonly label: string;
  readonly code: string;
  readonly gas: number | undefined;
  readonly reason: string;
  readonly params: readonly { readonly name: string; readonly source: string; readonly value: string }[];
  readonly logs: readonly string[];
  readonly children: readonly Step[];
}

/** `state` is the one before the transaction. `facts` say where it came from and where it was judged. */
export function outline(explanation: Explanation, transaction: Transaction, state: State, facts: string[]): Outline {
  const { receipt, trees } = explanation;
  const signatures = transaction.intents.map((intent) => signaturesUnder(intent, protocolOf(state)));
  const noteOn = (trigger: Trigger, { verdict }: Trace): string => {
    if (trigger.kind === "intent") return intentNote(transaction.intents[trigger.index], signatures[trigger.index]);
    const refusing = verdict === "false" || verdict === "failed" ? state.get(trigger.address) : undefined;
    return refusing ? previewConsent(trigger.address, refusing, transaction, signatures) : "";
  };
  return {
    accepted: receipt.accepted,
    headline: receipt.accepted ? "Accepted" : `Rejected: ${receipt.code}`,
    message: printable(receipt.message ?? ""),
    facts: [...facts.map(printable), `${grouped(receipt.gasUsed)} of ${grouped(transaction.gasLimit)} gas`],
    changes: changesOf(transaction.proposals, state),
    sections: trees.map(({ trigger, trace }) => ({
      title: trigger.kind === "intent" ? `Intent ${trigger.index}` : `Guard of ${trigger.address}`,
      note: noteOn(trigger, trace),
      root: stepOf(trace, state),
    })),
  };
}

function intentNote(intent: Intent, signatures: readonly Signature[]): string {
  const authorizes = intent.authorizes.length > 0 ? ` · authorizes ${clip(intent.authorizes.join(", "), 400)}` : "";
  return previewSignatures(signatures) + authorizes;
}

function stepOf(trace: Trace, state: State): Step {
  const status = trace.verdict;
  const gas = status === "skipped" ? undefined : trace.gasUsed;
  if (trace.kind !== "call") {
    const children = trace.children.map((child) => stepOf(child, state));
    const label = children.length > 0 ? trace.kind : trace.kind === "all" ? "always" : "never";
    return { status, gas, label, code: "", reason: "", params: [], logs: [], children };
  }
  const nameAt = paramNames(state, trace.code, trace.name);
  const params = trace.params.map(({ param, resolved }, i) => {
    const written = previewParam(param);
    if (param.kind === "inline") return { name: nameAt(i), source: "", value: written };
    return { name: nameAt(i), source: written, value: resolved ? previewResolved(resolved) : "" };
  });
  for (const { balance, amount, gain } of trace.claims?.slice(0, MOST_CLAIMS) ?? []) {
    params.push({ name: "claims", source: "", value: `${amount} of the ${gain} that ${balance} gains` });
  }
  const reason = printable(trace.reason ?? "");
  const logs = trace.logs.map(printable);
  return { status, gas, label: trace.name, code: previewCode(trace.code), reason, params, logs, children: [] };
}

function previewResolved({ data, change, current }: Resolved): string {
  const show = (bytes: Uint8Array | undefined): string => (bytes ? previewBytes(bytes) : "missing");
  if (change === undefined) return show(data);
  if (change === "create") return `${show(data)} (new)`;
  if (change === "state")
    return current && data ? previewDifference(current, data) : `${show(current)} → ${show(data)}`;
  return `${show(current)} (${change === "delete" ? "deleted" : "guard replaced"})`;
}
