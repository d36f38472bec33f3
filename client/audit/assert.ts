import { checkOptions } from "../../host/options.js";
import type { State } from "../../host/state.js";
import type { Block } from "../../host/validator.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { AUDIT_OPTIONS, type AuditOptions, audit } from "./audit.js";
import { AuditError } from "./error.js";
import type { Report } from "./report.js";

export type AssertOptions = Omit<AuditOptions, "chainId" | "block">;

/** An audit that is short enough for a test, and fails it. */
export function assertSound(
  chain: Block & { readonly chainId: string; readonly state: State },
  honest: Transaction,
  options: AssertOptions,
): Report {
  checkOptions("audit", options, AUDIT_OPTIONS);
  const { chainId, state, height, time } = chain;
  const effort = options.tries === undefined && options.seconds === undefined ? { tries: 3000, seconds: 3 } : {};
  const report = audit(state, honest, { funded: true, ...options, ...effort, chainId, block: { height, time } });
  if (report.findings.length > 0)
    throw new AuditError("findings", `the audit found a way to do harm\n\n${report.text}`, report);
  return report;
}
