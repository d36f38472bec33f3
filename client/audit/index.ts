export { type AuditOptions, audit } from "./audit.js";
export { AuditError } from "./error.js";
export type { FindingKind, Note } from "./harm.js";
export type { Finding, Report } from "./report.js";
