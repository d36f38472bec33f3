import type { Pool } from "./pool.js";

/** Outside Node, a block runs on the calling thread. */
export function createPool(_workers: number | undefined): Pool {
  return {
    size: 0,
    start(): void {},
    poll: (): boolean => false,
    submit(): void {},
    pause: (): Promise<void> => new Promise((resolve) => setTimeout(resolve)),
    async close(): Promise<void> {},
  };
}
