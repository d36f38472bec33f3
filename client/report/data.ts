import type { Explanation, Trace } from "../../host/validate/explanation.js";
import type { Receipt } from "../../host/validate/receipt.js";
import { writeBytes } from "../json/bytes.js";
import type { Json, JsonObject } from "../json/print.js";
import { writeAccount } from "../json/state.js";
import { writeValue } from "../json/value.js";
import { hashOf, previewParam } from "./preview.js";

/** Many params may resolve to one large account, so values past this total are given by size alone. */
const MAX_SHOWN_BYTES = 4 << 20;

export function receiptData({ accepted, code, gasUsed, message, refusal, diff }: Receipt): JsonObject {
  const writes = diff.map(({ address, account }) => [address, account ? writeAccount(account) : null]);
  return {
    accepted,
    code,
    gasUsed,
    message,
    refusal: refusal && { trigger: refusal.trigger, calls: refusal.calls },
    diff: Object.fromEntries(writes),
  };
}

export function explanationData({ receipt, trees }: Explanation): JsonObject {
  let shown = 0;
  const show = (bytes: Uint8Array | undefined): Json | undefined => {
    if (bytes === undefined) return undefined;
    if (shown + bytes.length > MAX_SHOWN_BYTES) return { $omitted: bytes.length };
    shown += bytes.length;
    return writeBytes(bytes);
  };
  const write = (trace: Trace): Json => {
    const { kind, verdict, gasUsed } = trace;
    if (trace.kind !== "call") return { kind, verdict, gasUsed, children: trace.children.map(write) };
    const { name, reason, logs } = trace;
    const code = typeof trace.code === "string" ? trace.code : { sha256: hashOf(trace.code) };
    const params = trace.params.map(({ param, resolved }) => ({
      kind: param.kind,
      source: param.kind === "inline" ? undefined : previewParam(param),
      missing: resolved && resolved.data === undefined && resolved.change === undefined,
      change: resolved?.change,
      current: show(resolved?.current),
      value: show(param.source.kind === "inline" ? param.source.bytes : resolved?.data),
    }));
    const claims = trace.claims?.map(({ balance, amount, gain }) => ({
      balance,
      amount: writeValue(amount),
      gain: writeValue(gain),
    }));
    return { kind, verdict, gasUsed, name, code, params, claims, reason, logs };
  };
  return { ...receiptData(receipt), trees: trees.map(({ trigger, trace }) => ({ trigger, trace: write(trace) })) };
}
