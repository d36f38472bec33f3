import { RpcError } from "./error.js";

export interface CallOptions {
  /** In milliseconds, for the whole call with its retries. It may be `Infinity`. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

/** Timers take a signed 32-bit delay, and fire at once for a longer one. */
const LONGEST_TIMER = 2 ** 31 - 1;

export function checkDuration(value: number, name: string): number {
  if (typeof value === "number" && value > 0) return value;
  throw new TypeError(`${name} must be a number of milliseconds above 0, not ${value}`);
}

/** Runs a task with a signal whose reason is an `RpcError`. `awaited` completes "no … within 10 ms". */
export async function withDeadline<T>(
  awaited: string,
  timeout: number,
  outer: AbortSignal | undefined,
  task: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const forward = (): void => controller.abort(abortError(outer));
  const expire = (): void => controller.abort(new RpcError("timeout", `no ${awaited} within ${timeout} ms`));
  const timer = checkDuration(timeout, "timeout") > LONGEST_TIMER ? undefined : setTimeout(expire, timeout);
  if (outer?.aborted) forward();
  outer?.addEventListener("abort", forward);
  try {
    controller.signal.throwIfAborted();
    return await task(controller.signal);
  } finally {
    clearTimeout(timer);
    outer?.removeEventListener("abort", forward);
  }
}

function abortError(signal: AbortSignal | undefined): RpcError {
  const cause: unknown = signal?.reason;
  return cause instanceof RpcError ? cause : new RpcError("aborted", "the call was aborted", { cause });
}

/** Settles as the promise does, or rejects as soon as the signal is aborted. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(abortError(signal));
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    promise.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

export async function sleep(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const elapsed = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds);
  });
  await abortable(elapsed, signal).finally(() => clearTimeout(timer));
}

/** Pauses that start short, for a chain that answers at once, and double up to the longest. */
export function pauses(longest: number, signal: AbortSignal | undefined): () => Promise<void> {
  let next = 5;
  return () => {
    next = Math.min(2 * next, longest);
    return sleep(next, signal);
  };
}
