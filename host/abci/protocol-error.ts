/** A request that breaks the protocol. It ends its connection with an exception, and the node carries on. */
export class ProtocolError extends Error {
  override readonly name: string = "ProtocolError";
}
