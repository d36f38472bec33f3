export { AuditError } from "./assert.js";
export { type AuditOptions, audit, type Progress } from "./audit.js";
export type { FindingKind, Note } from "./harm.js";
export type { Finding, Report } from "./report.js";
