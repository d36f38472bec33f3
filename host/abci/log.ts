/** What a node reports. Hashes are in upper-case hex, as CometBFT prints them. */
export type LogEntry =
  | { event: "genesis"; chainId: string; hash: string; blockGasLimit: number }
  | {
      event: "block";
      height: number;
      hash: string;
      transactions: number;
      accepted: number;
      gasUsed: number;
      writes: number;
      executeMs: number;
      commitMs: number;
    }
  | { event: "upgrade"; protocol: number; height: number }
  | { event: "progress"; task: "genesis" | "state-root"; accounts: number }
  | { event: "snapshot"; height: number; chunks: number; milliseconds: number }
  | { event: "restoring"; height: number; chunks: number }
  | { event: "restored"; height: number; hash: string }
  | { event: "halt"; height: number }
  | { event: "refused" | "warning"; reason: string };

export type Log = (entry: LogEntry) => void;

export function millisecondsSince(start: number): number {
  return Math.round((performance.now() - start) * 10) / 10;
}
