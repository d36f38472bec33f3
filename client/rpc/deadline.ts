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
  const expire = (): void => controller.abort(new RpcError("timeout", `no ${awaited} within ${timeout} ms`));
  const timer = checkDuration(timeout, "timeout") > LONGEST_TIMER ? undefined : setTimeout(expire, timeout);
  const unlisten = onAbort(outer, (error) => controller.abort(error));
  try {
    controller.signal.throwIfAborted();
    return await task(controller.signal);
  } finally {
    clearTimeout(timer);
    unlisten();
  }
}

const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Gives the function that stops listening. All calls share one listener, since Node warns of a signal's eleventh. */
function onAbort(signal: AbortSignal | undefined, listener: (error: RpcError) => void): () => void {
  if (!signal) return () => {};
  const call = (): void => {
    const cause: unknown = signal.reason;
    listener(cause instanceof RpcError ? cause : new RpcError("aborted", "the call was aborted", { cause }));
  };
  const calls = listeners.get(signal) ?? new Set();
  if (!listeners.has(signal)) {
    signal.addEventListener("abort", () => {
      for (const each of calls) each();
    });
    listeners.set(signal, calls);
  }
  if (signal.aborted) call();
  calls.add(call);
  return () => calls.delete(call);
}

/** Settles as the promise does, or rejects as soon as the signal is aborted. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    promise.then(resolve, reject).finally(onAbort(signal, reject));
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
