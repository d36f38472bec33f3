import type { Verdict } from "../../runtime/instance.js";
import type { Param } from "../param.js";
import { type Code, childrenOf, type Tree } from "../tree.js";
import { partName } from "./edits.js";
import type { Step } from "./evaluate.js";
import type { TriggeredTree } from "./judge.js";
import type { Receipt, Trigger } from "./receipt.js";
import type { Resolved } from "./resolve.js";

/** One node of a tree, with what happened there. Its gas includes its children's, and a call's that of loading code. */
export type Trace = { readonly verdict: Verdict | "skipped"; readonly gasUsed: number } & (
  | { readonly kind: "all" | "any" | "not"; readonly children: readonly Trace[] }
  | {
      readonly kind: "call";
      readonly code: Code;
      readonly name: string;
      /** `resolved` is undefined if evaluation did not get that far. */
      readonly params: readonly { readonly param: Param; readonly resolved: Resolved | undefined }[];
      /** The reason and the logs are the guest's own text: escape them before showing them. */
      readonly reason: string | undefined;
      readonly logs: readonly string[];
      /** What it claimed of each balance's gain, if anything. The claims count if the tree's truth rests on the call. */
      readonly claims?: readonly { readonly balance: string; readonly amount: bigint; readonly gain: bigint }[];
    }
);

export interface Explanation {
  readonly receipt: Receipt;
  /** The intents' trees and then the guards, in the order of evaluation. Guards are absent if they were not read. */
  readonly trees: readonly { readonly trigger: Trigger; readonly trace: Trace }[];
}

export function explanationOf(receipt: Receipt, trees: readonly TriggeredTree[]): Explanation {
  const interrupted = receipt.code === "out-of-gas" ? "out-of-gas" : "failed";
  const trace = (tree: Tree, step: Step | undefined): Trace => {
    const verdict = step ? (step.verdict ?? interrupted) : "skipped";
    const gasUsed = step?.gasUsed ?? 0;
    if (tree.kind !== "call") {
      const children = childrenOf(tree).map((child, i) => trace(child, step?.children[i]));
      return { kind: tree.kind, verdict, gasUsed, children };
    }
    const params = tree.params.map((param, i) => ({ param, resolved: step?.params[i] }));
    const call = {
      ...tree,
      verdict,
      gasUsed,
      params,
      reason: step?.outcome?.reason,
      logs: step?.outcome?.logs ?? [],
    } as const;
    const claims = step?.claims?.flatMap(({ address, path, amount, gain }) =>
      amount === undefined ? [] : { balance: partName(address, path), amount, gain },
    );
    return claims?.length ? { ...call, claims } : call;
  };
  return { receipt, trees: trees.map(({ trigger, tree, step }) => ({ trigger, trace: trace(tree, step) })) };
}
