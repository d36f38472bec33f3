import type { Edit, Proposal } from "../../host/proposal.js";
import { protocolOf, type State } from "../../host/state.js";
import { resolvedIfFitting } from "../../host/validate/edits.js";
import { Meter } from "../../host/validate/meter.js";
import { clip } from "../text/index.js";
import { previewDifference } from "./difference.js";
import { previewBytes, previewGuard, WIDTH } from "./preview.js";

/** One proposal, in printable words. */
export interface Change {
  readonly address: string;
  readonly action: string;
  readonly detail: string;
}

const ACTIONS = {
  create: "create",
  state: "replace state",
  predicates: "replace guard",
  delete: "delete",
  edit: "edit",
} as const;

/** Given the state before the transaction, it also shows what each proposal replaces, and what edits come to. */
export function changesOf(proposals: readonly Proposal[], before?: State): Change[] {
  // All the edits share one transaction's gas, which bounds the work of showing them.
  const protocol = before && protocolOf(before);
  const meter = protocol?.edits
    ? new Meter(protocol.transactionLimits.transactionGas, before as State, protocol)
    : undefined;
  return proposals.map((proposal) => {
    const { address, change, edits } = proposal;
    if (!edits) return { address, action: ACTIONS[change], detail: detailOf(proposal, before) };
    const resolved = meter && resolvedIfFitting([proposal], meter)?.[0];
    return { address, action: ACTIONS[change], detail: previewEdits(proposal) + outcomeOf(proposal, resolved, before) };
  });
}

function detailOf({ address, change, state, predicates }: Proposal, before: State | undefined): string {
  const current = change === "create" ? undefined : before?.get(address);
  if (change === "state" && current && state) return previewDifference(current.state, state);
  const old = current && (change === "predicates" ? previewGuard(current.predicates) : previewBytes(current.state));
  const written = [state && previewBytes(state), predicates && previewGuard(predicates)].filter(Boolean);
  return [old, written.join(", guarded by ")].filter(Boolean).join(" → ");
}

function outcomeOf({ address, orCreate }: Proposal, resolved: Proposal | undefined, before: State | undefined): string {
  if (resolved) return `, ${resolved.change === "create" ? "creating" : "giving"} ${detailOf(resolved, before)}`;
  const current = before?.get(address);
  if (current) return `, on ${previewBytes(current.state)}`;
  return orCreate ? `, if absent from ${detailOf({ address, change: "create", ...orCreate }, undefined)}` : "";
}

function previewEdits({ edits = [] }: Proposal): string {
  let text = "";
  for (const edit of edits) if (text.length <= 2 * WIDTH) text += `${text && "; "}${previewEdit(edit)}`;
  return clip(text, 2 * WIDTH);
}

function previewEdit(edit: Edit): string {
  const place = clip(edit.path.map((key) => `[${previewBytes(key)}]`).join(""), WIDTH);
  if (edit.kind === "remove") return `remove ${place}`;
  if (edit.kind === "set") return `set ${place} to ${previewBytes(edit.value)}`;
  if (edit.delta < 0n) return `subtract ${-edit.delta}${place && ` from ${place}`}`;
  return `add ${edit.delta}${place && ` to ${place}`}`;
}
