import type { Report } from "./report.js";

/**
 * Why an audit did not pass. Its `code` is one of these:
 *
 * - `findings`: an audit in a test has findings, which are in `report`.
 * - `not-accepted`: the honest transaction is rejected, so there is nothing to compare others with.
 * - `no-time`: the time ran out before any transaction was tried.
 *
 * @example
 * try {
 *   chain.audit({ intents, proposals });
 * } catch (error) {
 *   if (error instanceof AuditError && error.code === "findings") console.log(error.report?.findings);
 * }
 */
export class AuditError extends Error {
  override readonly name: string = "AuditError";

  constructor(
    readonly code: "findings" | "not-accepted" | "no-time",
    message: string,
    readonly report?: Report,
  ) {
    super(message);
  }
}
