/** A request that breaks the protocol. It ends its connection with an exception, and the node carries on. */
export class ProtocolError extends Error {
  override readonly name: string = "ProtocolError";
}

export function natural(value: bigint, what: string): number {
  if (value < 0n || value >= Number.MAX_SAFE_INTEGER)
    throw new ProtocolError(`${what} must be from 0 to 2^53 - 2, not ${value}`);
  return Number(value);
}
