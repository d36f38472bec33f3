import type { Answer, Batch } from "./batch.js";

/** Threads that may evaluate batches. Nothing depends on them: a batch may be answered late, in part or never. */
export interface Pool {
  /** How many threads it has once they are all started. */
  readonly size: number;
  /** Starts the threads that are not running. */
  start(): void;
  /** Delivers the answers that have come, and says whether a thread is ready for another batch. */
  poll(): boolean;
  /** Call it only after `poll` said so. */
  submit(batch: Batch, answered: (answer: Answer) => void): void;
  /** Lets the event loop turn. */
  pause(): Promise<void>;
  close(): Promise<void>;
}
