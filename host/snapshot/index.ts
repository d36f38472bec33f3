export { type Snapshot, SnapshotError } from "./format.js";
export { type Expectation, Restoration } from "./restoration.js";
export { Snapshots, type SnapshotsOptions } from "./snapshots.js";
