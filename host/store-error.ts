/** A store that cannot be used or written. What it held is as it was. */
export class StoreError extends Error {
  override readonly name: string = "StoreError";

  constructor(
    readonly code: "in-use" | "other-chain" | "unknown-format" | "damaged" | "disk-full" | "io",
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
