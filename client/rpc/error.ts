/** docs/client.md says what each means, and what to do about it. */
export type RpcErrorCode =
  | "unreachable"
  | "timeout"
  | "aborted"
  | "mempool-full"
  | "busy"
  | "too-large"
  | "no-index"
  | "refused"
  | "bad-answer"
  | "bad-proof";

/** A call that got no verdict. A rejected transaction is no error: it has a receipt. */
export class RpcError extends Error {
  override readonly name: string = "RpcError";
  /**
   * Set by `submit` when a node may hold the transaction, which can then still be accepted: its hash. Submit the same
   * transaction again to learn the outcome, and never a new one in its place.
   */
  pending: string | undefined;

  constructor(
    readonly code: RpcErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Whether asking again later may succeed. */
export function isPassing(error: unknown): error is RpcError {
  return error instanceof RpcError && ["unreachable", "timeout", "mempool-full", "busy"].includes(error.code);
}
