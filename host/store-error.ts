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

export function damagedStore(what: string, options?: ErrorOptions): StoreError {
  const message = `the store is damaged: ${what}. Restore a backup, or sync or replay the chain into a new store`;
  return new StoreError("damaged", message, options);
}
