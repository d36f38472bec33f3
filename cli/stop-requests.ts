const SIGNALS = ["SIGINT", "SIGTERM"] as const;
const POLL_MS = 100;

/**
 * Calls `stop` once, when a command that serves is asked to end. Gives a function that ends the watch. A second signal
 * finds no listener, and so ends the process at once.
 */
export function onStopRequest(stop: () => void): () => void {
  const parent = process.ppid;
  // npm runs a command through a shell, and passes a signal to that shell, which dies without passing it on.
  const underNpm = /^["']?proviso\b[^&]*$/.test(process.env.npm_lifecycle_script ?? "");
  const orphaned = underNpm ? setInterval(() => process.ppid !== parent && request(), POLL_MS).unref() : undefined;
  function unwatch(): void {
    clearInterval(orphaned);
    for (const signal of SIGNALS) process.off(signal, request);
  }
  function request(): void {
    unwatch();
    stop();
  }
  for (const signal of SIGNALS) process.on(signal, request);
  return unwatch;
}
